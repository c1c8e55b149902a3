"""GRASP: build a plan, bring it inside the limits, improve it, and start again."""

from collections.abc import Iterator
from functools import partial
from itertools import count

import numpy as np

from solver.arrays import Ints
from solver.city.districting import Design
from solver.city.fleet import Postings
from solver.compiled.kernels import Rng, new_rng
from solver.models.balanced.grasp.allocation import allocate
from solver.models.balanced.grasp.feasibility import reallocate
from solver.models.balanced.grasp.seeds import Seeder
from solver.models.balanced.grasp.tabu import Scored, improve, rank
from solver.models.balanced.problem import Problem
from solver.models.interface import Found
from solver.partition.even.anneal import anneal
from solver.partition.even.costs import STAGE
from solver.partition.even.score import score
from solver.partition.even.state import new_state
from solver.partition.graph import Graph
from solver.partition.state import State
from solver.run import Run

# The thesis's Table 5.3. For up to so many stops: draws of a feasibility rule, tabu iterations,
# and free stops inspected around a seed.
_BUDGETS = (
    (50, 15, 40, 5),
    (200, 25, 40, 10),
    (450, 25, 40, 15),
    (1000, 30, 50, 25),
    (1300, 40, 60, 25),
)
_LARGEST_BUDGET = (40, 70, 35)
_FRUITLESS_STARTS = 500
_NEAREST_PER_SHARE = 8
_MENDING_ROUNDS = 40


def grasp_tabu(problem: Problem, graph: Graph, run: Run) -> Iterator[Found]:
    """An iteration is one start."""
    grasp = Grasp(problem, graph, run.halt)
    best: tuple[tuple[float, ...], Found] | None = None
    improved_at, one_depot = 0, Postings.alike(problem.districts)
    for plan in run.each((partial(grasp.start, k) for k in count()), independent=True):
        if best is None or rank(plan) < best[0]:
            (outside, objective, _), labels = plan
            best = rank(plan), Found(objective, not outside, Design(labels, one_depot))
            improved_at = run.iterations
        yield best[1]
        if run.iterations - improved_at >= _FRUITLESS_STARTS:
            return


class Grasp:
    def __init__(self, problem: Problem, graph: Graph, halt: Ints) -> None:
        self._parameters, self._graph, self._halt = problem.parameters, graph, halt
        self._seeder, self._count = Seeder(problem), problem.districts
        self._draws, self._iterations, self._inspected = next(
            (row[1:] for row in _BUDGETS if problem.stops <= row[0]), _LARGEST_BUDGET
        )

    def start(self, number: int) -> Scored:
        asked, halt = self._parameters, self._halt
        random, rng = np.random.default_rng([asked.seed, number]), new_rng(asked.seed, number)
        state = new_state(self._graph, self._construct(number, random, rng))
        state = reallocate(state, asked.tabu_tenure, self._draws, random, halt)
        _mend(state, rng, halt)
        return improve(state, asked.local_search, self._iterations, asked.tabu_tenure, random, halt)

    def _construct(self, number: int, random: np.random.Generator, rng: Rng) -> Ints:
        methods = self._parameters.seed_methods
        seeds = self._seeder.choose(methods[number % len(methods)], random)
        nearest = np.array([self._nearest(seed) for seed in seeds], np.int64)
        return allocate(self._graph, seeds, nearest, self._inspected, rng)

    def _nearest(self, seed: int) -> Ints:
        times = self._seeder.times_from(seed)
        size = _NEAREST_PER_SHARE * len(times) // self._count + self._inspected
        nearest = np.argpartition(times, min(size, len(times)) - 1)[:size]
        return np.asarray(nearest[np.argsort(times[nearest], kind="stable")])


def _mend(state: State, rng: Rng, halt: Ints) -> None:
    """Anneals a start until it is inside the limits, and no further.

    The papers discard such a start. But they have no band around the mean workload and no
    contiguity, and with those nearly every start would be discarded.
    """
    stage = np.zeros(1, STAGE)
    stage["sweeps"], stage["temperature"], stage["border_weight"] = 25, 0.005, 0.005
    stage["workload_sharpness"], stage["diameter_sharpness"], stage["penalty"] = 1, 4, 4
    stage["mean_diameter_weight"], stage["exchange_share"] = 0.4, 0.1
    stage["max_penalty_rise"] = 4
    for _ in range(_MENDING_ROUNDS):
        if halt[0] or not score(state.graph.rules, state.districts)[0]:
            return
        anneal(state, stage, rng, halt)
