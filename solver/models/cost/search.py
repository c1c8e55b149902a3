"""`auto`: anneals whole plans from several starts, then again and again on regions of the best.

A region may lose a van or gain one, which sizes the fleet or moves a van to where it is missed.
With several days, some are set aside at first and give the forecast; then all are fitted.
An iteration is one start, or one or two regions.
"""

import itertools
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Ints
from solver.city.city import City
from solver.city.districting import Design
from solver.kernels import Rng, new_rng
from solver.models.cost.checks import possible_counts
from solver.models.cost.cooling import Effort
from solver.models.cost.days import History, Sample
from solver.models.cost.designer import Designer
from solver.models.cost.drafts import Draft, Patch, Value
from solver.models.cost.parameters import CostParameters
from solver.models.cost.problem import Problem
from solver.models.cost.starts import first_design, likely_count
from solver.run import Run

# The days of a sample: as many as give this many visits, within these bounds.
_SAMPLE_VISITS, _MIN_DAYS, _MAX_DAYS = 25_000, 12, 40
_HARD_SAMPLE_VISITS = 400_000  # where overtime is limited, a real day left out could break that

# Shares of the time or of the iterations: where the starts end, and where all days join.
_STARTS_END, _SKETCH_END, _SET_ASIDE_END = 0.2, 0.45, 0.75
_REHEAT_SHARE, _LEAST_SHARE = 0.12, 0.01
_START_ROUNDS, _MAX_STARTS = 3, 12
_START_STEPS, _REGION_STEPS = 2000, 250  # for each node
_SPARE_SHARE, _SPARES = 0.1, (0.5, 0, 1, 0.5, 1, 0.25)
_REGION_SIZES = (2, 3, 4, 5, 6, 8)
_WIDE_SHARE = 0.05  # of the regions: those of twice the size
_RESIZE_SHARE = 0.25  # of the tasks: those that close or open a district
_RIVAL_SHARE = 0.4  # of the tasks: those on a cheaper plan that is still outside a rule
_IDLE_TASKS, _IDLE_TASKS_PER_DISTRICT = 20, 5
_SLOWINGS = 3  # the effort doubles this often before the search has converged
_GAIN = 1e-5


class Entry(NamedTuple):
    """The best plan that has been found with one number of districts."""

    value: Value
    draft: Draft
    designer: Designer


class Best(NamedTuple):
    """What the search yields. Until a plan has its tours it has no `entry`."""

    problem: Problem
    design: Design
    entry: Entry | None
    unfitted: Ints  # the days that it has not seen


class Auto:
    def __init__(self, city: City, parameters: CostParameters, run: Run) -> None:
        self._city, self._parameters, self._run = city, parameters, run
        self._random, self._tasks = np.random.default_rng(parameters.seed), itertools.count()
        self._history, self._counts = History(city), possible_counts(city, parameters)
        self._problems: dict[int, Problem] = {}
        self._sketcher: Designer | None = None  # while the search is on a sketch
        self._designers: dict[int, Designer] = {}
        self._entries: dict[int, Entry] = {}
        self._seconds, self._begun = run.remaining, 0
        # A resumed plan may have seen them all.
        self._unfitted = np.zeros(0, np.int64) if run.resume else self._history.set_aside()
        self._sample = self._new_sample()

    def plans(self) -> Iterator[Best]:
        run = self._run
        count = len(run.resume.names) if run.resume else likely_count(self._city, self._counts)
        problem = self._problem(count)
        labels, postings = first_design(problem, count, run.resume, self._rng(), run.halt)
        self._best = Best(
            problem, Design(labels[problem.node_of_unit], postings), None, self._unfitted
        )
        yield self._best
        if self._counts == range(1, 2) or run.halted:
            return
        designer = self._designer(count)
        first = designer.routed(labels, postings, self._rng())
        self._offer(first, designer)
        yield self._best
        if problem.is_resizable or (len(self._counts) == 1 and not problem.zoning.ties):
            self._sketcher = None if run.resume else designer.sketcher(first, self._rng())
        if self._sketcher:
            self._entries = {}
            yield from self._offer_each(self._starts(_STARTS_END))
            yield from self._improve(_SKETCH_END)
            self._sketcher = None
            yield from self._carry_over()
            yield from self._offer_each(self._reheats())
        else:
            yield from self._offer_each(self._starts(0.95 if problem.is_hand_over else _STARTS_END))
        if len(self._unfitted):
            yield from self._improve(_SET_ASIDE_END)
            if not run.halted:
                self._unfitted = np.zeros(0, np.int64)
                self._sample = self._new_sample()
                yield from self._carry_over()
        yield from self._improve(1)

    def _offer_each(self, tasks: Iterator[tuple[Designer, Callable[[], Draft]]]) -> Iterator[Best]:
        def signed(designer: Designer, task: Callable[[], Draft]) -> tuple[Draft, Designer]:
            return task(), designer

        for draft, designer in self._run.each(partial(signed, *task) for task in tasks):
            self._offer(draft, designer)
            yield self._best

    def _starts(self, until: float) -> Iterator[tuple[Designer, Callable[[], Draft]]]:
        for number in range(_MAX_STARTS):
            if number and self._progress > until * (1 - 0.5 / _START_ROUNDS):
                return
            effort = self._effort(_START_STEPS, until / _START_ROUNDS)
            count = self._count_to_try(number)
            designer = self._designer(count)
            spare = self._spare_vans(designer.problem, count, number)
            yield designer, partial(designer.start, count, spare, effort, self._rng())

    def _spare_vans(self, problem: Problem, count: int, number: int) -> int:
        """For a fixed fleet: in turn, more or fewer of those that the work leaves free."""
        if len(self._counts) > 1 or not problem.is_resizable:
            return 0
        fewest = likely_count(self._city, range(len(problem.zoning.land.districts), count + 1))
        most = min(count - fewest, max(round(_SPARE_SHARE * count), 1))
        return round(most * _SPARES[number % len(_SPARES)])

    def _reheats(self) -> Iterator[tuple[Designer, Callable[[], Draft]]]:
        for _ in range(2 if self._run.repeatable else self._run.threads):
            if self._entries:
                _, draft, designer = self._entry_to_improve()
                effort = self._effort(_START_STEPS, _REHEAT_SHARE)
                yield designer, partial(designer.reheat, draft, effort, self._rng())

    def _effort(self, steps: float, share: float) -> Effort:
        """For the next task: at most that share of the time."""
        self._begun += 1
        if self._run.repeatable:
            return Effort(steps)
        return Effort(steps, max(min(share * self._seconds, 0.45 * self._run.remaining), 0.01))

    def _count_to_try(self, number: int) -> int:
        """Around the best so far, and farther from it where that is outside a limit."""
        best, entry = len(self._best.design.postings.vans), self._best.entry
        step = max(round(best * 0.03), 1)
        change = (
            (1, 2, 0, 3)[number % 4]
            if entry and entry.value.over_limits
            else (0, -1, 1, -2)[number % 4]
        )
        return int(np.clip(best + change * step, self._counts[0], self._counts[-1]))

    def _improve(self, until: float) -> Iterator[Best]:
        """Redesigns regions, more slowly whenever they stop gaining."""
        for slowing in range(_SLOWINGS + 1):
            self._gained_at = self._run.iterations
            for count, patches in self._run.each(self._regions(until, _REGION_STEPS * 2**slowing)):
                _, draft, designer = self._entries[count]
                patched: Draft | None = draft
                for patch in patches:
                    patched = patched and patch.applied_to(patched)
                if patched and len(patched.districts) in self._counts:
                    self._offer(patched, designer)
                yield self._best

    def _regions(
        self, until: float, steps: float
    ) -> Iterator[Callable[[], tuple[int, list[Patch]]]]:
        run = self._run
        while self._entries and self._progress < until:
            entry = self._entry_to_improve()
            patience = _IDLE_TASKS + _IDLE_TASKS_PER_DISTRICT * len(entry.draft.districts)
            if run.iterations - self._gained_at > patience:
                return
            effort = self._effort(steps, max(until - self._progress, _LEAST_SHARE))
            yield partial(self._redesign, entry, effort, self._rng())

    def _entry_to_improve(self) -> Entry:
        """The best; or at times the nearest plan that would be cheaper if it kept the rules."""
        best = min(self._entries.values(), key=_value)
        rivals = [entry for entry in self._entries.values() if entry.value.cost < best.value.cost]
        if rivals and self._random.random() < _RIVAL_SHARE:
            return min(rivals, key=_value)
        return best

    def _redesign(self, entry: Entry, effort: Effort, rng: Rng) -> tuple[int, list[Patch]]:
        _, draft, designer = entry
        random, judge, count = np.random.default_rng(rng + 3), designer.judge, len(draft.districts)

        def redesign(draft: Draft, chances: Floats, more: int) -> Patch:
            first = int(random.choice(len(chances), p=chances / chances.sum()))
            size = int(random.choice(_REGION_SIZES)) * (2 if random.random() < _WIDE_SHARE else 1)
            return designer.redesign(draft, first, size + (more < 0), more, effort, rng)

        if not designer.problem.is_resizable or random.random() > _RESIZE_SHARE:
            trouble = judge.trouble(draft)
            return count, [redesign(draft, trouble + (trouble.mean() / 2 or 1), 0)]
        ways = [more for more in (-1, 1) if count + more in self._counts] + [0] * (count > 2)
        way = random.choice(ways) if ways else None
        if way is None:
            return count, []
        if way == 1:
            return count, [redesign(draft, judge.want_of_a_van(draft), 1)]
        closing = redesign(draft, judge.idleness(draft), -1)
        fewer = closing.applied_to(draft)
        if way == -1 or fewer is None:
            return count, [closing]
        return count, [closing, redesign(fewer, judge.want_of_a_van(fewer), 1)]

    def _carry_over(self) -> Iterator[Best]:
        """The best plans get new tours, once the sample or the nodes have changed."""
        if self._run.halted:
            return
        entries = sorted(self._entries.values(), key=_value)[:2]
        self._designers, self._entries = {}, {}
        for _, draft, earlier in entries:
            designer = self._designer(len(draft.districts))
            self._offer(designer.carried_over(draft, earlier, self._rng()), designer)
        yield self._best

    def _offer(self, draft: Draft, designer: Designer) -> None:
        count, value = len(draft.districts), designer.judge.value(draft)
        if self._run.halted and not self._entries:
            return  # its tours may have been cut short
        if count in self._entries and value >= self._entries[count].value:
            return
        known = self._entries.get(count)
        if not known or value._replace(cost=value.cost * (1 + _GAIN)) < known.value:
            self._gained_at = self._run.iterations
        self._entries[count] = entry = Entry(value, draft, designer)
        if entry is min(self._entries.values(), key=_value):
            design = Design(draft.labels[designer.problem.node_of_unit], draft.postings)
            self._best = Best(designer.problem, design, entry, self._unfitted)

    def _problem(self, count: int) -> Problem:
        for problem in self._problems.values():
            if problem.is_resizable and count >= len(problem.zoning.land.districts):
                return problem
        if count not in self._problems:
            self._problems[count] = Problem.of(
                self._city, self._parameters, count, self._run.resume
            )
        return self._problems[count]

    def _designer(self, count: int) -> Designer:
        if self._sketcher:
            return self._sketcher
        problem = self._problem(count)
        key = problem.zoning.count
        if key not in self._designers:
            self._designers[key] = Designer(problem, self._sample, self._run.halt)
        return self._designers[key]

    def _new_sample(self) -> Sample:
        history, is_hard = self._history, self._parameters.max_overtime_share == 0
        days = int(np.clip(_SAMPLE_VISITS / history.daily_visits, _MIN_DAYS, _MAX_DAYS))
        if is_hard and not len(self._unfitted):
            days = max(days, min(history.days, int(_HARD_SAMPLE_VISITS / history.daily_visits)))
        return history.sample(days, self._unfitted, is_hard, self._random)

    @property
    def _progress(self) -> float:
        if self._parameters.max_iterations:
            return self._begun / self._parameters.max_iterations
        return 1 - self._run.remaining / (self._seconds or 1)

    def _rng(self) -> Rng:
        return new_rng(self._parameters.seed, next(self._tasks))


def _value(entry: Entry) -> Value:
    return entry.value
