"""The routes of a plan, and the plain count of their on-time orders."""

import dataclasses
from collections.abc import Callable, Iterable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from solver.arrays import Ints
from solver.city.city import City
from solver.compiled.kernels import NEVER, Rng, lean, new_rng
from solver.day.scheduler import Scheduler
from solver.models.on_time.days import Days
from solver.models.on_time.orienteering import append_late, build, improve
from solver.models.on_time.parameters import OnTimeParameters
from solver.models.on_time.path import Path, Terrain
from solver.models.on_time.rota import (
    Rota,
    customer_slots,
    dealt_rota,
    empty_rota,
    terrain_of,
)
from solver.plan import Route

# What routing costs on a usual core, so that time can be kept for it.
_SECONDS_PER_ROUTE = 6e-5
_SECONDS_PER_VISIT = 1e-6  # in each iteration
_FIRST_PATH_ITERATIONS = 6  # take as long as building a path and reporting it
_MARGIN = 2  # routes with many late orders take longer
_TIME_SHARE = 0.1  # of the time limit
_MAX_ITERATIONS = 400
# The first iterations gain the most. Short paths get them whatever the clock says, if they are few.
_SURE_ITERATIONS, _MAX_SURE_SIZE, _MAX_SURE_SECONDS = 8, 300, 0.15
_ITERATIONS_PER_PAIR = 4  # of visits; a short path gains nothing from more
_HEAT = 0.2  # of a usual customer's orders
_BATCHES = 32
_TOLERANCE = 1e-9


class _Effort(NamedTuple):
    sure_iterations: int
    iterations: int
    halt: Ints  # ends `iterations` early


class OnTimeRouter:
    """The effort follows the time limit and not the clock, so that a plan has the same routes."""

    def __init__(self, city: City, parameters: OnTimeParameters, days: Days) -> None:
        self._city, self._days = city, days
        self._terrain = terrain_of(city, parameters, days.customer)
        self._route_count = min(parameters.district_count * days.size, len(days.day))
        self._iteration_seconds = _SECONDS_PER_VISIT * len(days.day)
        seconds = (parameters.time_limit_seconds or 0) * _TIME_SHARE
        self._iterations = min(int(seconds / self._iteration_seconds), _MAX_ITERATIONS)
        self._sure = min(int(_MAX_SURE_SECONDS / self._iteration_seconds), _SURE_ITERATIONS)

    def seconds(self, threads: int) -> float:
        """About how long thorough routing takes, with some to spare."""
        iterations = _FIRST_PATH_ITERATIONS + self._sure + self._iterations
        searching = _MARGIN * iterations * self._iteration_seconds / threads
        return _SECONDS_PER_ROUTE * self._route_count + searching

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
        terrain, days = self._terrain, self._days
        tour = labels[days.customer] * days.size + days.day
        tours, path = np.unique(tour, return_inverse=True)
        district, day = np.divmod(tours, days.size)
        rota = dealt_rota(terrain, path, depots[district])
        effort = _Effort(self._sure, self._iterations, halt) if thorough else _Effort(0, 0, halt)

        def search(batch: tuple[int, int]) -> None:
            scratch = empty_rota(2, rota.visits.shape[1])
            _search_paths(terrain, rota, batch, scratch, effort, new_rng(0), NEVER)

        list(each(search, pairwise(np.linspace(0, len(tours), _BATCHES + 1).astype(int))))
        sites = rota.visits["site"][customer_slots(rota)] - len(terrain.hauls)
        routes = Scheduler(self._city).routes(
            districts=[names[k] for k in district.tolist()],
            days=[days.labels[k] for k in day.tolist()],
            customers=days.customer[sites],
            sizes=rota.vans["size"] - 1,
            depots=depots[district],
        )
        return [self.counted(route) for route in routes]

    def counted(self, route: Route) -> Route:
        """With its arrivals on the model's clock, and its on-time orders."""
        arrivals = route.arrival_minutes
        if self._terrain.from_first_stop:
            arrivals = arrivals - arrivals[0]
        reached = arrivals.searchsorted(self._terrain.deadline + _TOLERANCE, "right")
        orders = self._city.instance.deliveries[route.customers[:reached]].sum()
        return dataclasses.replace(route, arrival_minutes=arrivals, on_time_orders=float(orders))


@lean
def _search_paths(
    terrain: Terrain,
    rota: Rota,
    batch: tuple[int, int],
    scratch: Rota,
    effort: _Effort,
    rng: Rng,
    never: Ints,
) -> None:
    spare = Path(terrain, scratch.visits[0], scratch.vans[0])
    best = Path(terrain, scratch.visits[1], scratch.vans[1])
    seed = rng[0]
    for number in range(batch[0], batch[1]):
        path = Path(terrain, rota.visits[number], rota.vans[number])
        size = path.van.size
        rng[0] = seed  # so that a path depends on its own customers alone
        build(path)
        if size <= _MAX_SURE_SIZE:
            improve(path, spare, best, effort.sure_iterations, 0.0, rng, never)
        orders = 0.0
        for k in range(size):
            orders += terrain.sites[path.visits[k].site].orders
        iterations = min(effort.iterations, _ITERATIONS_PER_PAIR * size**2)
        improve(path, spare, best, iterations, _HEAT * orders / (size - 1), rng, effort.halt)
        append_late(path)
