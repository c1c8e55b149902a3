"""`auto`: anneals whole plans from several starts, then again and again on regions of the best.

Where routes are long, that is first done on a sketch. With several days, some are set aside at
first, to give the forecast. Last, the borders are smoothed at the scale of streets. An iteration is
one whole plan, or one or two regions.
"""

import dataclasses
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from typing import NamedTuple

from solver.city.city import City
from solver.city.districting import Design
from solver.compiled.kernels import Rng
from solver.models.cost.checks import possible_counts
from solver.models.cost.choices import count_to_try, redesigned, vans_to_keep_back
from solver.models.cost.days import NO_DAYS
from solver.models.cost.designer import Designer
from solver.models.cost.designers import Designers
from solver.models.cost.drafts import Draft, Patch, Value
from solver.models.cost.holdout import Holdout
from solver.models.cost.parameters import CostParameters
from solver.models.cost.problem import Problem
from solver.models.cost.starts import first_design, likely_count
from solver.run import Run
from solver.search.driver import Driver, Limits
from solver.search.pace import Effort


class _Ends:
    """Where the parts of the search end, as shares of its time or of its iterations."""

    starts = 0.2
    sketch = 0.45
    hidden_days = 0.65
    design = 0.88  # where smoothing follows
    hand_over_starts = 0.95  # it has one budget of moves for the city, so it keeps to whole plans


class _Shares:
    """Of the time, for one task at the most."""

    reheat = 0.12  # a sketch's plan
    other_count = 0.03  # a whole plan with one van more or fewer
    test = 0.06  # a design without the days that are set aside
    least = 0.01


class _Steps:
    """Of annealing, for each node, if the time allows."""

    start = 2000
    region = 250
    smoothing = 100


_START_ROUNDS, _MAX_STARTS = 3, 24
_SMOOTHED_TOGETHER = 4  # districts; and each is the middle of so many regions
_RIVAL_SHARE = 0.4  # of the tasks: those on a cheaper plan that is still outside a rule
_IDLE_TASKS, _IDLE_TASKS_PER_DISTRICT = 20, 5
_SLOWINGS = 3  # the effort doubles this often before the search has converged


class Entry(NamedTuple):
    """A plan, and the designer whose nodes and days it is on."""

    draft: Draft
    designer: Designer

    @property
    def size(self) -> int:
        """In districts."""
        return len(self.draft.districts)

    @property
    def value(self) -> Value:
        return self.designer.judge.value(self.draft)

    @property
    def design(self) -> Design:
        return Design(self.draft.labels[self.designer.problem.node_of_unit], self.draft.postings)


class _Patches(NamedTuple):
    patches: list[Patch]
    counts: range  # that the plan may have

    def applied_to(self, draft: Entry) -> Entry | None:
        patched: Draft | None = draft.draft
        for patch in self.patches:
            patched = patched and patch.applied_to(patched)
        if patched is None or len(patched.districts) not in self.counts:
            return None
        return draft._replace(draft=patched)


@dataclasses.dataclass(frozen=True)
class Best:
    """What the search yields. Until a plan has its tours it has no `entry`."""

    problem: Problem
    design: Design
    entry: Entry | None
    unfitted: Design | None  # with the same vans, and not fitted to the days that are set aside


class Auto:
    _best: Best

    def __init__(self, city: City, parameters: CostParameters, run: Run) -> None:
        self._city, self._parameters, self._run = city, parameters, run
        self._counts = possible_counts(city, parameters)
        self._designers = Designers(city, parameters, run)
        self._driver = Driver[Entry](
            run, parameters.seed, lambda own: own.value, lambda own: own.size
        )
        self._pace = self._driver.pace
        # A resumed plan may have seen all the days.
        days = NO_DAYS if run.resume else self._designers.history.set_aside()
        self.holdout = Holdout.of(city, days, has_borders=self._counts != range(1, 2))
        self._designers.fit_all_but(days if self.holdout.is_hidden else NO_DAYS)

    def plans(self) -> Iterator[Best]:
        for _ in self._steps():
            leaders = self._driver.leaders
            if leaders and leaders[0].draft is not self._best.entry:
                entry = leaders[0].draft
                self._set_best(entry.designer.problem, entry.design, entry)
            yield self._best

    def _steps(self) -> Iterator[object]:
        yield from self._first_plan()
        if not self._driver.leaders or not self.holdout.has_borders:
            return
        problem = self._best.problem
        yield from self._broad_shapes()
        if self.holdout.is_hidden:
            yield from self._improve(_Ends.hidden_days)
            yield from self._on_all_days()
        is_smoothed = (
            problem.is_clustered and self._parameters.tidiness and not problem.is_hand_over
        )
        yield from self._improve((_Ends.design if is_smoothed else 1) - self._share_for_a_test)
        yield from self._test_the_fleet()
        if is_smoothed:
            yield from self._smooth()

    def _first_plan(self) -> Iterator[None]:
        """One at once, and then the same with its tours and its cheapest vans."""
        run, rng = self._run, self._pace.rng()
        count = (
            len(run.resume.names)
            if run.resume
            else likely_count(self._city, self._parameters, self._counts)
        )
        problem = self._designers.problem(count)
        labels, postings = first_design(problem, count, run.resume, rng, run.halt)
        self._set_best(problem, Design(labels[problem.node_of_unit], postings), None)
        yield None
        has_choice = self.holdout.has_borders or len(self._city.fleet.kinds) > 1
        if has_choice and not run.halted:
            designer = self._designers.designer(count)
            self._offer_with_any_vans(designer.routed(labels, postings, rng), designer)
            yield None

    def _broad_shapes(self) -> Iterator[object]:
        problem, (first, designer) = self._best.problem, self._driver.best
        is_new = not self._run.resume and not problem.space.ties
        has_one_graph = problem.is_resizable or len(self._counts) == 1
        sketcher = designer.sketcher(first, self._pace.rng()) if is_new and has_one_graph else None
        if sketcher is None:
            end = _Ends.hand_over_starts if problem.is_hand_over else _Ends.starts
            yield from self._driver.whole_plans(self._starts(end, self._designers.designer))
            return
        self._driver.restart()
        yield from self._driver.whole_plans(self._starts(_Ends.starts, lambda _: sketcher))
        yield from self._improve(_Ends.sketch, sketcher)
        yield from self._carry_over()
        yield from self._driver.whole_plans(self._reheats())

    def _starts(
        self, until: float, designer_for: Callable[[int], Designer]
    ) -> Iterator[Callable[[], Entry]]:
        share = until / _START_ROUNDS
        for number in range(_MAX_STARTS):
            if number and self._pace.progress > until - share / 2:
                return
            best = self._best
            lacks_vans = best.entry is not None and best.entry.value.lacks_vans
            count = count_to_try(number, len(best.design.postings.vans), lacks_vans, self._counts)
            spare = vans_to_keep_back(number, best.problem, self._counts)
            yield self._start(designer_for(count), count, spare, share)

    def _start(
        self, designer: Designer, count: int, spare: int, share: float
    ) -> Callable[[], Entry]:
        effort, rng = self._pace.effort(_Steps.start, share), self._pace.rng()
        return lambda: Entry(designer.start(count, spare, effort, rng), designer)

    def _reheats(self) -> Iterator[Callable[[], Entry]]:
        def reheated(entry: Entry, effort: Effort, rng: Rng) -> Entry:
            return entry._replace(draft=entry.designer.reheat(entry.draft, effort, rng))

        tasks = 2 if self._run.repeatable else self._run.threads
        for entry in islice(self._entries_to_improve(), tasks):
            effort = self._pace.effort(_Steps.start, _Shares.reheat)
            yield partial(reheated, entry, effort, self._pace.rng())

    def _improve(self, until: float, sketcher: Designer | None = None) -> Iterator[object]:
        """Redesigns regions, more slowly whenever they stop gaining."""
        for slowing in range(_SLOWINGS + 1):
            if not sketcher and not self._best.problem.is_resizable:
                yield from self._other_counts(Limits(until))
            patience = _IDLE_TASKS + _IDLE_TASKS_PER_DISTRICT * len(self._best.design.postings.vans)
            redesign = partial(self._redesign, _Steps.region * 2**slowing, until)
            yield from self._driver.regions(
                redesign, self._entries_to_improve(), Limits(until, patience)
            )

    def _redesign(self, steps: float, until: float, entry: Entry) -> Callable[[], _Patches]:
        effort = self._pace.effort(steps, max(until - self._pace.progress, _Shares.least))
        counts, rng = self._counts, self._pace.rng()
        return lambda: _Patches(
            redesigned(entry.designer, entry.draft, counts, effort, rng), counts
        )

    def _entries_to_improve(self) -> Iterator[Entry]:
        """The best; or at times the nearest plan that would be cheaper if it kept the rules."""
        while leaders := self._driver.leaders:
            best, *others = leaders
            rivals = [other for other in others if other.value[-1] < best.value[-1]]
            is_rivals_turn = rivals and self._pace.random.random() < _RIVAL_SHARE
            yield (rivals[0] if is_rivals_turn else best).draft

    def _other_counts(self, limits: Limits) -> Iterator[object]:
        """Where no region can gain or lose a van, whole plans do: one fewer and one more than the
        best has, for as long as that finds a better one."""
        tried: set[int] = set()
        while True:
            count = len(self._best.design.postings.vans)
            others = [
                own for own in (count - 1, count + 1) if own in self._counts and own not in tried
            ]
            if not others:
                return
            tried |= {count, *others}
            starts = (
                self._start(self._designers.designer(own), own, 0, _Shares.other_count)
                for own in others
            )
            yield from self._driver.whole_plans(starts, limits)

    def _on_all_days(self) -> Iterator[None]:
        if not self._run.halted:
            self.holdout.reveal(self._best.design)
            self._designers.fit_all_but(NO_DAYS)
            yield from self._carry_over()

    def _carry_over(self) -> Iterator[None]:
        """The two best plans get new tours, once the sample or the nodes have changed."""
        if self._run.halted:
            return
        for entry in self._driver.restart()[:2]:
            designer = self._designers.designer(entry.size)
            draft = designer.carried_over(entry.draft, entry.designer, self._pace.rng())
            self._offer_with_any_vans(draft, designer)
        yield None

    def _offer_with_any_vans(self, draft: Draft, designer: Designer) -> None:
        if not self._run.halted:  # or else its tours may have been cut short
            self._driver.offer(Entry(draft, designer))
            self._driver.offer(Entry(designer.reposted(draft, self._pace.rng()), designer))

    @property
    def _share_for_a_test(self) -> float:
        may_change_vans = len(self._counts) > 1 or len(self._city.fleet.kinds) > 1
        may_need_one = may_change_vans or self.holdout.unfitted is None
        return _Shares.test if may_need_one and len(self.holdout.days) else 0

    def _test_the_fleet(self) -> Iterator[None]:
        """Vans that were chosen with the days that are set aside get a design without those."""
        best, run, days = self._best, self._run, self.holdout.days
        if not len(days) or best.unfitted is not None or run.overdue[0]:
            return
        sample = self._designers.sample_without(days)
        designer = Designer(best.problem.without(days), sample, run.overdue)
        labels = best.problem.labels_of_nodes(best.design.labels)
        effort = self._pace.effort(_Steps.region, _Shares.test)
        draft = designer.remade(labels, best.design.postings, effort, self._pace.rng())
        self.holdout.unfitted = Entry(draft, designer).design
        self._set_best(best.problem, best.design, best.entry)
        yield None

    def _smooth(self) -> Iterator[object]:
        if self._run.halted or not self._driver.leaders:
            return
        coarse, pace = self._driver.restart()[0], self._pace
        problem = coarse.designer.problem.detailed(coarse.design.labels)
        designer = Designer(problem, self._designers.sample, self._run.halt)
        self._driver.offer(
            Entry(designer.carried_over(coarse.draft, coarse.designer, pace.rng()), designer)
        )
        middles = [
            k
            for _ in range(_SMOOTHED_TOGETHER)
            for k in pace.random.permutation(coarse.size).tolist()
        ]
        # Half of them fit in the time at the least.
        share = 2 * (1 - _Ends.design) * self._run.threads / len(middles)

        def smoothing(entry: Entry) -> Callable[[], _Patches]:
            first, effort, rng = middles.pop(), pace.effort(_Steps.smoothing, share), pace.rng()
            return lambda: _Patches(
                [designer.smooth(entry.draft, first, _SMOOTHED_TOGETHER, effort, rng)], self._counts
            )

        yield from self._driver.regions(smoothing, islice(self._entries_to_improve(), len(middles)))

    def _set_best(self, problem: Problem, design: Design, entry: Entry | None) -> None:
        self._best = Best(problem, design, entry, self.holdout.stand_in(design))
