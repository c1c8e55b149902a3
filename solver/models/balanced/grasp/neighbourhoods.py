"""The three neighbourhoods that the tabu searches are made of.

Each makes only steps that beat `bar`, and leaves its moves in the state's journal.
"""

from typing import NamedTuple

import numpy as np

from solver.arrays import Ints
from solver.compiled.kernels import halted, inlined, kernel, lean
from solver.partition.contiguity import cut_off
from solver.partition.even.moves import commit, try_move, undo
from solver.partition.even.score import Score, better, score
from solver.partition.graph import touches
from solver.partition.moves import can_move
from solver.partition.state import State

NO_SCORE = (1e30, 1e30, 1e30)


class Tabu(NamedTuple):
    free_at: Ints  # (nodes, districts): the iteration from which a node may go back there
    iteration: int
    tenure: int
    best: Score  # a tabu move is allowed if it beats this


@lean
def best_move(state: State, tabu: Tabu, bar: Score, halt: Ints) -> tuple[Score, int, int]:
    """1-S: the best move of a node to an adjacent district, if it beats `bar`; else node -1."""
    graph, chosen, to = state.graph, -1, -1
    just_moved = state.journal[0].node if state.counters[0].moves else -1
    for node in range(len(state.labels)):
        if halted(halt):
            break
        for index in range(graph.first[node], graph.first[node + 1]):
            target = _new_target(state, node, index)
            if target >= 0 and node != just_moved:
                found = _score_move(state, node, target)
                if better(found, bar) and _allowed(tabu, node, target, found):
                    if cut_off(state, node):
                        break
                    bar, chosen, to = found, node, target
    return bar, chosen, to


@lean
def make_move(state: State, node: int, target: int) -> None:
    try_move(state, node, target)
    commit(state, node, target)


@lean
def two_steps(state: State, tabu: Tabu, bar: Score, halt: Ints) -> None:
    """2-S: the move, feasible or not, that leads to the best second move.

    The second is made too only where the first takes the plan further outside its limits.
    """
    graph, least, chosen = state.graph, bar, (-1, -1, -1, -1)
    for node in range(len(state.labels)):
        for index in range(graph.first[node], graph.first[node + 1]):
            target = _new_target(state, node, index)
            if target < 0 or halted(halt) or cut_off(state, node):
                continue
            make_move(state, node, target)
            found, second, to = best_move(state, tabu, least, halt)
            undo(state, 0)
            if second >= 0 and _allowed(tabu, node, target, found):
                least, chosen = found, (node, target, second, to)
    if chosen[0] >= 0:
        make_move(state, chosen[0], chosen[1])
        if score(graph.rules, state.districts)[0] > bar[0]:
            make_move(state, chosen[2], chosen[3])


@kernel
def pair_steps(state: State, tabu: Tabu, bar: Score, pair: tuple[int, int], halt: Ints) -> Score:
    """k-S/P: k best moves or exchanges between two districts, kept up to the best plan of them."""
    steps = max(max(state.districts[pair[0]].size, state.districts[pair[1]].size) // 2, 1)
    free_at = np.zeros(len(state.labels), np.int64)  # tabu within these steps
    fronts = np.empty((2, state.members.shape[1]), np.int64)
    least, keep = NO_SCORE, 0
    for step in range(steps):
        found, node, partner = _best_in_pair(state, tabu, bar, pair, (fronts, free_at, step), halt)
        if node < 0:
            break
        for moved in (node, partner):
            if moved >= 0:
                make_move(state, moved, pair[0] + pair[1] - state.labels[moved])
                free_at[moved] = step + tabu.tenure + 1
        if better(found, least):
            least, keep = found, state.counters[0].moves
    undo(state, keep)
    return score(state.graph.rules, state.districts) if keep else NO_SCORE


@lean
def _best_in_pair(
    state: State,
    tabu: Tabu,
    bar: Score,
    pair: tuple[int, int],
    steps: tuple[Ints, Ints, int],
    halt: Ints,
) -> tuple[Score, int, int]:
    """The best step: its score, its node, and the node's partner or -1."""
    fronts, free_at, step = steps
    sizes = _front(state, pair[0], pair[1], fronts[0]), _front(state, pair[1], pair[0], fronts[1])
    least, chosen, entries = bar, (-1, -1), state.counters[0].moves
    for side in range(2):
        source, target = pair[side], pair[1 - side]
        for node in fronts[side, : sizes[side]]:
            if halted(halt) or not can_move(state, node, target) or cut_off(state, node):
                continue
            is_free = free_at[node] <= step and tabu.free_at[node, target] <= tabu.iteration
            whole, found = _score_in_pair(state, node, target)
            if better(found, least) and (is_free or better(whole, tabu.best)):
                least, chosen = found, (node, -1)
            if side:
                continue
            commit(state, node, target)
            for partner in fronts[1, : sizes[1]]:
                whole, found = _score_in_pair(state, partner, source)
                both_free = (
                    is_free
                    and free_at[partner] <= step
                    and tabu.free_at[partner, source] <= tabu.iteration
                )
                if (
                    better(found, least)
                    and (both_free or better(whole, tabu.best))
                    and touches(state.graph, state.labels, partner, source)
                    and not cut_off(state, partner)
                ):
                    least, chosen = found, (node, partner)
            undo(state, entries)
    return least, chosen[0], chosen[1]


@lean
def _score_move(state: State, node: int, target: int) -> Score:
    try_move(state, node, target)
    source, entry = state.labels[node], state.counters[0].moves
    districts, kept = state.districts, state.saved[entry]
    kept[0], kept[1] = districts[source], districts[target]
    districts[source], districts[target] = state.trial[0], state.trial[1]
    found = score(state.graph.rules, districts)
    districts[source], districts[target] = kept[0], kept[1]
    return found


@inlined
def _score_in_pair(state: State, node: int, target: int) -> tuple[Score, Score]:
    """The plan's score, which aspiration compares with the best plan's; and the one that ranks a
    pair's steps, in which ties go to the smaller difference between the two workloads."""
    whole = _score_move(state, node, target)
    without, joined = state.trial[0], state.trial[1]
    gap = abs(without.service + without.haul - joined.service - joined.haul)
    return whole, (whole[0], whole[1], gap)


@inlined
def _new_target(state: State, node: int, index: int) -> int:
    """The district at the end of link `index`, or -1 if it is no option or was one already."""
    graph = state.graph
    target = np.int64(state.labels[graph.links[index].node])
    if not can_move(state, node, int(target)):
        return -1
    for earlier in range(graph.first[node], index):
        if state.labels[graph.links[earlier].node] == target:
            return -1
    return int(target)


@inlined
def _allowed(tabu: Tabu, node: int, target: int, found: Score) -> bool:
    return bool(tabu.free_at[node, target] <= tabu.iteration) or better(found, tabu.best)


@inlined
def _front(state: State, k: int, other: int, front: Ints) -> int:
    """Lists district k's nodes that are adjacent to `other`, and returns their number."""
    count = 0
    for node in state.members[k, : state.districts[k].size]:
        if touches(state.graph, state.labels, node, other):
            front[count] = node
            count += 1
    return count
