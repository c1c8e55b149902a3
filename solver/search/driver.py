"""The one loop of the `auto` searches: it runs tasks on the threads, and keeps the best plans.

A model says what a plan is worth, how to start one, and how to design a region of one again.
"""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import NamedTuple

from solver.compiled.kernels import Rng, new_rng
from solver.run import Run
from solver.search.drafts import Draft, Patch
from solver.search.tasks import Leader, Task, Value

Work = Callable[[Task], Draft | Patch]  # a whole plan, or a patch for the task's draft


class Phase(NamedTuple):
    """It begins no more tasks once `until`, `tasks` or `patience` is reached."""

    steps: float  # of each task
    until: float = 1  # the search's progress
    tasks: float = math.inf
    patience: float = math.inf  # tasks with no gain
    share: float = 0  # of the search's time, for one task; by default all that the phase has left


class _Pacing:
    """How the time is shared out, and when a search has converged."""

    start_rounds, most_starts = 3, 24  # the starts share their time as if each thread made so many
    idle_tasks, idle_tasks_per_district = 20, 5  # after which the effort doubles
    doublings = 3  # after which the search has converged
    gain = 1e-5  # of the cost; less is no gain
    least_share, most_of_what_is_left = 0.01, 0.45  # of the time, for one task


class Driver:
    """A repeatable run counts tasks, and never reads the clock."""

    def __init__(self, run: Run, seed: int, value: Callable[[Draft], Value]) -> None:
        self._run, self._seed, self._value = run, seed, value
        self._seconds, self._streams = run.remaining, itertools.count()
        self._leaders: dict[int, Leader] = {}
        self._begun = self._gained_at = 0

    def run(self, work: Work, phase: Phase) -> Iterator[Draft | None]:
        """Yields each task's plan, once it has been offered. A patch is applied to whichever plan
        of that size leads when it is ready."""

        def done(task: Task) -> tuple[Task, Draft | Patch]:
            return task, work(task)

        for task, result in self._run.each(partial(done, task) for task in self._tasks(phase)):
            draft: Draft | Patch | None = result
            if isinstance(draft, Patch):
                draft = draft.applied_to(self._leaders[task.draft.size].draft)
            if draft:
                self.offer(draft)
            yield draft

    def starts(self, work: Work, steps: float, share: float) -> Iterator[Draft | None]:
        """For a `share` of what is left of the search."""
        each = share * (1 - self.progress) / _Pacing.start_rounds
        until = self.progress + (_Pacing.start_rounds - 0.5) * each
        yield from self.run(work, Phase(steps, until, _Pacing.most_starts, share=each))

    def improve(self, work: Work, steps: float, until: float) -> Iterator[Draft | None]:
        """More slowly whenever the tasks stop gaining."""
        for doubling in range(_Pacing.doublings + 1):
            patience = _Pacing.idle_tasks + _Pacing.idle_tasks_per_district * self.best.size
            yield from self.run(work, Phase(steps * 2**doubling, until, patience=patience))

    def offer(self, draft: Draft) -> None:
        value, known = self._value(draft), self._leaders.get(draft.size)
        if known is None or (*value[:-1], value[-1] + _Pacing.gain * abs(value[-1])) < known.value:
            self._gained_at = self._run.iterations
        if known is None or value < known.value:
            self._leaders[draft.size] = Leader(value, draft)

    def restart(self, drafts: Iterable[Draft] = ()) -> None:
        """Forgets the leaders, since the next plans are not to be compared with them."""
        self._leaders = {}
        for draft in drafts:
            self.offer(draft)

    @property
    def leaders(self) -> list[Leader]:
        """The best plan of each size, and the very best first."""
        return sorted(self._leaders.values(), key=lambda leader: leader.value)

    @property
    def best(self) -> Draft:
        return self.leaders[0].draft

    @property
    def progress(self) -> float:
        """From 0 to 1."""
        if self._run.max_iterations:
            return self._begun / self._run.max_iterations
        return 1 - self._run.remaining / (self._seconds or 1)

    def rng(self) -> Rng:
        return new_rng(self._seed, next(self._streams))

    def task(self, phase: Phase, number: int = 0) -> Task:
        share = max(phase.share or phase.until - self.progress, _Pacing.least_share)
        most = max(_Pacing.most_of_what_is_left, phase.share)
        seconds = min(share * self._seconds, most * self._run.remaining)
        seconds = math.inf if self._run.repeatable else seconds + 1e-3
        return Task(number, self.leaders, phase.steps, seconds, self.rng())

    def _tasks(self, phase: Phase) -> Iterator[Task]:
        """Each is made only when a thread is free, so it builds on the results before it."""
        self._gained_at = self._run.iterations
        for number in itertools.count():
            is_idle = self._run.iterations - self._gained_at > phase.patience
            if self._begun and (is_idle or number >= phase.tasks or self.progress >= phase.until):
                return
            task = self.task(phase, number)
            self._begun += 1
            yield task
