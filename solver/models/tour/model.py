"""Ties the tour searches to the evaluator."""

import dataclasses
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solver.arrays import Ints
from solver.city.city import City
from solver.city.districting import Districting
from solver.city.fleet import Postings
from solver.day.scheduler import Scheduler
from solver.models.interface import Found
from solver.models.tour import cooling, grasp_vnd
from solver.models.tour.checks import TOLERANCE
from solver.models.tour.metrics import RouteRow, TourDistrict, TourMetrics
from solver.models.tour.network import build_network
from solver.models.tour.parameters import TourParameters
from solver.models.tour.search import TourSearch
from solver.models.tour.tour import Network, Order
from solver.partition.vans import todays_postings
from solver.plan import Outcome, Route, Violation
from solver.run import Run

_REPORT_SECONDS = 0.02
_REPORT_SECONDS_PER_CUSTOMER = 5e-6


class _Tour(NamedTuple):
    """One district on one day."""

    district: int
    day: int
    customers: Ints  # in rising order
    nodes: Ints  # for each customer: its node in the network, less one
    network: Network

    def nodes_along(self, customers: Ints) -> Ints:
        """The order of the network's nodes that visits `customers` in turn."""
        nodes = self.nodes[np.searchsorted(self.customers, customers)]
        _, first = np.unique(nodes, return_index=True)
        return nodes[np.sort(first)] + 1


class Tours:
    def __init__(self, city: City, parameters: TourParameters, run: Run) -> None:
        self._instance, self._parameters, self._run = city.instance, parameters, run
        self._districts = _districts(city)
        self._depots = self._districts.postings.depots
        self._scheduler = Scheduler(city)
        self._tours = [self._tour(*own) for own in city.demand.tours(self._districts.labels)]

    def plans(self) -> Iterator[Found]:
        run = self._run
        run.reserve(_REPORT_SECONDS + _REPORT_SECONDS_PER_CUSTOMER * len(self._instance.ids))
        search = TourSearch([tour.network for tour in self._tours], self._parameters.seed, run)
        if run.resume:
            for k, route in enumerate(run.resume.routes):
                search.offer_order(k, self._tours[k].nodes_along(route.customers))
        iterations = search.auto() if self._parameters.method == "auto" else search.grasp_vnd()
        for _ in iterations:
            orders = list(search.best)
            feasible = not any(order.excess for order in orders)
            yield Found(sum(order.minutes for order in orders), feasible, orders)

    def outcome(self, found: Found, final: bool) -> Outcome:
        names, routes = self._districts.names, self._routes(found.plan)
        own_routes: dict[str, list[Route]] = {name: [] for name in names}
        for route in routes:
            own_routes[route.district].append(route)
        depots = self._districts.depot_ids
        rows = [_row(name, depots[k], own_routes[name]) for k, name in enumerate(names)]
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

    def _tour(self, district: int, day: int, customers: Ints) -> _Tour:
        """Where no order can overload the van, a stop is one node."""
        places, capacity = self._scheduler.places[customers], self._parameters.vehicle_capacity
        load = self._instance.load[customers]
        fullest = max(load[load > 0].sum(), -load[load < 0].sum())
        nodes = np.arange(len(places))
        if capacity is None or fullest <= capacity:
            places, nodes = np.unique(places, return_inverse=True)
            capacity = None
        published = self._parameters.method == "grasp_vnd"
        network = build_network(
            self._scheduler.travel,
            places,
            neighbours=grasp_vnd.neighbours(len(places)) if published else cooling.NEIGHBOURS,
            load=None if capacity is None else load,
            capacity=capacity,
            depot=self._depots[district],
        )
        return _Tour(district, day, customers, nodes, network)

    def _routes(self, orders: list[Order]) -> list[Route]:
        routes = []
        for tour, order in zip(self._tours, orders, strict=True):
            position = np.argsort(order.customers)[tour.nodes]
            customers = tour.customers[np.argsort(position, kind="stable")]
            name, depot = self._districts.names[tour.district], self._depots[tour.district]
            routes.append(self._loaded(self._scheduler.route(name, tour.day, customers, depot)))
        return routes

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


def _row(name: str, depot: str | None, routes: list[Route]) -> TourDistrict:
    return TourDistrict(
        district=name,
        depot=depot,
        customers=sum(len(route.customers) for route in routes),
        travel_minutes=sum(route.travel_minutes for route in routes),
        service_minutes=sum(route.service_minutes for route in routes),
        route_minutes=max((route.minutes for route in routes), default=0),
        load_range=max(map(_load_range, routes), default=0),
    )
