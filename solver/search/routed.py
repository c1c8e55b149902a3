"""Some districts, laid out for the kernels with a route for each of their days."""

from typing import NamedTuple

import numpy as np

from solver.arrays import Ints, Records
from solver.city.fleet import Postings
from solver.day.building import UNRANKED, lay_out
from solver.day.drives import Drives
from solver.day.routes import new_routes, visits_of
from solver.partition.blobs import PLACE
from solver.partition.regions import Region
from solver.partition.state import empty_state
from solver.search.drafts import Draft
from solver.search.trials import SLOTS, Trials

_ROOM, _MIN_ROOM = 2.5, 24  # a route may grow to this many times the longest, and this much more


class Calendar(NamedTuple):
    """The visits that a plan is designed for."""

    drives: Drives
    node: Ints  # (visits,)
    day: Ints
    days: int


class RoutedDistricts:
    """The `districts` are those that the region's labels name."""

    def __init__(self, calendar: Calendar, region: Region, districts: Records) -> None:
        self.count, self.days, nodes = len(districts), calendar.days, region.nodes
        self.region = region
        self.state = empty_state(region.graph, region.labels, districts, self.count, PLACE)
        visits = np.flatnonzero(np.isin(calendar.node, nodes))
        cell = np.searchsorted(nodes, calendar.node[visits]) * self.days + calendar.day[visits]
        order = np.argsort(cell, kind="stable")
        self._node, self._day = np.divmod(cell[order], self.days)
        longest = np.bincount(self._route, minlength=1).max()
        room = min(int(_ROOM * longest) + _MIN_ROOM, np.bincount(self._day, minlength=1).max())
        node = np.zeros(len(calendar.node) * calendar.drives.terms.is_ordered, np.int64)
        if len(node):
            node[visits[order]] = self._node
        rows = np.arange((self.count + SLOTS) * self.days)
        self.trials = Trials(
            routes=new_routes(calendar.drives, len(rows), room),
            row=rows.reshape(-1, self.days),
            first=np.append(0, np.cumsum(np.bincount(cell, minlength=len(nodes) * self.days))),
            visits=visits[order],
            node=node,
            copied=np.zeros((SLOTS, self.days), bool),
        )

    @property
    def rows(self) -> Ints:
        """Of the routes, district after district."""
        return self.trials.row[: self.count].ravel()

    @property
    def heads(self) -> Records:
        """(districts, days) ROUTE."""
        return self.trials.routes.heads[self.trials.row[: self.count]]

    @property
    def postings(self) -> Postings:
        return Postings(self.state.districts["van"].copy(), self.state.districts["depot"].copy())

    def lay_out(self, rank: Ints | None) -> None:
        """Begins all the routes anew, with the visits that have a `rank`. The others are left."""
        visits, postings = (
            self.trials.visits,
            self.postings.of(np.arange(self.count).repeat(self.days)),
        )
        own = np.full(len(visits), UNRANKED) if rank is None else rank[visits]
        lay_out(self.trials.routes, self.rows, postings, visits, self._route, own)

    def drafted(self, figures: Records) -> Draft:
        routes = self.trials.routes
        rank, served = np.full(len(routes.drives.visits), UNRANKED), visits_of(routes, self.rows)
        sizes = routes.heads["size"][self.rows] - 2
        rank[served] = np.arange(len(served)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
        figures["van"], figures["depot"] = self.postings
        return Draft.of(self.state, figures, rank)

    @property
    def _route(self) -> Ints:
        """Each visit's district and day, as one number."""
        return self.state.labels[self._node] * self.days + self._day
