"""`auto`: multilevel annealing from several starts, then again and again on regions of the best.

When regions stop gaining, the search begins afresh with slower cooling. It ends when several
such passes in turn find nothing better. An iteration is one start, one region or one polish.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial

from solver.compiled.kernels import Rng
from solver.models.balanced.auto.designer import Designer
from solver.models.balanced.auto.drafts import Draft, Patch
from solver.models.balanced.problem import Problem
from solver.models.interface import Found
from solver.partition.graph import Graph
from solver.run import Run
from solver.search.driver import Driver, Value

_FIRST_SWEEPS = 90  # for a plan at once
_MENDINGS, _MENDING_SWEEPS = 2, 60
_START_SWEEPS, _REGION_SWEEPS, _POLISH_SWEEPS = 600, 400, 600
_STARTS = 30
_START_SHARE = 0.25  # of the time that is left
_REGION_SIZES = (3, 5, 8, 12, 16)
_REGIONS_PER_DISTRICT = 1.5  # in a round, which ends with polishes
_POLISHES, _MAX_POLISHES = 2, 12
_FULL_EFFORT_TILES = 200
_POLISHED_TILES = 500  # a small plan is polished more often
_IDLE_ROUNDS = 2
_IDLE_PASSES = 8
_SLOWING = 1.3
_MAX_EFFORT = 8
_GAIN = 1e-4  # of the objective; less is no gain


def auto(problem: Problem, graph: Graph, run: Run) -> Iterator[Found]:
    return _Search(problem, graph, run).plans()


class _Search:
    """The driver works on the plan with the most promise. The one of the best value is returned."""

    def __init__(self, problem: Problem, graph: Graph, run: Run) -> None:
        self._run, self._designer = run, Designer(problem, graph, run.halt)
        self._judge, self._count = self._designer.judge, problem.districts
        self._driver = Driver[Draft](run, problem.parameters.seed, self._judge.promise)
        self._pace = self._driver.pace
        self._only_one_plan = self._count == 1 or (
            self._count == len(graph.nodes) and not problem.space.ties
        )
        self._first_sweeps = 0 if problem.space.ties else _FIRST_SWEEPS
        tiles = len(problem.city.units.of_tile)
        self._effort = min(tiles / _FULL_EFFORT_TILES, 1)
        self._polishes = max(_POLISHES, min(_POLISHED_TILES // tiles, _MAX_POLISHES))
        self._polish_seconds = 0.0
        self._value: Value = math.inf, math.inf

    def plans(self) -> Iterator[Found]:
        found = None
        for draft in self._passes():
            if draft and (value := self._judge.value(draft)) < self._value:
                self._value, found = value, self._judge.found(draft)
            assert found is not None
            yield found

    def _passes(self) -> Iterator[Draft | None]:
        idle = 0
        if self._run.resume:  # first, so that no worse plan is ever shown in its place
            yield self._designer.resumed(self._run.resume)
        while True:
            before = self._value
            for draft in self._driver.whole_plans(self._starts()):
                yield draft
                if self._only_one_plan:
                    return
            yield from self._rounds()
            idle = 0 if _gains(self._value, before) else idle + 1
            if self._run.halted or idle == _IDLE_PASSES:
                return
            self._driver.restart()
            self._effort = min(self._effort * _SLOWING, _MAX_EFFORT)

    def _rounds(self) -> Iterator[Draft | None]:
        run, driver, idle = self._run, self._driver, 0
        while idle < _IDLE_ROUNDS and not run.halted:
            (before, working), began = driver.leaders[0], run.elapsed
            polish = partial(self._designer.polish, working, _POLISH_SWEEPS * self._effort)
            yield from driver.whole_plans(
                partial(polish, self._pace.rng()) for _ in range(self._polishes)
            )
            self._polish_seconds = run.elapsed - began
            yield from driver.whole_plans(self._rescues())
            yield from driver.regions(self._redesign, self._plans_to_redesign())
            idle = 0 if _gains(driver.leaders[0].value, before) else idle + 1

    def _starts(self) -> Iterator[Callable[[], Draft]]:
        run, until = self._run, self._run.remaining * (1 - _START_SHARE)
        if not run.iterations:
            yield partial(self._first, self._pace.rng())
        for number in range(_STARTS):
            if number and run.remaining < until and not run.repeatable:
                return
            yield partial(self._designer.start, _START_SWEEPS * self._effort, self._pace.rng())

    def _first(self, rng: Rng) -> Draft:
        """A plan at once, mended if cooling so quickly has left it outside a limit."""
        draft = self._designer.start(self._first_sweeps, rng)
        for _ in range(_MENDINGS if self._first_sweeps else 0):
            if self._judge.value(draft)[0] and not self._run.halted:
                draft = self._designer.refit(draft, _MENDING_SWEEPS, rng)
        return draft

    def _rescues(self) -> Iterator[Callable[[], Draft]]:
        for _ in range(_POLISHES):
            if self._driver.best.over_limits.any():
                sweeps = _POLISH_SWEEPS * self._effort
                yield partial(self._designer.rescue, self._driver.best, sweeps, self._pace.rng())

    def _plans_to_redesign(self) -> Iterator[Draft]:
        for _ in range(round(_REGIONS_PER_DISTRICT * self._count)):
            if self._run.remaining < 1.2 * self._polish_seconds and not self._run.repeatable:
                return  # so that the last round's gains are polished too
            yield self._driver.best

    def _redesign(self, draft: Draft) -> Callable[[], Patch]:
        first, size = self._judge.region_for(draft, _REGION_SIZES, self._pace.random)
        sweeps = _REGION_SWEEPS * self._effort
        return partial(self._designer.redesign, draft, first, size, sweeps, self._pace.rng())


def _gains(after: Value, before: Value) -> bool:
    return after[0] < before[0] * (1 - _GAIN) or (
        after[0] <= before[0] and after[1] < before[1] - _GAIN
    )
