"""`auto`: multilevel annealing from several starts, then again and again on regions of the best.

When regions stop gaining, the search begins afresh with slower cooling. It ends when several
such passes in turn find nothing better. An iteration is one start, one region or one polish.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import count

import numpy as np

from solver.compiled.kernels import Rng, new_rng
from solver.models.balanced.auto.designer import Designer
from solver.models.balanced.auto.drafts import Draft, Patch
from solver.models.balanced.problem import Problem
from solver.models.interface import Found
from solver.partition.graph import Graph
from solver.run import Run

_FIRST_SWEEPS = 90  # for a plan at once
_MENDINGS, _MENDING_SWEEPS = 2, 60
_START_SWEEPS, _REGION_SWEEPS, _POLISH_SWEEPS = 600, 400, 600
_STARTS = 30
_START_SHARE = 0.25  # of the time that is left
# A region begins at any district, or more often, or nearly always, at one in trouble.
TROUBLE_POWERS = (0, 2, 20)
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
    return _Search(problem, graph, run).passes()


class _Search:
    _working: Draft
    _found: Found

    def __init__(self, problem: Problem, graph: Graph, run: Run) -> None:
        self._run, self._designer = run, Designer(problem, graph, run.halt)
        self._judge = self._designer.judge
        self._count, self._seed = problem.districts, problem.parameters.seed
        self._only_one_plan = self._count == 1 or (
            self._count == len(graph.nodes) and not problem.zoning.ties
        )
        self._first_sweeps = 0 if problem.zoning.ties else _FIRST_SWEEPS
        self._random, self._tasks = np.random.default_rng(self._seed), count()
        tiles = len(problem.city.units.of_tile)
        self._effort = min(tiles / _FULL_EFFORT_TILES, 1)
        self._polishes = max(_POLISHES, min(_POLISHED_TILES // tiles, _MAX_POLISHES))
        self._polish_seconds = 0.0
        self._value = self._promise = np.inf, np.inf  # of the best plan, and of the working one

    def passes(self) -> Iterator[Found]:
        idle = 0
        if self._run.resume:  # first, so that no worse plan is ever shown in its place
            yield self._offer(self._designer.resumed(self._run.resume))
        while True:
            before, self._promise = self._value, (np.inf, np.inf)
            for draft in self._run.each(self._starts()):
                yield self._offer(draft)
                if self._only_one_plan:
                    return
            yield from self._rounds()
            idle = 0 if _gains(self._value, before) else idle + 1
            if self._run.halted or idle == _IDLE_PASSES:
                return
            self._effort = min(self._effort * _SLOWING, _MAX_EFFORT)

    def _rounds(self) -> Iterator[Found]:
        run, idle = self._run, 0
        while idle < _IDLE_ROUNDS and not run.halted:
            before, began = self._promise, run.elapsed
            polish = partial(self._designer.polish, self._working, _POLISH_SWEEPS * self._effort)
            for draft in run.each(partial(polish, self._rng()) for _ in range(self._polishes)):
                yield self._offer(draft)
            self._polish_seconds = run.elapsed - began
            for draft in run.each(self._rescues()):
                yield self._offer(draft)
            for patch in run.each(self._regions()):
                patched = patch.applied_to(self._working)
                yield self._offer(patched) if patched else self._found
            idle = 0 if _gains(self._promise, before) else idle + 1

    def _offer(self, draft: Draft) -> Found:
        promise, value = self._judge.promise(draft), self._judge.value(draft)
        if promise < self._promise:
            self._working, self._promise = draft, promise
        if value < self._value:
            self._value, self._found = value, self._judge.found(draft)
        return self._found

    def _starts(self) -> Iterator[Callable[[], Draft]]:
        run, until = self._run, self._run.remaining * (1 - _START_SHARE)
        if not run.iterations:
            yield partial(self._first, self._rng())
        for number in range(_STARTS):
            if number and run.remaining < until and not run.repeatable:
                return
            yield partial(self._designer.start, _START_SWEEPS * self._effort, self._rng())

    def _first(self, rng: Rng) -> Draft:
        """A plan at once, mended if cooling so quickly has left it outside a limit."""
        draft = self._designer.start(self._first_sweeps, rng)
        for _ in range(_MENDINGS if self._first_sweeps else 0):
            if self._judge.value(draft)[0] and not self._run.halted:
                draft = self._designer.refit(draft, _MENDING_SWEEPS, rng)
        return draft

    def _rescues(self) -> Iterator[Callable[[], Draft]]:
        for _ in range(_POLISHES):
            if self._working.over_limits.any():
                sweeps = _POLISH_SWEEPS * self._effort
                yield partial(self._designer.rescue, self._working, sweeps, self._rng())

    def _regions(self) -> Iterator[Callable[[], Patch]]:
        run, random = self._run, self._random
        for _ in range(round(_REGIONS_PER_DISTRICT * self._count)):
            if run.remaining < 1.2 * self._polish_seconds and not run.repeatable:
                return  # so that the last round's gains are polished too
            chances = self._judge.trouble(self._working) ** random.choice(TROUBLE_POWERS)
            first = int(random.choice(self._count, p=chances / chances.sum()))
            size = min(int(random.choice(_REGION_SIZES)), self._count)
            sweeps = _REGION_SWEEPS * self._effort
            yield partial(self._designer.redesign, self._working, first, size, sweeps, self._rng())

    def _rng(self) -> Rng:
        return new_rng(self._seed, next(self._tasks))


def _gains(after: tuple[float, float], before: tuple[float, float]) -> bool:
    return after[0] < before[0] * (1 - _GAIN) or (
        after[0] <= before[0] and after[1] < before[1] - _GAIN
    )
