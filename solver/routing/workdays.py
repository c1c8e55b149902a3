"""The routes of a plan: one for each district, and each day that the plan is for."""

from collections.abc import Callable, Iterable
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from solver.arrays import Floats, Ints
from solver.city.city import City
from solver.parameters import DistrictParameters
from solver.plan import Route
from solver.routing.batches import BatchRouter
from solver.routing.router import Router

# Of the time limit, for improving the routes: after a search, and where scoring is the whole job.
TIME_SHARE, SCORING_SHARE = 0.04, 0.25

# What routing costs on a usual core, so that time can be kept for it.
_SECONDS_PER_ROUTE = 4e-4
_SECONDS_PER_STOP = 8e-6
_SECONDS_PER_STEP = 1.2e-7
_MIN_STEPS, _FREQUENT_STEPS, _MAX_STEPS = 100, 400, 3000  # for each stop; fewer would gain nothing
# The same for routes that are made in batches, as those of a long history are.
_BATCH_SECONDS_PER_ROUTE = 1.5e-5
_BATCH_SECONDS_PER_STOP = 2e-6
_SECONDS_PER_KICK = 1.2e-5
_FREQUENT_KICKS, _MAX_KICKS = 1, 10  # for each stop

Each = Callable[..., Iterable[Any]]  # `map`, on this thread or on several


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

    def on(self, days: Ints) -> "Workdays":
        """The figures of those days alone."""
        kept = np.isin(np.arange(len(self.weights)), days)
        driving, service, stem, stops = (own * kept for own in self[1:5])
        return Workdays([], driving, service, stem, stops, kept / len(days))


class PlanRouter:
    """The effort follows the time limit and not the clock, so that a plan has the same routes."""

    def __init__(
        self,
        city: City,
        parameters: DistrictParameters,
        cancelled: Ints,
        often: bool = False,
        time_share: float = TIME_SHARE,
    ) -> None:
        """`often` is for a search that routes every plan that it tries."""
        self._city, self._cancelled, self._router = city, cancelled, Router(city)
        demand, seconds = city.demand, time_share * (parameters.time_limit_seconds or 1)
        visits = int(np.count_nonzero(demand.arrivals() * demand.weights[city.instance.day])) or 1
        routes = min(parameters.district_count * int(np.count_nonzero(demand.weights)), visits)
        steps = seconds / _SECONDS_PER_STEP / visits
        self._steps = 0.0
        if steps > _MIN_STEPS:
            self._steps = min(steps, _FREQUENT_STEPS if often else _MAX_STEPS)
        self.seconds = routes * _SECONDS_PER_ROUTE + visits * (
            _SECONDS_PER_STOP + self._steps * _SECONDS_PER_STEP
        )
        self._kicks = min(
            seconds / _SECONDS_PER_KICK / visits, _FREQUENT_KICKS if often else _MAX_KICKS
        )
        if city.has_long_history:
            self.seconds = routes * _BATCH_SECONDS_PER_ROUTE + visits * (
                _BATCH_SECONDS_PER_STOP + self._kicks * _SECONDS_PER_KICK
            )
        self._shortest = lru_cache(8 * routes)(self._search)

    def workdays(
        self,
        names: list[str],
        labels: Ints,
        depots: Ints,
        thorough: bool,
        each: Each = map,
        sequence: Ints | None = None,
        among: Ints | None = None,
    ) -> Workdays:
        """For one label a customer, and for all of them or those `among`.

        `sequence` gives each customer's rank in a route to start from, or -1 on a day with none.
        """
        city, instance = self._city, self._city.instance
        weights = city.demand.weights
        customers = np.arange(len(labels)) if among is None else among
        customers = customers[(city.demand.visited & (weights[instance.day] > 0))[customers]]
        tour = labels * instance.day_count + instance.day
        rank = np.full(len(labels), -1) if sequence is None else sequence
        customers = customers[np.lexsort((rank[customers], tour[customers]))]
        driving, service, stem, stops = np.zeros((4, len(names), len(weights)))
        if not len(customers):
            return Workdays([], driving, service, stem, stops, weights)

        tours, starts, sizes = np.unique(tour[customers], return_index=True, return_counts=True)
        district, day = np.divmod(tours, instance.day_count)
        depot, ordered = depots[district], rank[customers[starts]] >= 0
        if city.has_long_history:
            kicks = self._kicks if thorough else 0
            customers = self._batches.orders(customers, sizes, depot, ordered, kicks, each)
        else:
            steps = [self._steps if thorough else 0] * len(tours)
            parts = [own.tobytes() for own in np.split(customers, starts[1:])]
            arguments = zip(parts, depot.tolist(), steps, ordered.tolist(), strict=True)
            customers = np.concatenate(list(each(lambda own: self._shortest(*own), arguments)))

        labels_of_days: list[str | None] = [*instance.days] or [None]
        routes = self._router.routes(
            [names[k] for k in district], [labels_of_days[k] for k in day], customers, sizes, depot
        )
        first, last = self._router.places[customers[[starts, starts + sizes - 1]]]
        travel = self._router.travel
        driving[district, day] = [route.travel_minutes for route in routes]
        service[district, day] = [route.service_minutes for route in routes]
        stem[district, day] = travel.minutes(depot, first) + travel.minutes(last, depot)
        count = len(instance.stops.lonlat)
        calls = np.unique(tour[customers] * count + instance.stops.of_customer[customers])
        stops[district, day] = np.unique(calls // count, return_counts=True)[1]
        return Workdays(routes, driving, service, stem, stops, weights)

    @cached_property
    def _batches(self) -> BatchRouter:
        return BatchRouter(self._city, self._cancelled)

    def _search(self, customers: bytes, depot: int, steps: float, ordered: bool) -> Ints:
        own = np.frombuffer(customers, np.int64)
        return self._router.shortest(own, depot, steps, self._cancelled, ordered)
