"""The tasks of `auto`. Each depends only on its arguments, and may run on any thread."""

from functools import cached_property

import numpy as np

from solver.arrays import Ints, Records
from solver.compiled.kernels import Rng
from solver.models.balanced.auto.drafts import FINAL_CHARGE, Draft, Judge, Patch
from solver.models.balanced.grasp.search import Grasp
from solver.models.balanced.problem import Problem
from solver.partition.bisection import bisect_land
from solver.partition.even.cooling import Cooling
from solver.partition.even.state import new_state
from solver.partition.graph import NO_LIMIT, Graph, with_rules
from solver.partition.regions import cut_region
from solver.plan import Plan

# The objective sees only the widest district. These two charges keep all the others in shape.
_MEAN_DIAMETER_WEIGHT = 0.4
_BORDER_WEIGHT = 0.035  # over the root of a district's tiles, which is how its border grows
# A few dozen stops have no shape to speak of, so there the charges only break ties.
_TILES_WITHOUT_CHARGES, _TILES_WITH_FULL_CHARGES = 60, 200

_GRASP_SHARE = 0.1  # of the starts
_MAX_GRASP_STOPS = 5000
_REHEAT_SHARE = 0.3  # of the regions, which keep their districts as a start
_HEAT_SPREAD = 4  # no one temperature suits all cities, so each task draws it within this factor

# Where tasks join the schedule of `Cooling`, which runs from 0, hot, to 1, cold. A plan or a
# region that is reheated joins anywhere up to its point, so that some keep much of their shape.
_REHEATED_PLAN, _REHEATED_REGION, _POLISH, _REFIT = 0.6, 0.55, 0.8, 0.92
_SMALL_PLAN_MELT = 0.6  # how much earlier a small plan's polish may join

# The shares of moves that may be followed by a second. Where a stop is a large part of a district,
# few single moves keep the balance, and the last is added.
_DESIGN_EXCHANGES, _POLISH_EXCHANGES, _REFIT_EXCHANGES, _SMALL_PLAN_EXCHANGES = 0.05, 0.15, 0.1, 0.3

_RESCUE_MARGIN, _RESCUE_SCALE = 0.002, 30


class Designer:
    def __init__(self, problem: Problem, graph: Graph, halt: Ints) -> None:
        self._problem, self._graph, self._halt = problem, graph, halt
        self._count = problem.districts
        tiles = len(problem.city.units.of_tile)
        sizes = _TILES_WITHOUT_CHARGES, _TILES_WITH_FULL_CHARGES
        self._charged = float(np.interp(tiles, sizes, (1e-7, 1)))
        border_weight = _BORDER_WEIGHT / np.sqrt(tiles / self._count)
        self._weights = np.array([_MEAN_DIAMETER_WEIGHT, border_weight])
        self.judge = Judge(graph, *(self._charged * self._weights).tolist())

    def start(self, sweeps: float, rng: Rng) -> Draft:
        """A new plan; or in realigning, today's plan reheated."""
        random, labels, begin = np.random.default_rng(rng), self._problem.first_labels, 0.0
        if labels is not None:
            if not sweeps:
                return self.draft(labels)
            begin = random.uniform(0, _REHEATED_PLAN)
        elif random.random() < _GRASP_SHARE and self._suits_grasp:
            labels = self._grasp.construct(int(random.integers(1000)), random, rng)
        return self._design(self._graph, self._count, labels, None, sweeps, begin, rng, None)

    def draft(self, labels: Ints, vans: Ints | None = None) -> Draft:
        return Draft.of(new_state(self._graph, labels, vans=vans))

    def resumed(self, plan: Plan) -> Draft:
        city = self._problem.city
        return self.draft(city.labels_of_units(plan), city.postings_of(plan).vans)

    def redesign(self, draft: Draft, first: int, size: int, sweeps: float, rng: Rng) -> Patch:
        """`size` districts around district `first`, built anew or reheated."""
        random = np.random.default_rng(rng)
        region = cut_region(self._graph, draft.labels, draft.moved, first, size, rng)
        fixed = np.delete(draft.districts, region.districts)
        labels, vans, begin = None, None, 0.0
        if random.random() < _REHEAT_SHARE or self._problem.space.ties:
            labels, begin = region.labels, random.uniform(0, _REHEATED_REGION)
            vans = draft.districts["van"][region.districts]
        count = len(region.districts)  # an island may have fewer than `size`
        after = self._design(region.graph, count, labels, fixed, sweeps, begin, rng, vans)
        return Patch(region, after)

    def polish(self, draft: Draft, sweeps: float, rng: Rng) -> Draft:
        """The same plan, fitted to the objective's true maxima."""
        melt = (1 - self._charged) * np.random.default_rng(rng).uniform(0, _SMALL_PLAN_MELT)
        cooling = self._cooling(FINAL_CHARGE * self._charged, 1, _POLISH_EXCHANGES)
        state = new_state(self._graph, draft.labels, vans=draft.districts["van"])
        return Draft.of(cooling.polish(state, sweeps, _POLISH - melt, rng))

    def refit(self, draft: Draft, sweeps: float, rng: Rng) -> Draft:
        """A polish so cold that it makes only the moves which changed workloads call for."""
        cooling = self._cooling(self._charged, 1, _REFIT_EXCHANGES)
        state = new_state(self._graph, draft.labels, vans=draft.districts["van"])
        return Draft.of(cooling.polish(state, sweeps, _REFIT, rng))

    def rescue(self, draft: Draft, sweeps: float, rng: Rng) -> Draft:
        """A polish that gives up the balance, and for which no excess over a limit is small."""
        vans, bounds = self._graph.vans.copy(), self._graph.bounds.copy()
        vans["shift"] *= 1 - _RESCUE_MARGIN
        vans["max_diameter"] *= 1 - _RESCUE_MARGIN
        bounds["scale"] *= np.where(bounds["is_balance"], 0, _RESCUE_SCALE)
        graph = with_rules(self._graph._replace(vans=vans, bounds=bounds), max_imbalance=NO_LIMIT)
        state = new_state(graph, draft.labels, vans=draft.districts["van"])
        begin = np.random.default_rng(rng).uniform(0, _POLISH)
        self._cooling(self._charged, 1, _POLISH_EXCHANGES).polish(state, sweeps, begin, rng)
        return self.draft(state.labels, state.districts["van"])

    def _design(
        self,
        graph: Graph,
        count: int,
        labels: Ints | None,
        fixed: Records | None,
        sweeps: float,
        begin: float,
        rng: Rng,
        vans: Ints | None,
    ) -> Draft:
        random, space = np.random.default_rng(rng + 1), self._problem.space
        charged = self._charged + (1 - self._charged) * random.random() ** 2
        heat = _HEAT_SPREAD ** random.uniform(-1, 1)
        cooling = self._cooling(charged, heat, _DESIGN_EXCHANGES)
        if labels is None and fixed is None:
            labels = bisect_land(graph, space.piece_of_unit, space.land.districts, True, rng)
        return Draft.of(cooling.descend(graph, count, sweeps, rng, labels, begin, fixed, vans))

    def _cooling(self, charged: float, heat: float, exchange_share: float) -> Cooling:
        exchange_share += _SMALL_PLAN_EXCHANGES * (1 - self._charged)
        mean_diameter_weight, border_weight = charged * self._weights
        return Cooling(mean_diameter_weight, border_weight, heat, exchange_share, self._halt)

    @property
    def _suits_grasp(self) -> bool:
        """The published construction knows only stops, and one kind of van."""
        stops, graph = self._problem.stops, self._graph
        plain = self._problem.city.instance.units is None and len(graph.vans) == 1
        return plain and stops == len(graph.nodes) <= _MAX_GRASP_STOPS

    @cached_property
    def _grasp(self) -> Grasp:
        return Grasp(self._problem, self._graph, self._halt)
