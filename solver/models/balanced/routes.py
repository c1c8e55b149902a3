"""The routes of a balanced plan: one for each district, and each day that the plan is for."""

from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import Any

import numpy as np

from solver.arrays import Floats, Ints
from solver.city.today import district_days
from solver.models.balanced.problem import Problem
from solver.result import Route
from solver.routing.router import Router

# What routing costs on a usual core, so that time can be kept for it.
_SECONDS_PER_ROUTE = 4e-4
_SECONDS_PER_STOP = 8e-6
_SECONDS_PER_STEP = 1.2e-7
_TIME_SHARE = 0.04
_MAX_STEPS = 3000  # for each stop


class DistrictRoutes:
    def __init__(self, problem: Problem, cancelled: Ints, max_steps: float = _MAX_STEPS) -> None:
        instance, asked = problem.instance, problem.parameters
        self._instance, self._cancelled = instance, cancelled
        self._router = Router(instance, asked)
        self._weights = instance.day_weights(asked.day)
        counted = self._weights[instance.day] > 0
        visits = len(
            np.unique((instance.stops.of_customer * instance.day_count + instance.day)[counted])
        )
        routes = min(problem.districts * int(np.count_nonzero(self._weights)), visits)
        # The effort follows the time limit and not the clock, so that a plan has the same routes.
        steps = _TIME_SHARE * (asked.time_limit_seconds or 1) / _SECONDS_PER_STEP / visits
        self._steps = min(steps, max_steps) if steps > 100 else 0
        self.seconds = routes * _SECONDS_PER_ROUTE + visits * (
            _SECONDS_PER_STOP + self._steps * _SECONDS_PER_STEP
        )
        self._shortest = lru_cache(8 * routes)(self._search)

    def of(
        self,
        labels: Ints,
        names: list[str],
        thorough: bool,
        each: Callable[..., Iterable[Any]] = map,
    ) -> tuple[list[Route], Floats]:
        """For one label a customer: the routes, and each district's mean route minutes."""
        tours = [tour for tour in district_days(self._instance, labels) if self._weights[tour[1]]]
        steps = self._steps if thorough else 0
        orders = each(lambda tour: self._shortest(tour[2].tobytes(), steps), tours)
        routes, minutes = [], np.zeros(len(names))
        for (district, day, _), order in zip(tours, orders, strict=True):
            routes.append(self._router.route(names[district], day, order))
            minutes[district] += self._weights[day] * routes[-1].minutes
        return routes, minutes

    def _search(self, customers: bytes, steps: float) -> Ints:
        return self._router.shortest(np.frombuffer(customers, np.int64), steps, self._cancelled)
