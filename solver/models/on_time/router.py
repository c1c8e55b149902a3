"""The routes of a plan, and the plain count of their on-time orders."""

import dataclasses
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from solver.arrays import Ints
from solver.city.city import City
from solver.compiled.kernels import NEVER, lean
from solver.day.building import serve_all
from solver.day.routes import Routes, visits_of
from solver.day.scheduler import Scheduler
from solver.models.on_time.days import Days
from solver.models.on_time.parameters import OnTimeParameters
from solver.models.on_time.routes import OnTimeRoutes, deadline_of, drives_of
from solver.plan import Route

# What routing takes on a usual core, so that time can be kept for it.
_SECONDS_PER_ROUTE = 6e-5
_SECONDS_PER_VISIT = 3e-7  # in each rebuilding; a first route takes as long as the sure ones
_TIME_SHARE = 0.05  # of the time limit
_MAX_REBUILDS = 800
# The first rebuilds gain the most. Routes get them whatever the clock says, if they are few.
_SURE_REBUILDS, _MAX_SURE_SECONDS = 12, 0.1
_HEAT = 0.2  # of a usual customer's orders
_BATCHES = 32
_TOLERANCE = 1e-9


class OnTimeRouter:
    """The effort follows the time limit and not the clock, so that a plan has the same routes."""

    def __init__(self, city: City, parameters: OnTimeParameters, days: Days) -> None:
        self._city, self._days = city, days
        self._drives, self._deadline = drives_of(city, days), deadline_of(parameters)
        self._route_count = min(parameters.district_count * days.size, len(days.day))
        self._rebuild_seconds = _SECONDS_PER_VISIT * len(days.day)
        seconds = (parameters.time_limit_seconds or 0) * _TIME_SHARE
        self._rebuilds = min(int(seconds / self._rebuild_seconds), _MAX_REBUILDS)
        self._sure = min(int(_MAX_SURE_SECONDS / self._rebuild_seconds), _SURE_REBUILDS)

    def seconds(self, threads: int) -> float:
        """About how long thorough routing takes, with as much to spare."""
        searching = (_SURE_REBUILDS + self._sure + self._rebuilds) * self._rebuild_seconds
        return _SECONDS_PER_ROUTE * self._route_count + 2 * searching / threads

    def routes(
        self,
        names: list[str],
        labels: Ints,
        depots: Ints,
        thorough: bool = True,
        halt: Ints = NEVER,
        each: Callable[..., Iterable[Any]] = map,
    ) -> list[Route]:
        """For one label a customer. A route has its on-time customers first, then the late ones."""
        days = self._days
        tours, route = np.unique(labels[days.customer] * days.size + days.day, return_inverse=True)
        district, day = np.divmod(tours, days.size)

        def in_order(batch: Ints) -> Ints:
            visits = np.flatnonzero((route >= batch[0]) & (route <= batch[-1]))
            own_route, own_depots = route[visits] - batch[0], depots[district[batch]]
            own = OnTimeRoutes(self._drives, self._deadline, visits, own_route, own_depots)
            own.search(self._sure * thorough)
            own.search(self._rebuilds * thorough, _HEAT, halt)
            _serve_the_late(own.routes, own.rows, NEVER)
            return visits_of(own.routes, own.rows)

        batches = np.array_split(np.arange(len(tours)), min(_BATCHES, len(tours)))
        routes = Scheduler(self._city).routes(
            districts=[names[k] for k in district.tolist()],
            days=[days.labels[k] for k in day.tolist()],
            customers=days.customer[np.concatenate(list(each(in_order, batches)))],
            sizes=np.bincount(route),
            depots=depots[district],
        )
        return [self.counted(route) for route in routes]

    def counted(self, route: Route) -> Route:
        """With its arrivals on the model's clock, and its on-time orders."""
        arrivals = route.arrival_minutes
        if self._deadline.fixed:
            arrivals = arrivals - arrivals[0]
        reached = arrivals.searchsorted(self._deadline.minutes + _TOLERANCE, "right")
        orders = self._city.instance.deliveries[route.customers[:reached]].sum()
        return dataclasses.replace(route, arrival_minutes=arrivals, on_time_orders=float(orders))


@lean
def _serve_the_late(routes: Routes, rows: Ints, never: Ints) -> None:
    for row in rows:
        serve_all(routes, row, routes.heads[row].size - 2, never)
