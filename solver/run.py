"""One search's clock and threads."""

import math
import os
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from itertools import islice
from typing import Any, Literal, Self, TypeVar

import numpy as np
from pydantic import BaseModel, Field

from solver.plan import Outcome, Plan

T = TypeVar("T")
StoppedBy = Literal["time_limit", "max_iterations", "converged", "cancelled"]

_TICK_SECONDS = 0.01
_PROGRESS_SECONDS = 0.2
# With `max_iterations`, task k is made after task k - 4 has ended, whatever the thread count.
_REPEATABLE_WINDOW = 4


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Progress(BaseModel):
    fraction: float = Field(ge=0, le=1)
    phase: str = Field(
        description="queued, compiling, preparing, travel_times, searching, reporting or done."
    )
    best_objective: float | None = None


class Run:
    """Raises `halt` at the deadline or on a cancel. Kernels poll it and return what they have."""

    def __init__(
        self,
        seconds: float = math.inf,
        max_iterations: int | None = None,
        threads: int = 1,
        started: float | None = None,
        should_stop: Callable[[], bool] | None = None,
        on_progress: Callable[[Progress], None] | None = None,
    ) -> None:
        self.threads = threads
        self.halt = np.zeros(1, np.uint8)
        self.cancelled = np.zeros(1, np.uint8)
        self.overdue = np.zeros(1, np.uint8)  # raised when even reporting must hurry
        self.resume: Plan | None = None  # the best plan of an earlier try at the same job
        self.before: Outcome | None = None  # the plan that a realignment starts from, as it scores
        self.iterations = 0
        self.stopped_by: StoppedBy | None = None
        self.phase = "preparing"
        self.best_objective: float | None = None
        self._seconds = seconds
        self._reserved = 0.0
        self.max_iterations = max_iterations
        self._started = time.monotonic() if started is None else started
        self._should_stop = should_stop
        self._on_progress = on_progress
        self._pool = ThreadPoolExecutor(threads, "search")
        self._over = threading.Event()
        self._watcher = threading.Thread(target=self._watch, name="watcher", daemon=True)
        self._failure: BaseException | None = None

    def __enter__(self) -> Self:
        self._watcher.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.halt[0] = 1
        self._over.set()
        self._pool.shutdown(cancel_futures=True)
        self._watcher.join()
        if self._failure:
            raise self._failure

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._started

    @property
    def remaining(self) -> float:
        """The seconds left for searching."""
        return max(self._seconds - self._reserved - self.elapsed, 0)

    @property
    def repeatable(self) -> bool:
        """If so, no choice may depend on the clock or on the thread count."""
        return self.max_iterations is not None

    @property
    def halted(self) -> bool:
        return bool(self.halt[0])

    def reserve(self, seconds: float) -> None:
        """Keeps this much of the time limit for reporting, up to half of it."""
        self._reserved = min(max(self._reserved, seconds), self._seconds / 2)

    def stop(self, reason: StoppedBy) -> None:
        """The first reason stands."""
        self.stopped_by = self.stopped_by or reason
        self.halt[0] = 1

    def each(self, tasks: Iterable[Callable[[], T]], independent: bool = False) -> Iterator[T]:
        """Runs tasks on the threads, an iteration each, and yields what they return.

        A task is drawn from `tasks` only when there is room for it, so it may build on the
        results before it, unless the tasks are `independent`. The run's first task always runs.
        """
        window = self.threads
        if self.repeatable:
            window = 4 * self.threads if independent else _REPEATABLE_WINDOW
        source = iter(tasks)
        running: list[Future[T]] = []
        while True:
            running += map(self._pool.submit, islice(source, self._room(window, len(running))))
            if not running:
                break
            if not self.repeatable:
                wait(running, return_when=FIRST_COMPLETED)
                running.sort(key=lambda future: not future.done())
            result = running.pop(0).result()
            self.iterations += 1
            yield result
        if self.iterations == self.max_iterations:
            self.stop("max_iterations")

    def map(self, function: Callable[[Any], T], items: Iterable[Any]) -> Iterator[T]:
        """Runs work that is no iteration on the threads. It is done whether or not `halt` is up."""
        return self._pool.map(function, items)

    def _room(self, window: int, running: int) -> int:
        begun = self.iterations + running
        if self.halted:
            return int(begun == 0)
        return min(window - running, (self.max_iterations or begun + window) - begun)

    def _watch(self) -> None:
        told = -math.inf
        try:
            while not self._over.is_set():
                if self._should_stop and self._should_stop():
                    self.stop("cancelled")
                    self.cancelled[0] = self.overdue[0] = 1
                elif self.remaining <= 0:
                    self.stop("time_limit")
                    self.overdue[0] = self.elapsed > self._seconds
                if self._on_progress and self.elapsed > told + _PROGRESS_SECONDS:
                    told = self.elapsed
                    self._on_progress(self._progress())
                self._over.wait(_TICK_SECONDS)
        except BaseException as error:  # a caller's callback; raised again on the caller's thread
            self._failure = error
            self.stop("cancelled")

    def _progress(self) -> Progress:
        done = max(
            self.elapsed / self._seconds, self.iterations / (self.max_iterations or math.inf)
        )
        return Progress(
            fraction=min(done, 0.99), phase=self.phase, best_objective=self.best_objective
        )
