"""How far a search has come, what its next task may take, and where that gets its luck."""

import itertools
from typing import NamedTuple

import numpy as np

from solver.compiled.kernels import Rng, new_rng
from solver.run import Run

_MOST_OF_WHAT_IS_LEFT = 0.45  # of the time, for one task
_LEAST_SECONDS = 0.01


class Effort(NamedTuple):
    """A task ends with whichever is used up first."""

    steps: float  # for each node
    seconds: float = np.inf


class Pace:
    """In a repeatable run it counts tasks, and never reads the clock."""

    def __init__(self, run: Run, seed: int) -> None:
        self.random = np.random.default_rng(seed)  # for the choices that are made between tasks
        self.begun = 0  # tasks
        self._run, self._seed, self._streams = run, seed, itertools.count()
        self._seconds = run.remaining

    @property
    def progress(self) -> float:
        """From 0 to 1."""
        if self._run.max_iterations:
            return self.begun / self._run.max_iterations
        return 1 - self._run.remaining / (self._seconds or 1)

    def effort(self, steps: float, share: float) -> Effort:
        """For a task that may take that share of the search's time."""
        if self._run.repeatable:
            return Effort(steps)
        seconds = min(share * self._seconds, _MOST_OF_WHAT_IS_LEFT * self._run.remaining)
        return Effort(steps, max(seconds, _LEAST_SECONDS))

    def rng(self) -> Rng:
        """A new stream, for one task."""
        return new_rng(self._seed, next(self._streams))
