"""The routes of a plan whose days have windows, breaks, reloading or a limit on driving."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from solver.arrays import Ints, Records, groups
from solver.city.city import City
from solver.city.fleet import Postings
from solver.day.building import lay_out
from solver.day.router import MOST_KICKS, Pace, Router
from solver.day.routes import Routes, new_routes
from solver.day.scheduler import BREAK, RELOAD
from solver.day.terms import terms_of
from solver.plan import Route

_REBUILDING = Pace(3e-4, 1e-5, 1.5e-5, 1e-7, 1.2e-6, roads=1.2)
_MOST_REBUILDS = 400  # for each stop


class TimedRouter(Router):
    """`vans` have the model's prices."""

    def __init__(self, city: City, vans: Records, count: int, seconds: float, halt: Ints) -> None:
        rules, is_ordered = city.rules, city.rules.are_ordered
        self._pace = _REBUILDING if is_ordered else self._pace._replace(route=_REBUILDING.route)
        super().__init__(city, count, seconds, halt, _MOST_REBUILDS if is_ordered else MOST_KICKS)
        self._vans, self._keys = vans, rules.visit_keys(self._scheduler.places)

    def _scheduled(
        self, orders: list[list[Ints]], names: list[str], day: Ints, postings: Postings
    ) -> list[Route]:
        routes = zip(
            names, day.tolist(), chain(*orders), postings.depots, postings.vans, strict=True
        )
        return self._city.distances.measured([self._scheduler.timed(*own) for own in routes])

    def _order(self, customers_and_ranks: bytes, van: int, depot: int, kicks: float) -> list[Ints]:
        """The steps of each of one district's days."""
        customers, rank = np.frombuffer(customers_and_ranks, np.int64).reshape(2, -1)
        city = self._city
        days, route = np.unique(city.instance.day[customers], return_inverse=True)
        call = self._keys[customers] * len(days) + route
        _, first, call = np.unique(call, return_index=True, return_inverse=True)
        visits, rows = np.arange(len(first)), np.arange(len(days))
        drives = self._drives.to(
            self._scheduler.places[customers[first]],
            np.bincount(call, city.demand.handling[customers]).astype(float),
            terms_of(city, self._vans, customers[first], city.stop_minutes),
        )
        routes = new_routes(drives, len(rows) + 1, np.bincount(route[first]).max())
        postings = Postings(0 * rows + van, 0 * rows + depot)
        lay_out(routes, rows, postings, visits, route[first], rank[first])
        self._shorten(routes, rows, kicks)
        served = dict(enumerate(customers[own].tolist() for own in groups(call, len(visits))))
        return [np.array(list(_steps(routes, row, served))) for row in rows.tolist()]


def _steps(routes: Routes, row: int, served: dict[int, list[int]]) -> Iterator[int]:
    """`served` has the customers of each visit."""
    size = routes.heads["size"][row]
    breaks = np.diff(routes.clocks["breaks"][row, :size], prepend=0).tolist()
    yield from [BREAK] * breaks[0]
    for visit, taken in zip(
        routes.calls["visit"][row, 1 : size - 1].tolist(), breaks[1:], strict=False
    ):
        yield from served.get(visit, [RELOAD])
        yield from [BREAK] * taken
