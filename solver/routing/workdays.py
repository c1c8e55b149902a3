"""The routes of a plan: one for each district, and each day that the plan is for."""

from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from solver.arrays import Floats, Ints
from solver.city.city import City
from solver.parameters import DistrictParameters
from solver.plan import Route
from solver.routing.router import Router

# What routing costs on a usual core, so that time can be kept for it.
_SECONDS_PER_ROUTE = 4e-4
_SECONDS_PER_STOP = 8e-6
_SECONDS_PER_STEP = 1.2e-7
_TIME_SHARE = 0.04
_MIN_STEPS, _FREQUENT_STEPS, _MAX_STEPS = 100, 400, 3000  # for each stop; fewer would gain nothing


class Workdays(NamedTuple):
    """The arrays are (districts, days), in minutes but for `stops`."""

    routes: list[Route]
    driving: Floats
    service: Floats
    stem: Floats  # to the first stop, and back from the last
    stops: Floats
    weights: Floats  # (days,): how much each counts

    @property
    def minutes(self) -> Floats:
        return self.driving + self.service

    def mean(self, daily: Floats) -> Floats:
        return daily @ self.weights


class PlanRouter:
    """The effort follows the time limit and not the clock, so that a plan has the same routes."""

    def __init__(
        self, city: City, parameters: DistrictParameters, cancelled: Ints, often: bool = False
    ) -> None:
        """`often` is for a search that routes every plan that it tries."""
        districts, time_limit = parameters.district_count, parameters.time_limit_seconds or 1
        max_steps = _FREQUENT_STEPS if often else _MAX_STEPS
        self._city, self._cancelled, self._router = city, cancelled, Router(city)
        demand = city.demand
        visits = int(np.count_nonzero(demand.arrivals() * demand.weights[city.instance.day])) or 1
        routes = min(districts * int(np.count_nonzero(demand.weights)), visits)
        steps = _TIME_SHARE * time_limit / _SECONDS_PER_STEP / visits
        self._steps = min(steps, max_steps) if steps > _MIN_STEPS else 0
        self.seconds = routes * _SECONDS_PER_ROUTE + visits * (
            _SECONDS_PER_STOP + self._steps * _SECONDS_PER_STEP
        )
        self._shortest = lru_cache(8 * routes)(self._search)

    def workdays(
        self,
        names: list[str],
        labels: Ints,
        depots: Ints,
        thorough: bool,
        each: Callable[..., Iterable[Any]] = map,
        known: Mapping[tuple[int, int], Ints] | None = None,
    ) -> Workdays:
        """For one label a customer. `known` are orders to start from, by district and day."""
        city, steps = self._city, self._steps if thorough else 0
        weights = city.demand.weights
        tours = [tour for tour in city.demand.tours(labels) if weights[tour[1]]]

        def order(tour: tuple[int, int, Ints]) -> Ints:
            district, day, customers = tour
            start = (known or {}).get((district, day))
            given = customers if start is None else start
            return self._shortest(given.tobytes(), int(depots[district]), steps, start is not None)

        driving, service, stem, stops = np.zeros((4, len(names), len(weights)))
        days = Workdays([], driving, service, stem, stops, weights)
        for (district, day, _), customers in zip(tours, each(order, tours), strict=True):
            route = self._router.route(names[district], day, customers, depots[district])
            days.routes.append(route)
            days.driving[district, day] = route.travel_minutes
            days.service[district, day] = route.service_minutes
            days.stem[district, day] = self._router.stem(customers, depots[district])
            days.stops[district, day] = len(
                set(city.instance.stops.of_customer[customers].tolist())
            )
        return days

    def _search(self, customers: bytes, depot: int, steps: float, ordered: bool) -> Ints:
        own = np.frombuffer(customers, np.int64)
        return self._router.shortest(own, depot, steps, self._cancelled, ordered)
