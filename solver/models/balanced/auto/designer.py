"""The tasks of `auto`."""

import numpy as np

from solver.arrays import Ints
from solver.compiled.kernels import Rng
from solver.models.balanced.auto.judge import FINAL_CHARGE, Judge, over_limits
from solver.models.balanced.auto.tuning import Charges, Heat, Mix, Sweeps
from solver.models.balanced.problem import Problem
from solver.partition.bisection import bisect_land
from solver.partition.even.cooling import Cooling
from solver.partition.even.state import new_state
from solver.partition.graph import NO_LIMIT, Graph, with_rules
from solver.partition.regions import cut_region
from solver.search.drafts import Draft, Patch
from solver.search.tasks import Task

_RESCUE_MARGIN, _RESCUE_SCALE = 0.002, 30


class Designer:
    def __init__(self, problem: Problem, graph: Graph, halt: Ints) -> None:
        self._problem, self._graph, self._halt = problem, graph, halt
        tiles = len(problem.city.units.of_tile)
        self._charged = float(np.interp(tiles, Charges.tiles, (1e-7, 1)))
        border = Charges.border / np.sqrt(tiles / problem.districts)
        self._weights = np.array([Charges.mean_diameter, border])
        self.judge = Judge(graph, *(self._charged * self._weights).tolist())

    def draft(self, labels: Ints, vans: Ints | None = None) -> Draft:
        return Draft.of(new_state(self._graph, labels, vans=vans))

    def first(self, rng: Rng) -> Draft:
        """A plan at once: today's, or a new one, mended if haste has left it outside a limit."""
        if self._problem.first_labels is not None:
            return self.draft(self._problem.first_labels)
        draft = self._new(Sweeps.first, rng)
        for _ in range(2):
            if self.judge.value(draft)[0]:
                draft = self.refit(draft, rng)
        return draft

    def start(self, task: Task) -> Draft:
        """A new plan; or in realigning, today's plan reheated."""
        labels, count = self._problem.first_labels, self._problem.districts
        if labels is None:
            return self._new(task.steps, task.rng)
        cooling, begin = self._drawn_cooling(task.rng), task.random.uniform(0, Heat.reheated)
        return Draft.of(cooling.descend(self._graph, count, task.steps, task.rng, labels, begin))

    def redesign(self, task: Task) -> Draft | Patch:
        """A few districts, built anew or reheated; or at times a rescue or a polish of the plan."""
        draft, random, rng = task.draft, task.random, task.rng
        if over_limits(draft).any() and random.random() < Mix.rescues:
            return self._rescue(task)
        if random.random() < Mix.polishes + Mix.small_plan_polishes * (1 - self._charged):
            return self._polish(task)
        chances = self.judge.trouble(draft) ** random.choice(Mix.trouble_powers)
        first = int(random.choice(draft.size, p=chances / chances.sum()))
        size = int(random.choice(Mix.region_sizes))
        region = cut_region(self._graph, draft.labels, draft.moved, first, size, rng)
        labels, vans, begin = None, None, 0.0
        if random.random() < Mix.reheats or self._problem.space.ties:
            labels, begin = region.labels, random.uniform(0, Heat.reheated)
            vans = draft.districts["van"][region.districts]
        count, fixed = len(region.districts), draft.outside(region)
        cooling = self._drawn_cooling(rng)
        state = cooling.descend(region.graph, count, task.steps, rng, labels, begin, fixed, vans)
        return Patch(region, Draft.of(state))

    def _polish(self, task: Task) -> Draft:
        """The same plan, fitted to the objective's true maxima."""
        melt = (1 - self._charged) * task.random.uniform(0, Heat.small_plan_melt)
        cooling = self._cooling(FINAL_CHARGE * self._charged)
        state = new_state(self._graph, task.draft.labels, vans=task.draft.districts["van"])
        return Draft.of(cooling.polish(state, task.steps, Heat.polish - melt, task.rng))

    def refit(self, draft: Draft, rng: Rng) -> Draft:
        """A polish so cold that it makes only the moves which changed workloads call for."""
        cooling = self._cooling(self._charged)
        state = new_state(self._graph, draft.labels, vans=draft.districts["van"])
        return Draft.of(cooling.polish(state, Sweeps.first, Heat.refit, rng))

    def _rescue(self, task: Task) -> Draft:
        """A polish that gives up the balance, and for which no excess over a limit is small."""
        vans, bounds = self._graph.vans.copy(), self._graph.bounds.copy()
        vans["shift"] *= 1 - _RESCUE_MARGIN
        vans["max_diameter"] *= 1 - _RESCUE_MARGIN
        bounds["scale"] *= np.where(bounds["is_balance"], 0, _RESCUE_SCALE)
        graph = with_rules(self._graph._replace(vans=vans, bounds=bounds), max_imbalance=NO_LIMIT)
        state = new_state(graph, task.draft.labels, vans=task.draft.districts["van"])
        begin = task.random.uniform(0, Heat.polish)
        self._cooling(self._charged).polish(state, task.steps, begin, task.rng)
        return self.draft(state.labels, state.districts["van"])

    def _new(self, sweeps: float, rng: Rng) -> Draft:
        # Pieces of land have their districts by their work, but measures or vans may count too.
        space, fleet, graph = self._problem.space, self._problem.city.fleet, self._graph
        is_plain = len(fleet.kinds) == 1 and not fleet.kinds[0].limits and not fleet.balance
        labels = bisect_land(graph, space.piece_of_unit, space.land.districts, not is_plain, rng)
        return Draft.of(self._drawn_cooling(rng).descend(graph, space.count, sweeps, rng, labels))

    def _drawn_cooling(self, rng: Rng) -> Cooling:
        draw = np.random.default_rng(rng + 1).random()
        return self._cooling(self._charged + (1 - self._charged) * draw**2)

    def _cooling(self, charged: float) -> Cooling:
        exchange_share = Mix.exchanges + Mix.small_plan_exchanges * (1 - self._charged)
        mean_diameter_weight, border_weight = charged * self._weights
        return Cooling(mean_diameter_weight, border_weight, exchange_share, self._halt)
