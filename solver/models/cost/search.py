"""`auto`: anneals whole plans from several starts, then again and again on regions of the best.

Where routes are long, that is first done on a sketch. With several days, some are set aside at
first, to give the forecast. Last, the borders are smoothed at the scale of streets.
An iteration is one whole plan, or one or two regions.
"""

import itertools
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from solver.arrays import Ints
from solver.city.city import City
from solver.city.districting import Design
from solver.city.fleet import DIAMETER
from solver.compiled.kernels import Rng, new_rng
from solver.models.cost.checks import possible_counts
from solver.models.cost.choices import count_to_try, redesigned, vans_to_keep_back
from solver.models.cost.cooling import Effort
from solver.models.cost.days import NO_DAYS, History, Sample
from solver.models.cost.designer import Designer
from solver.models.cost.drafts import Draft, Patch, Value
from solver.models.cost.long_days import LongestDays
from solver.models.cost.parameters import CostParameters
from solver.models.cost.problem import Problem
from solver.models.cost.starts import first_design, likely_count
from solver.run import Run

# Where the parts of the search end, as shares of its time or of its iterations. A hand-over has one
# budget of moves for the whole city, so it keeps to whole plans.
_STARTS_END, _SKETCH_END, _SET_ASIDE_END, _DESIGN_END = 0.2, 0.45, 0.65, 0.88
_HAND_OVER_STARTS_END = 0.95
_START_ROUNDS, _MAX_STARTS = 3, 24
# The shares of the time for reheating a sketch's plan, and for one task at the least and the most.
_REHEAT_SHARE, _LEAST_SHARE, _MOST_OF_WHAT_IS_LEFT = 0.12, 0.01, 0.45
_START_STEPS, _REGION_STEPS = 2000, 250  # for each node, if the time allows
_SMOOTHING_STEPS, _SMOOTHED_TOGETHER = 100, 4
_COUNT_SHARE = 0.03  # of the time, for a whole plan with one van more or fewer
_TEST_SHARE = 0.06  # of the time, for a fleet that came after the days that were set aside
_RIVAL_SHARE = 0.4  # of the tasks: those on a cheaper plan that is still outside a rule
_IDLE_TASKS, _IDLE_TASKS_PER_DISTRICT = 20, 5
_SLOWINGS = 3  # the effort doubles this often before the search has converged
_GAIN = 1e-5  # of the cost; less is no gain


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
    # The last plan with the same vans that had not seen the days that are set aside.
    unfitted: Design | None


WholePlan = Callable[[], tuple[Draft, Designer]]
Regions = Callable[[], tuple[int, list[Patch]]]  # with the count of the plan that they are for


class Auto:
    _best: Best

    def __init__(self, city: City, parameters: CostParameters, run: Run) -> None:
        self._city, self._parameters, self._run = city, parameters, run
        self._random, self._streams = np.random.default_rng(parameters.seed), itertools.count()
        self._history, self._counts = History(city), possible_counts(city, parameters)
        self._problems: list[Problem] = []
        self._designers: dict[Problem, Designer] = {}
        self._sketcher: Designer | None = None  # while the search is on a sketch
        self._entries: dict[int, Entry] = {}
        self._seconds = run.remaining
        self._begun = self._gained_at = 0
        self._has_one_district = self._counts == range(1, 2)
        # A resumed plan may have seen all the days.
        self.set_aside = NO_DAYS if run.resume else self._history.set_aside()
        self._unfitted: Design | None = None
        # Loads are hard to fit to more days late, so under a limit all days count from the start.
        has_loads = any(kind.limits.keys() - {DIAMETER} for kind in city.fleet.kinds)
        self._is_blind = bool(len(self.set_aside)) and not (has_loads or self._has_one_district)
        self._fit_all_but(self.set_aside if self._is_blind else NO_DAYS)

    def plans(self) -> Iterator[Best]:
        run = self._run
        count = len(run.resume.names) if run.resume else likely_count(self._city, self._counts)
        problem = self._problem(count)
        labels, postings = first_design(problem, count, run.resume, self._rng(), run.halt)
        design = Design(labels[problem.node_of_unit], postings)
        self._best = self._as_best(problem, design, None)
        yield self._best
        has_choice = len(self._city.fleet.kinds) > 1 or not self._has_one_district
        if not has_choice or run.halted:
            return
        designer = self._designer(count)
        first = designer.routed(labels, postings, self._rng())
        self._offer(first, designer)
        self._offer(designer.reposted(first, self._rng()), designer)
        yield self._best
        if self._has_one_district:
            return

        is_new = not run.resume and not problem.zoning.ties
        if is_new and (problem.is_resizable or len(self._counts) == 1):
            self._sketcher = designer.sketcher(first, self._rng())
        if self._sketcher:
            yield from self._on_the_sketch()
        else:
            end = _HAND_OVER_STARTS_END if problem.is_hand_over else _STARTS_END
            yield from self._whole_plans(self._starts(end))
        if self._is_blind:
            yield from self._improve(_SET_ASIDE_END)
            yield from self._on_all_days()
        is_smoothed = bool(self._parameters.tidiness) and not problem.is_hand_over
        is_smoothed &= len(problem.graph.nodes) < self._city.units.count
        may_need_a_test = (
            len(self._counts) > 1 or len(self._city.fleet.kinds) > 1 or self._unfitted is None
        )
        end = _DESIGN_END if is_smoothed else 1
        yield from self._improve(
            end - _TEST_SHARE if may_need_a_test and len(self.set_aside) else end
        )
        yield from self._test_the_fleet()
        if is_smoothed:
            yield from self._smooth()

    def _on_all_days(self) -> Iterator[Best]:
        if not self._run.halted:
            self._unfitted, self._is_blind = self._best.design, False
            self._fit_all_but(NO_DAYS)
            yield from self._carry_over()

    def _test_the_fleet(self) -> Iterator[Best]:
        """Vans that were chosen with the days that are set aside get a design without those."""
        best, run = self._best, self._run
        if not len(self.set_aside) or best.unfitted is not None or run.overdue[0]:
            return
        problem, sample = best.problem.without(self.set_aside), self._sample_without(self.set_aside)
        designer = Designer(problem, sample, run.overdue)
        labels = best.problem.labels_of_nodes(best.design.labels)
        effort = Effort(_REGION_STEPS, np.inf if run.repeatable else _TEST_SHARE * self._seconds)
        draft = designer.remade(labels, best.design.postings, effort, self._rng())
        self._unfitted = Design(draft.labels[best.problem.node_of_unit], draft.postings)
        self._best = self._as_best(best.problem, best.design, best.entry)
        yield self._best

    def _smooth(self) -> Iterator[Best]:
        if self._run.halted or not self._entries:
            return
        _, draft, earlier = self._ranked()[0]
        problem = earlier.problem.detailed(self._best.design.labels)
        if problem is None:
            return
        designer, self._entries = Designer(problem, self._sample, self._run.halt), {}
        self._offer(designer.carried_over(draft, earlier, self._rng()), designer)
        yield from self._patched(self._smoothings())

    def _smoothings(self) -> Iterator[Regions]:
        def task(entry: Entry, first: int, effort: Effort, rng: Rng) -> tuple[int, list[Patch]]:
            _, draft, designer = entry
            return len(draft.districts), [
                designer.smooth(draft, first, _SMOOTHED_TOGETHER, effort, rng)
            ]

        count = len(self._best.design.postings.vans)
        for number in range(count * _SMOOTHED_TOGETHER if self._entries else 0):
            if number % count == 0:
                order = self._random.permutation(count)
            effort = self._effort(
                _SMOOTHING_STEPS, (1 - _DESIGN_END) * self._run.threads / (2 * count)
            )
            yield partial(task, self._ranked()[0], int(order[number % count]), effort, self._rng())

    def _on_the_sketch(self) -> Iterator[Best]:
        self._entries = {}
        yield from self._whole_plans(self._starts(_STARTS_END))
        yield from self._improve(_SKETCH_END)
        self._sketcher = None
        yield from self._carry_over()
        yield from self._whole_plans(self._reheats())

    def _whole_plans(self, tasks: Iterator[WholePlan]) -> Iterator[Best]:
        for draft, designer in self._run.each(tasks):
            self._offer(draft, designer)
            yield self._best

    def _starts(self, until: float) -> Iterator[WholePlan]:
        share = until / _START_ROUNDS
        for number in range(_MAX_STARTS):
            if number and self._progress > until - share / 2:
                return
            best = self._best
            is_over = best.entry is not None and best.entry.value.lacks_vans
            count = count_to_try(number, len(best.design.postings.vans), is_over, self._counts)
            yield self._start(count, vans_to_keep_back(number, best.problem, self._counts), share)

    def _start(self, count: int, spare: int, share: float) -> WholePlan:
        designer, effort = self._designer(count), self._effort(_START_STEPS, share)
        return _signed(designer, partial(designer.start, count, spare, effort, self._rng()))

    def _other_counts(self, until: float) -> Iterator[Best]:
        """Where no region can gain or lose a van, whole plans do: one fewer and one more than the
        best has, for as long as that finds a better one."""
        tried = set()
        while (
            not self._best.problem.is_resizable and self._progress < until and not self._run.halted
        ):
            count = len(self._best.design.postings.vans)
            others = [
                own for own in (count - 1, count + 1) if own in self._counts and own not in tried
            ]
            if not others:
                return
            tried |= {count, *others}
            yield from self._whole_plans(self._start(own, 0, _COUNT_SHARE) for own in others)

    def _reheats(self) -> Iterator[WholePlan]:
        for _ in range(2 if self._run.repeatable else self._run.threads):
            if self._entries:
                _, draft, designer = self._entry_to_improve()
                effort = self._effort(_START_STEPS, _REHEAT_SHARE)
                yield _signed(designer, partial(designer.reheat, draft, effort, self._rng()))

    def _improve(self, until: float) -> Iterator[Best]:
        """Redesigns regions, more slowly whenever they stop gaining."""
        for slowing in range(_SLOWINGS + 1):
            yield from self._other_counts(until)
            self._gained_at = self._run.iterations
            yield from self._patched(self._regions(until, _REGION_STEPS * 2**slowing))

    def _patched(self, tasks: Iterator[Regions]) -> Iterator[Best]:
        for count, patches in self._run.each(tasks):
            entry = self._entries[count]
            patched: Draft | None = entry.draft
            for patch in patches:
                patched = patched and patch.applied_to(patched)
            if patched and len(patched.districts) in self._counts:
                self._offer(patched, entry.designer)
            yield self._best

    def _regions(self, until: float, steps: float) -> Iterator[Regions]:
        def task(entry: Entry, effort: Effort, rng: Rng) -> tuple[int, list[Patch]]:
            _, draft, designer = entry
            return len(draft.districts), redesigned(designer, draft, self._counts, effort, rng)

        while self._entries and self._progress < until:
            entry = self._entry_to_improve()
            patience = _IDLE_TASKS + _IDLE_TASKS_PER_DISTRICT * len(entry.draft.districts)
            if self._run.iterations - self._gained_at > patience:
                return
            effort = self._effort(steps, max(until - self._progress, _LEAST_SHARE))
            yield partial(task, entry, effort, self._rng())

    def _entry_to_improve(self) -> Entry:
        """The best; or at times the nearest plan that would be cheaper if it kept the rules."""
        best, *others = self._ranked()
        rivals = [entry for entry in others if entry.value.cost < best.value.cost]
        if rivals and self._random.random() < _RIVAL_SHARE:
            return rivals[0]
        return best

    def _carry_over(self) -> Iterator[Best]:
        """The two best plans get new tours, once the sample or the nodes have changed."""
        if self._run.halted:
            return
        entries, self._entries = self._ranked()[:2], {}
        for _, draft, earlier in entries:
            designer = self._designer(len(draft.districts))
            draft = designer.carried_over(draft, earlier, self._rng())
            self._offer(draft, designer)
            self._offer(designer.reposted(draft, self._rng()), designer)
        yield self._best

    def _offer(self, draft: Draft, designer: Designer) -> None:
        count, value = len(draft.districts), designer.judge.value(draft)
        known = self._entries.get(count)
        if self._run.halted and not self._entries:
            return  # its tours may have been cut short, and there is nothing to judge it by
        if known and value >= known.value:
            return
        if not known or value._replace(cost=value.cost * (1 + _GAIN)) < known.value:
            self._gained_at = self._run.iterations
        self._entries[count] = entry = Entry(value, draft, designer)
        if entry is self._ranked()[0]:
            design = Design(draft.labels[designer.problem.node_of_unit], draft.postings)
            self._best = self._as_best(designer.problem, design, entry)

    def _as_best(self, problem: Problem, design: Design, entry: Entry | None) -> Best:
        if self._is_blind or (self._has_one_district and len(self.set_aside)):
            return Best(problem, design, entry, design)
        unfitted, vans = self._unfitted, sorted(design.postings.vans)
        has_the_vans = unfitted is not None and sorted(unfitted.postings.vans) == vans
        return Best(problem, design, entry, unfitted if has_the_vans else None)

    def _ranked(self) -> list[Entry]:
        return sorted(self._entries.values(), key=lambda entry: entry.value)

    def _fit_all_but(self, days: Ints) -> None:
        self._sample, self._designers = self._sample_without(days), {}

    def _sample_without(self, days: Ints) -> Sample:
        is_hard = bool(LongestDays.of(self._city, self._parameters).is_held.any())
        size = self._history.sample_size(whole=is_hard and not len(days))
        return self._history.sample(size, days, is_hard, self._random)

    def _problem(self, count: int) -> Problem:
        for problem in self._problems:
            if problem.serves(count):
                return problem
        scored = self._run.before.plan if self._run.before else None
        self._problems.append(
            Problem.of(self._city, self._parameters, count, self._run.resume, scored)
        )
        return self._problems[-1]

    def _designer(self, count: int) -> Designer:
        if self._sketcher:
            return self._sketcher
        problem = self._problem(count)
        if problem not in self._designers:
            self._designers[problem] = Designer(problem, self._sample, self._run.halt)
        return self._designers[problem]

    def _effort(self, steps: float, share: float) -> Effort:
        """For the next task, which is counted as begun: at most that share of the time."""
        self._begun += 1
        if self._run.repeatable:
            return Effort(steps)
        seconds = min(share * self._seconds, _MOST_OF_WHAT_IS_LEFT * self._run.remaining)
        return Effort(steps, max(seconds, 0.01))

    @property
    def _progress(self) -> float:
        if self._parameters.max_iterations:
            return self._begun / self._parameters.max_iterations
        return 1 - self._run.remaining / (self._seconds or 1)

    def _rng(self) -> Rng:
        return new_rng(self._parameters.seed, next(self._streams))


def _signed(designer: Designer, task: Callable[[], Draft]) -> WholePlan:
    return lambda: (task(), designer)
