"""The five published tabu searches."""

from collections.abc import Callable

import numpy as np

from solver.arrays import Ints
from solver.models.balanced.grasp.neighbourhoods import (
    NO_SCORE,
    Tabu,
    best_move,
    make_move,
    pair_steps,
    two_steps,
)
from solver.models.balanced.parameters import LocalSearch
from solver.partition.even.moves import undo
from solver.partition.even.score import Score, better, score
from solver.partition.even.state import new_state
from solver.partition.graph import link_ends
from solver.partition.state import State

Scored = tuple[Score, Ints]

_LAST_ITERATIONS = (5, 3, 2)  # from each kept plan, the best first: the thesis's Appendix IV
_KEPT_PLANS = len(_LAST_ITERATIONS)
_CHANCE_KEPT = 0.8  # by a district each time it is drawn for a pair


def improve(
    state: State,
    name: LocalSearch,
    iterations: int,
    tenure: int,
    random: np.random.Generator,
    halt: Ints,
) -> Scored:
    """Searches from `state`, then makes a last attempt, with 1-S, on the three best plans."""
    kept = TabuSearch(state, tenure, random, halt).run(name, iterations)
    if name != "k_steps_pair" and not halt[0]:
        for (_, labels), last in zip(list(kept), _LAST_ITERATIONS, strict=False):
            search = TabuSearch(new_state(state.graph, labels), tenure, random, halt)
            kept += search.run("one_step", last)
    return min(kept, key=rank)


def rank(plan: Scored) -> tuple[float, ...]:
    """Rounded, so that the dispersion decides between equal objectives."""
    return tuple(round(value, 9) for value in plan[0])


class TabuSearch:
    def __init__(self, state: State, tenure: int, random: np.random.Generator, halt: Ints) -> None:
        self._state, self._random, self._halt = state, random, halt
        count = len(state.members)
        free_at = np.zeros((len(state.labels), count), np.int32)
        self._tabu = Tabu(free_at, 0, tenure, self._score())
        self._chances = np.full(count, 1 / count)
        self._ends = link_ends(state.graph)

    def run(self, name: LocalSearch, iterations: int) -> list[Scored]:
        """The three best plans met, the best first."""
        state = self._state
        step: Callable[[], None] = getattr(self, f"_{name}")
        kept = [(self._score(), state.labels.copy())]
        for iteration in range(iterations if len(state.members) > 1 else 0):
            if self._halt[0]:
                break
            self._tabu = self._tabu._replace(iteration=iteration, best=kept[0][0])
            step()
            moves = state.journal[: state.counters["moves"][0]]
            self._tabu.free_at[moves["node"], moves["source"]] = iteration + self._tabu.tenure + 1
            state.counters["moves"] = 0
            found = self._score()
            if (len(kept) < _KEPT_PLANS or better(found, kept[-1][0])) and not any(
                np.array_equal(state.labels, labels) for _, labels in kept
            ):
                kept = sorted([*kept, (found, state.labels.copy())], key=rank)[:_KEPT_PLANS]
        return kept

    def _one_step(self) -> None:
        _, node, target = best_move(self._state, self._tabu, self._bar(), self._halt)
        if node >= 0:
            make_move(self._state, node, target)

    def _two_steps(self) -> None:
        two_steps(self._state, self._tabu, self._bar(), self._halt)

    def _k_steps_pair(self) -> None:
        pair_steps(self._state, self._tabu, self._bar(), self._pair(), self._halt)

    def _hyperheuristic(self) -> None:
        (self._one_step if self._random.random() < 0.5 else self._k_steps_pair)()

    def _two_iterations(self) -> None:
        state, bar = self._state, self._bar()
        single, node, target = best_move(state, self._tabu, bar, self._halt)
        paired = pair_steps(state, self._tabu, bar, self._pair(), self._halt)
        if node >= 0 and not better(paired, single):
            undo(state, 0)
            make_move(state, node, target)

    def _pair(self) -> tuple[int, int]:
        """A random district and a random neighbour. Both become less likely to be drawn."""
        chances, labels = self._chances, self._state.labels
        first = min(int(np.searchsorted(chances.cumsum(), self._random.random())), len(chances) - 1)
        here, there = self._ends
        adjacent = np.bincount(labels[there[labels[here] == first]], minlength=len(chances))
        adjacent[first] = 0
        if not adjacent.any():  # an island; a pair with no common border has no moves
            adjacent[first - 1] = 1
        second = int(self._random.choice(np.flatnonzero(adjacent)))
        chances[[first, second]] *= _CHANCE_KEPT
        chances += (1 - chances.sum()) / len(chances)
        return first, second

    def _score(self) -> Score:
        return score(self._state.graph.rules, self._state.districts)

    def _bar(self) -> Score:
        """What a step must beat: it may be worse, but not further outside the limits."""
        return self._score()[0], *NO_SCORE[1:]
