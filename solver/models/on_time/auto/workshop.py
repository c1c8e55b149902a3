"""Makes drafts, anneals them and judges them."""

import time
from typing import NamedTuple

import numpy as np

from solver.arrays import Ints, Records
from solver.compiled.kernels import Rng, lean, record_type
from solver.models.on_time.auto.layout import Layout
from solver.models.on_time.auto.pricing import MOVED_DAY, PERIOD, STAGE, Bench, Calendar, anneal
from solver.models.on_time.auto.shapes import Shapes, faults, shapes_of
from solver.models.on_time.compactness import compactness
from solver.models.on_time.days import Days
from solver.models.on_time.parameters import OnTimeParameters
from solver.models.on_time.rota import Rota, build_paths, dealt_rota, empty_rota, terrain_of
from solver.partition.blob_annealer import PLACE
from solver.partition.graph import border_of, with_rules
from solver.partition.state import DISTRICT_FIELDS, State, empty_state, enrol

_DISTRICT = record_type(**DISTRICT_FIELDS)
_SLICE_STEPS = 500
_SPARE_VISITS = 20  # a path has room for twice the longest, and so many more

# In a usual node's orders.
_HOT, _COLD = 0.2, 0.01
_BORDER_WEIGHT = 0.006
_COMPACTNESS_WEIGHT = 1

_PENALTY = 3  # in a usual district's orders
_MOVE_WEIGHT = 0.01  # the orders that moving a customer must put on time
_BLOB_SHARE = 0.1  # of a usual district's nodes, at most
_UPKEEP = 0.1
_DOUBT = 2
# The search aims a little above the floors, since the evaluator has its own shapes and routes.
_COMPACTNESS_MARGIN, _SHARE_MARGIN = 1.001, 0.005


class Draft(NamedTuple):
    """A plan under search. Annealing changes it in place."""

    labels: Ints  # (nodes,)
    depots: Ints  # (districts,)
    rota: Rota


class Verdict(NamedTuple):
    """Lower is better."""

    faults: float
    cost: float
    late_share: float


class Workshop:
    def __init__(
        self, layout: Layout, parameters: OnTimeParameters, days: Days, scored_days: int, halt: Ints
    ) -> None:
        """The first `scored_days` of `days` are not made up."""
        self._layout, self._parameters, self._halt = layout, parameters, halt
        node = layout.node_of_customer[days.customer]
        order = np.argsort(node, kind="stable")
        terrain = terrain_of(layout.city, parameters, days.customer[order])
        depots = len(terrain.hauls)
        self._node, self._day = node[order], days.day[order]
        self._orders = terrain.sites["orders"][depots:]
        self._calendar = Calendar(
            terrain=terrain,
            first_site=depots + np.searchsorted(self._node, np.arange(len(layout.customers) + 1)),
            day_of_site=np.pad(self._day, (depots, 0)),
            days=days.size,
            scored_days=scored_days,
        )
        move_weight = _MOVE_WEIGHT * len(days.customer) / len(layout.node_of_customer)
        self._graph = with_rules(layout.graph, move_weight=move_weight)

    def draft(self, labels: Ints, depots: Ints) -> Draft:
        terrain, days, count = self._calendar.terrain, self._calendar.days, self._layout.count
        path = labels[self._node] * days + self._day
        room = 2 * np.bincount(path).max() + _SPARE_VISITS
        rota = dealt_rota(terrain, path, np.repeat(depots, days), room)
        build_paths(terrain, rota, 0, count * days)
        return Draft(labels.copy(), depots, rota)

    def stage(self, progress: float) -> Records:
        """`progress` runs from 0, hot, to 1, cold."""
        asked, nodes, count = self._parameters, len(self._graph.nodes), self._layout.count
        orders = max(self._orders.sum(), 1e-9)
        stage = np.zeros(1, STAGE)
        stage["steps"] = _SLICE_STEPS
        stage["temperature"] = orders / nodes * _HOT * (_COLD / _HOT) ** progress
        stage["border_weight"] = orders / nodes * _BORDER_WEIGHT
        stage["compactness_weight"] = orders / nodes * _COMPACTNESS_WEIGHT
        stage["penalty"] = orders / count * _PENALTY
        stage["min_compactness"] = _COMPACTNESS_MARGIN * asked.min_compactness
        stage["max_late_share"] = 1
        if asked.min_on_time_share:
            stage["max_late_share"] = max(1 - asked.min_on_time_share - _SHARE_MARGIN, 0)
        stage["max_blob"] = max(_BLOB_SHARE * nodes / count, 2)
        stage["toll"] = self._graph.rules["move_weight"]
        stage["upkeep"] = _UPKEEP
        stage["doubt"] = _DOUBT
        return stage

    def annealed(
        self, draft: Draft, districts: Ints, stage: Records, sweeps: float, seconds: float, rng: Rng
    ) -> Ints:
        """Returns new labels, and changes the paths of `districts` to match.

        Other threads may work on the other districts meanwhile.
        """
        until = time.monotonic() + seconds
        state, bench = self._state(draft, districts), self._bench(draft, districts)
        stage = stage.copy()
        for _ in range(int(np.ceil(sweeps * len(draft.labels) / _SLICE_STEPS))):
            anneal(state, bench, stage, rng, self._halt)
            if time.monotonic() > until or self._halt[0]:
                break
        return state.labels

    def verdict(self, draft: Draft) -> Verdict:
        asked, [stage] = self._parameters, self.stage(1)
        shapes = self._shapes(draft).districts[:-1]
        broken = sum(faults(shape, asked.min_compactness) for shape in shapes.view(np.recarray))
        scored = self._periods(draft)[:, 0]
        shares = 1 - scored["late"] / (scored["orders"] + 1e-9)
        broken += np.maximum((asked.min_on_time_share or 0) - shares, 0).sum()

        roundness = np.log(compactness(shapes["area"], shapes["perimeter"]) + 1e-12).sum()
        cost = -draft.rota.vans["value"].sum() - stage["compactness_weight"] * roundness
        cost += stage["border_weight"] * border_of(self._graph, draft.labels)
        cost += stage["toll"] * self._moved(draft)
        late_share = draft.rota.vans["late"].sum() / max(self._orders.sum(), 1e-9)
        return Verdict(float(broken), float(cost), float(late_share))

    def _state(self, draft: Draft, districts: Ints) -> State:
        """The nodes of other districts are locked, and `districts` get their part of the budget."""
        count, moved = self._layout.count, self._moved(draft)
        spare = (self._graph.rules["max_moved"][0] - moved) * len(districts) // count
        nodes = self._graph.nodes.copy()
        nodes["locked"] |= ~np.isin(draft.labels, districts)
        graph = with_rules(self._graph._replace(nodes=nodes), max_moved=moved + spare)
        state = empty_state(graph, draft.labels, np.zeros(count, _DISTRICT), count, PLACE)
        _enrol(state)
        return state

    def _bench(self, draft: Draft, districts: Ints) -> Bench:
        calendar = self._calendar
        return Bench(
            calendar=calendar,
            rota=draft.rota,
            owned=np.isin(np.arange(self._layout.count), districts),
            shapes=self._shapes(draft),
            periods=self._periods(draft),
            trial=empty_rota(2 * calendar.days + 2, draft.rota.visits.shape[1]),
            trial_periods=np.zeros((2, 2), PERIOD),
            moved=np.zeros(calendar.days, MOVED_DAY),
            following=np.zeros(len(calendar.day_of_site), np.int64),
        )

    def _shapes(self, draft: Draft) -> Shapes:
        layout = self._layout
        return shapes_of(layout.outlines, layout.customers, draft.labels, layout.count)

    def _periods(self, draft: Draft) -> Records:
        count, scored = self._layout.count, self._calendar.scored_days
        periods = np.zeros((count, 2), PERIOD)
        cell = 2 * draft.labels[self._node] + (self._day >= scored)
        periods["orders"] = np.bincount(cell, self._orders, 2 * count).reshape(count, 2)
        late = draft.rota.vans["late"].reshape(count, -1)
        periods["late"][:, 0] = late[:, :scored].sum(axis=1)
        periods["late"][:, 1] = late[:, scored:].sum(axis=1)
        return periods

    def _moved(self, draft: Draft) -> int:
        nodes = self._graph.nodes
        return int(nodes["settled"][nodes["home"] != draft.labels].sum())


@lean
def _enrol(state: State) -> None:
    enrol(state)
