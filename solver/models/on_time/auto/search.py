"""`auto`: races several balanced starts, then cools the best of them slowly, on all days.

An iteration is one start, or one thread's share of a round of annealing.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from solver.arrays import Ints
from solver.city.city import City
from solver.city.districting import Districting
from solver.compiled.kernels import Rng
from solver.errors import Notice
from solver.models.interface import Found
from solver.models.on_time.auto.layout import Layout
from solver.models.on_time.auto.start import Starter
from solver.models.on_time.auto.workshop import Draft, Verdict, Workshop
from solver.models.on_time.days import Days, design_days
from solver.models.on_time.depots import DepotChooser
from solver.models.on_time.parameters import OnTimeParameters
from solver.run import Run
from solver.search.pace import Pace

_START_SHARE = 0.35  # of the time or the iterations
_MAX_STARTS = 24
_START_PROGRESS = 0.3, 0.6, 0.9  # the points of the schedule at which a start is annealed
_START_SWEEPS = 10  # at each
_START_STAGE_SHARE = 0.06  # of the time that is left, at most, for each
_ROUNDS = 60
_ROUND_SWEEPS = 60  # at most
_SPARE_ROUNDS = 0.3  # so that the last round ends before the time does
_DEPOT_ROUNDS = 10, 25, 40  # before which the depots are chosen again
_REPEATABLE_GROUPS = 4
_MIN_GROUP = 3  # districts


class OnTimeSearch:
    def __init__(self, city: City, parameters: OnTimeParameters, scored: Days, run: Run) -> None:
        self._parameters, self._run, self._count = parameters, run, parameters.district_count
        self._pace = Pace(run, parameters.seed)
        self._random = self._pace.random
        self._layout = layout = Layout(city, parameters, run.resume)
        days, scored_days = design_days(city.instance, parameters, scored, self._random)
        self._workshop = Workshop(layout, parameters, days, scored_days, run.halt)
        self._starter = Starter(layout, days, run.halt)
        anchors = layout.space.anchors
        self._depots = DepotChooser(
            city, parameters, days, anchors.names if anchors else [""] * self._count
        )
        self._least: Verdict | None = None
        self._found: Found

    def plans(self) -> Iterator[Found]:
        leader = None
        if self._layout.resumed is not None:
            leader = self._drafted(self._layout.resumed)
            self._offer(leader)
            yield self._found
        starts = (partial(self._start, self._pace.rng(), hasty) for hasty in self._starts())
        for draft in self._run.each(starts):
            if self._offer(draft):
                leader = draft
            yield self._found
        assert leader is not None
        if self._count > 1:
            yield from self._cool(leader)

    def drawn(self, plan: tuple[Ints, Ints]) -> Districting:
        return self._layout.drawn(*plan)

    @property
    def neighbours(self) -> Ints:
        return self._layout.space.neighbours

    @property
    def warnings(self) -> Iterator[Notice]:
        return self._layout.warnings

    def _offer(self, draft: Draft) -> bool:
        verdict = self._workshop.verdict(draft)
        if self._least is not None and verdict >= self._least:
            return False
        self._least = verdict
        plan = draft.labels.copy(), draft.depots
        self._found = Found(verdict.late_share, not verdict.faults, plan)
        return True

    def _starts(self) -> Iterator[bool]:
        """Whether each is hasty. The first is, so that there is a plan at once."""
        run = self._run
        until = run.remaining * (1 - _START_SHARE)
        yield True
        starts = _MAX_STARTS
        if self._parameters.max_iterations:
            starts = min(starts, int(_START_SHARE * self._parameters.max_iterations))
        for _ in range(starts):
            if self._count == 1 or (run.remaining < until and not run.repeatable):
                return
            yield False

    def _start(self, rng: Rng, hasty: bool) -> Draft:
        layout, workshop = self._layout, self._workshop
        labels = self._starter.labels(rng, hasty) if layout.today is None else layout.today
        draft = self._drafted(layout.opened(labels))
        if hasty:
            return draft
        everyone, seconds = np.arange(self._count), self._seconds(_START_STAGE_SHARE)
        for progress in _START_PROGRESS:
            stage = workshop.stage(progress)
            draft.labels[:] = workshop.annealed(draft, everyone, stage, _START_SWEEPS, seconds, rng)
        return draft

    def _cool(self, draft: Draft) -> Iterator[Found]:
        run, rounds = self._run, _ROUNDS
        threads = _REPEATABLE_GROUPS if run.repeatable else run.threads
        groups = max(min(threads, self._count // _MIN_GROUP), 1)
        if iterations := self._parameters.max_iterations:
            rounds = max(min(rounds, (iterations - run.iterations) // groups), 1)
        for number in range(rounds):
            if run.halted:
                return
            if number in _DEPOT_ROUNDS:
                draft = self._with_best_depots(draft)
            seconds = self._seconds(1 / (rounds - number + _SPARE_ROUNDS))
            self._round(draft, groups, (number + 1) / rounds, seconds)
            self._offer(draft)
            yield self._found

    def _round(self, draft: Draft, groups: int, progress: float, seconds: float) -> None:
        stage, anneal = self._workshop.stage(progress), self._workshop.annealed
        tasks = [
            partial(anneal, draft, districts, stage, _ROUND_SWEEPS, seconds, self._pace.rng())
            for districts in self._bands(draft, groups)
        ]
        before = draft.labels.copy()
        for labels in list(self._run.each(tasks)):  # the draft stands still until all have ended
            changed = labels != before
            draft.labels[changed] = labels[changed]

    def _bands(self, draft: Draft, groups: int) -> list[Ints]:
        """The districts in groups, along a random direction."""
        nodes = self._layout.graph.nodes
        east, north = self._random.normal(size=2)
        along = np.bincount(draft.labels, east * nodes["x"] + north * nodes["y"])
        order = np.argsort(along / np.bincount(draft.labels))
        return np.array_split(np.roll(order, self._random.integers(self._count)), groups)

    def _drafted(self, labels: Ints) -> Draft:
        return self._workshop.draft(labels, self._best_depots(labels))

    def _with_best_depots(self, draft: Draft) -> Draft:
        depots = self._best_depots(draft.labels)
        if np.array_equal(depots, draft.depots):
            return draft
        return self._workshop.draft(draft.labels, depots)

    def _best_depots(self, labels: Ints) -> Ints:
        return self._depots.best(labels[self._layout.node_of_customer])

    def _seconds(self, share: float) -> float:
        return np.inf if self._run.repeatable else share * self._run.remaining
