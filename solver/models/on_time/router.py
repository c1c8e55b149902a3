"""The route of one district on one day, and the plain count of its on-time orders."""

import dataclasses

import numpy as np

from solver.arrays import Ints, Records
from solver.city import city
from solver.kernels import NEVER, Rng, lean, new_rng
from solver.models.on_time.orienteering import append_late, build, improve
from solver.models.on_time.parameters import OnTimeParameters
from solver.models.on_time.path import SITE, VAN, VISIT, City, Path
from solver.plan import Route
from solver.routing.router import Router

_NO_MATRIX = np.zeros((0, 0))
_MAX_EXACT_TABLE = 300
_SURE_ITERATIONS = 8  # which gain the most, and are made whatever the clock says
_HEAT = 0.2  # of a usual customer's orders
_TOLERANCE = 1e-9


class OnTimeRouter:
    def __init__(self, city: city.City, parameters: OnTimeParameters) -> None:
        self._instance = instance = city.instance
        self._router = Router(city)
        self.travel = travel = self._router.travel
        places = np.append(0, self._router.places)
        sites = np.zeros(len(places), SITE)
        sites["x"], sites["y"] = travel.xy[places].T
        sites["service"][1:], sites["orders"][1:] = city.demand.service(), instance.deliveries
        sites["haul"], sites["row"], sites["day"][1:] = (
            travel.minutes(0, places),
            places,
            instance.day,
        )
        matrix = _NO_MATRIX if travel.matrix is None else np.ascontiguousarray(travel.matrix, float)
        from_first_stop = parameters.clock_starts == "first_stop"
        # Site k + 1 is customer k.
        self.city = City(sites, matrix, float(parameters.deadline_minutes), from_first_stop)

    def best_order(self, customers: Ints, iterations: int, halt: Ints) -> Ints:
        """The on-time customers, then the late ones. It depends on the arguments alone."""
        sites, matrix = self.city.sites[np.append(0, customers + 1)], self.city.matrix
        size = len(sites)
        if size <= _MAX_EXACT_TABLE:
            matrix = self.travel.minutes(sites["row"][:, None], sites["row"])
            sites["row"] = np.arange(size)
        visits, vans = np.zeros((3, size), VISIT), np.zeros(3, VAN)
        visits["site"], vans["size"] = np.arange(size), size
        iterations, heat = min(iterations, 4 * size**2), _HEAT * float(sites["orders"][1:].mean())
        sure = _SURE_ITERATIONS if size <= _MAX_EXACT_TABLE else 0
        _route(
            self.city._replace(sites=sites, matrix=matrix),
            visits,
            vans,
            sure,
            iterations,
            heat,
            new_rng(0),
            (NEVER, halt),
        )
        return customers[visits["site"][0, 1:] - 1]

    def route(self, district: str, day: str | None, customers: Ints) -> Route:
        route = self._router.route(district, 0, customers)
        arrivals = route.arrival_minutes - self.city.from_first_stop * route.arrival_minutes[0]
        orders = self._instance.deliveries[customers][arrivals <= self.city.deadline + _TOLERANCE]
        return dataclasses.replace(
            route, day=day, arrival_minutes=arrivals, on_time_orders=float(orders.sum())
        )


@lean
def _route(
    city: City,
    visits: Records,
    vans: Records,
    sure: int,
    iterations: int,
    heat: float,
    rng: Rng,
    halts: tuple[Ints, Ints],
) -> None:
    path = Path(city, visits[0], vans[0])
    build(path)
    spare, best = Path(city, visits[1], vans[1]), Path(city, visits[2], vans[2])
    improve(path, spare, best, sure, 0.0, rng, halts[0])
    improve(path, spare, best, iterations, heat, rng, halts[1])
    append_late(path)
