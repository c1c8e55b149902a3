"""A task is one iteration of a search: a start, or a new design for a part of a plan."""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solver.compiled.kernels import Rng
from solver.search.drafts import Draft

# How far a plan is outside its rules, the gravest first, and last its cost. Lower is better.
Value = tuple[float, ...]

_RIVAL_SHARE = 0.4  # of the tasks
_STAGES = 20  # of a run of annealing
_FIRST_STEPS, _STEP_GROWTH = 200, 4  # a run against the clock feels its way to a stage's length


class Leader(NamedTuple):
    value: Value
    draft: Draft


def contenders(leaders: list[Leader]) -> list[Draft]:
    """The best plan, and any rival: the next that would be cheaper if it kept the rules. So a fleet
    with a van fewer gets the chance to be mended."""
    best, *others = leaders
    return [best.draft, *[own.draft for own in others if own.value[-1] < best.value[-1]][:1]]


@dataclass(frozen=True)
class Task:
    """Its result depends on this alone, so it may run on any thread."""

    number: int  # in its phase
    leaders: list[Leader]  # the best plan of each size so far, and the very best first
    steps: float  # for each node. It ends when these are used up, or its seconds
    seconds: float
    rng: Rng

    @cached_property
    def random(self) -> np.random.Generator:
        return np.random.default_rng(self.rng + 2)

    @cached_property
    def draft(self) -> Draft:
        """The plan to work on: the best, or at times its rival."""
        best, *rival = contenders(self.leaders)
        return rival[0] if rival and self.random.random() < _RIVAL_SHARE else best

    def stages(self, nodes: int) -> Iterator[tuple[float, int]]:
        return paced(self.steps * nodes, self.seconds, _STAGES)


def paced(all_steps: float, seconds: float, stages: int) -> Iterator[tuple[float, int]]:
    """For a run of annealing that ends with its steps or its seconds, in about so many `stages`.
    Before each, it yields the share of the run that is over, and the stage's steps."""
    began, done, share = time.perf_counter(), 0, 0.0
    steps = np.inf if seconds == np.inf else _FIRST_STEPS
    while share < 1:
        steps = max(int(min(steps, all_steps / stages)), 1)
        yield share, steps
        done += steps
        share = max(done / all_steps, (time.perf_counter() - began) / seconds)
        steps = min(_STEP_GROWTH * steps, done / share / stages) + 0.5
