"""Runs a search's tasks on the threads, and keeps the best plans that they find.

A model says what a plan is worth, and makes the tasks. A task is an iteration. It gives a whole
plan, or a patch for a few districts of one, and depends only on what it was made with.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import Generic, NamedTuple, Protocol, TypeVar

from solver.run import Run
from solver.search.pace import Pace

Draft = TypeVar("Draft")
Result = TypeVar("Result")
# How far a plan is outside its rules, the gravest first, and last its cost. Lower is better.
Value = tuple[float, ...]

_GAIN = 1e-5  # of the cost; less is no gain


class Patch(Protocol[Draft]):
    def applied_to(self, draft: Draft) -> Draft | None:
        """None if the plan has changed too much since the patch's task was made."""


class Leader(NamedTuple, Generic[Draft]):
    value: Value
    draft: Draft


class Limits(NamedTuple):
    """No more tasks are begun once either is reached."""

    until: float = math.inf  # the search's progress
    patience: float = math.inf  # iterations with no gain


NO_LIMITS = Limits()


class Driver(Generic[Draft]):
    """Plans of each `size`, such as a number of districts, have a leader of their own."""

    def __init__(
        self,
        run: Run,
        seed: int,
        value: Callable[[Draft], Value],
        size: Callable[[Draft], int] = lambda _: 0,
    ) -> None:
        self.pace = Pace(run, seed)
        self._run, self._value, self._size = run, value, size
        self._leaders: dict[int, Leader[Draft]] = {}
        self._has_restarted = False
        self._gained_at = 0

    @property
    def leaders(self) -> list[Leader[Draft]]:
        """The best first."""
        return sorted(self._leaders.values(), key=lambda leader: leader.value)

    @property
    def best(self) -> Draft:
        return self.leaders[0].draft

    def offer(self, draft: Draft) -> None:
        if self._run.halted and self._has_restarted and not self._leaders:
            return  # its task may have been cut short, and there is nothing to judge it by
        size, value = self._size(draft), self._value(draft)
        known = self._leaders.get(size)
        if known is None or (*value[:-1], value[-1] * (1 + _GAIN)) < known.value:
            self._gained_at = self._run.iterations
        if known is None or value < known.value:
            self._leaders[size] = Leader(value, draft)

    def restart(self) -> list[Draft]:
        """Forgets the leaders, since the next plans are not to be compared with them, and returns
        them."""
        drafts = [leader.draft for leader in self.leaders]
        self._leaders, self._has_restarted = {}, True
        return drafts

    def whole_plans(
        self, tasks: Iterable[Callable[[], Draft | None]], limits: Limits = NO_LIMITS
    ) -> Iterator[Draft | None]:
        """Yields each task's plan, once it has been offered."""
        for draft in self._results(tasks, limits):
            if draft is not None:
                self.offer(draft)
            yield draft

    def regions(
        self,
        redesign: Callable[[Draft], Callable[[], Patch[Draft]]],
        drafts: Iterable[Draft],
        limits: Limits = NO_LIMITS,
    ) -> Iterator[Draft | None]:
        """The same for tasks that `redesign` a part of each of `drafts`, which are leaders. A patch
        is applied to whichever plan of that size leads when it is ready."""

        def task_for(draft: Draft) -> Callable[[], tuple[int, Patch[Draft]]]:
            size, task = self._size(draft), redesign(draft)
            return lambda: (size, task())

        for size, patch in self._results(map(task_for, drafts), limits):
            patched = patch.applied_to(self._leaders[size].draft)
            if patched is not None:
                self.offer(patched)
            yield patched

    def _results(self, tasks: Iterable[Callable[[], Result]], limits: Limits) -> Iterator[Result]:
        """A task is made only when a thread is free, so it builds on the results before it."""
        run, pace, source = self._run, self.pace, iter(tasks)
        self._gained_at = run.iterations

        def next_task() -> Callable[[], Result] | None:
            if pace.progress >= limits.until or run.iterations - self._gained_at > limits.patience:
                return None
            task = next(source, None)
            pace.begun += task is not None
            return task

        return run.each(iter(next_task, None))
