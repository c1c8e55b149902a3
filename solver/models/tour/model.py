"""Ties the tour searches to the evaluator."""

import dataclasses
from collections.abc import Iterator

import numpy as np

from solver.arrays import Ints
from solver.city.city import City
from solver.city.districting import Districting
from solver.city.fleet import Postings
from solver.models.interface import Found
from solver.models.tour.checks import TOLERANCE
from solver.models.tour.metrics import RouteRow, TourDistrict, TourMetrics
from solver.models.tour.parameters import TourParameters
from solver.models.tour.search import TourSearch
from solver.partition.vans import todays_postings
from solver.plan import Outcome, Route, Violation
from solver.routing import auto, grasp_vnd
from solver.routing.network import build_network
from solver.routing.router import Router, in_order
from solver.routing.tour import Network
from solver.run import Run

_REPORT_SECONDS = 0.02
_REPORT_SECONDS_PER_CUSTOMER = 5e-6


class Tours:
    def __init__(self, city: City, parameters: TourParameters, run: Run) -> None:
        self._instance, self._parameters, self._run = city.instance, parameters, run
        self._districts = _districts(city)
        self._depots = self._districts.postings.depots
        self._router = Router(city)
        self._tours = list(city.demand.tours(self._districts.labels))
        self._networks, self._nodes = zip(
            *(self._network(own, self._depots[district]) for district, _, own in self._tours),
            strict=True,
        )

    def plans(self) -> Iterator[Found]:
        self._run.reserve(_REPORT_SECONDS + _REPORT_SECONDS_PER_CUSTOMER * len(self._instance.ids))
        search = TourSearch(list(self._networks), self._parameters.seed, self._run)
        for k, route in enumerate(self._run.resume.routes if self._run.resume else []):
            nodes = self._nodes[k][np.searchsorted(self._tours[k][2], route.customers)]
            search.offer_order(k, nodes[np.sort(np.unique(nodes, return_index=True)[1])] + 1)
        for _ in search.auto() if self._parameters.method == "auto" else search.grasp_vnd():
            best = list(search.best)
            yield Found(sum(o.minutes for o in best), not any(o.excess for o in best), best)

    def outcome(self, found: Found, final: bool) -> Outcome:
        names = self._districts.names
        routes = [
            self._loaded(
                self._router.route(
                    names[district],
                    day,
                    in_order(own, node, order.customers),
                    self._depots[district],
                )
            )
            for (district, day, own), node, order in zip(
                self._tours, self._nodes, found.plan, strict=True
            )
        ]
        own_routes: dict[str, list[Route]] = {name: [] for name in names}
        for route in routes:
            own_routes[route.district].append(route)
        rows = [_row(name, own) for name, own in own_routes.items()]
        travel = sum(route.travel_minutes for route in routes)
        metrics = TourMetrics(
            objective=travel,
            travel_minutes=travel,
            service_minutes=sum(route.service_minutes for route in routes),
            max_route_minutes=max(route.minutes for route in routes),
            load_range=max(map(_load_range, routes)),
            districts=len(names),
            routes=len(routes),
            customers=len(self._instance.ids),
        )
        described = [RouteRow(**route.described(self._instance.ids)) for route in routes]
        violations = list(self._violations(routes))
        return Outcome(
            self._districts.plan(routes), metrics, rows, violations, [], {"routes": described}
        )

    def _network(self, customers: Ints, depot: int) -> tuple[Network, Ints]:
        """And each customer's node, less one. With no capacity, a stop is one node."""
        places, capacity = self._router.places[customers], self._parameters.vehicle_capacity
        load: np.ndarray | None = self._instance.load[customers]
        assert load is not None
        if capacity is None or max(load[load > 0].sum(), -load[load < 0].sum()) <= capacity:
            (places, node), load, capacity = np.unique(places, return_inverse=True), None, None
        else:
            node = np.arange(len(places))
        published = self._parameters.method == "grasp_vnd"
        neighbours = grasp_vnd.neighbours(len(places)) if published else auto.NEIGHBOURS
        return build_network(self._router.travel, places, neighbours, load, capacity, depot), node

    def _loaded(self, route: Route) -> Route:
        """The van starts with as little as it can."""
        running = np.cumsum(self._instance.load[route.customers])
        initial = max(0.0, -float(running.min()))
        return dataclasses.replace(route, initial_load=initial, loads=running + initial)

    def _violations(self, routes: list[Route]) -> Iterator[Violation]:
        capacity = self._parameters.vehicle_capacity
        for route in routes:
            if capacity is not None and (needed := _load_range(route)) > capacity + TOLERANCE:
                day = f" on {route.day}" if route.day else ""
                message = (
                    f"Tour {route.district}{day} needs a van for {needed:g}; it holds {capacity:g}."
                )
                yield Violation.of("vehicle_capacity", route.district, needed, capacity, message)


def _districts(city: City) -> Districting:
    """Today's plan, or else one district. Each has the depot that it names, or else the nearest."""
    if city.today is None:
        tiles = np.zeros(len(city.tiles.sites), np.int64)
        nearest = (city.travel.hauls + city.travel.returns).min(axis=0).argmin(keepdims=True)
        postings = Postings.alike(1)._replace(depots=nearest)
        shapes = city.tiles.draw(tiles, 1)
        return Districting(city, ["1"], tiles[city.tile_of_customer], tiles, shapes, postings)
    return Districting.of_today(city, todays_postings(city))


def _load_range(route: Route) -> float:
    assert route.loads is not None and route.initial_load is not None
    return max(float(route.loads.max()), route.initial_load)


def _row(name: str, routes: list[Route]) -> TourDistrict:
    return TourDistrict(
        district=name,
        customers=sum(len(route.customers) for route in routes),
        travel_minutes=sum(route.travel_minutes for route in routes),
        service_minutes=sum(route.service_minutes for route in routes),
        route_minutes=max((route.minutes for route in routes), default=0),
        load_range=max(map(_load_range, routes), default=0),
    )
