"""The one move of every search: a node goes to another district.

A move is first worked out in `state.trial`, in three steps of rising cost so that a search can
give it up early, and then committed. Committed moves can be undone, which is how exchanges and
other compound moves are tried.
"""

import numpy as np

from solver.kernels import inlined, lean
from solver.models.balanced.graph import CENTROID, CLOSEST, apart
from solver.models.balanced.state import (
    State,
    add_totals,
    line_haul,
    measure_diameter,
    power_sum,
    put,
    reach,
    remoteness,
    soft_diameter,
)

# Below this share of its peak, what is left of a running sum is mostly rounding error.
_CANCELLED = 1e-10


@inlined
def can_move(state: State, node: int, target: int) -> bool:
    source = state.labels[node]
    return bool(
        source != target
        and not state.graph.nodes[node].locked
        and state.districts[source].size > 1
        and state.districts[target].size < state.members.shape[1]
    )


@inlined
def try_totals(state: State, node: int, target: int) -> None:
    """Step one: the counts and workloads of both districts."""
    source, here = state.labels[node], state.graph.nodes[node]
    state.trial[0], state.trial[1] = state.districts[source], state.districts[target]
    without, joined = state.trial[0], state.trial[1]
    add_totals(without, here, -1)
    add_totals(joined, here, 1)
    kind = state.graph.rules[0].line_haul
    if kind == CENTROID or here.haul == without.haul:
        _put_last(state, node)
        without.haul = line_haul(state, source, without.size, node, -1)
    if kind == CENTROID:
        joined.haul = line_haul(state, target, joined.size - 1, node, 1)
    elif kind == CLOSEST:
        joined.haul = min(joined.haul, here.haul)
    else:
        joined.haul = max(joined.haul, here.haul)


@inlined
def try_leaving(state: State, node: int) -> None:
    """Step two: the source's diameter."""
    source, without = state.labels[node], state.trial[0]
    _put_last(state, node)
    if state.counters[0].softness:
        without.pair_sum -= power_sum(state, node, source, without.size)
        if without.pair_sum > _CANCELLED * without.pair_peak:
            without.diameter = soft_diameter(state, without.pair_sum)
            return
    elif reach(state, node, source, without.size) < without.diameter * (1 - 1e-12):
        return
    measure_diameter(state, source, without)


@inlined
def try_joining(state: State, node: int, target: int) -> None:
    """Step three: the target's diameter."""
    joined = state.trial[1]
    if state.counters[0].softness:
        joined.pair_sum += power_sum(state, node, target, joined.size - 1)
        joined.pair_peak = max(joined.pair_peak, joined.pair_sum)
        joined.diameter = soft_diameter(state, joined.pair_sum)
    else:
        joined.diameter = max(joined.diameter, reach(state, node, target, joined.size - 1))


@lean
def try_move(state: State, node: int, target: int) -> None:
    """All three steps."""
    try_totals(state, node, target)
    try_leaving(state, node)
    try_joining(state, node, target)


@lean
def commit(state: State, node: int, target: int) -> None:
    """Makes the move that was last tried, and enters it in the journal."""
    source, entry = state.labels[node], state.counters[0].moves
    state.journal[entry].node, state.journal[entry].source = node, source
    state.saved[entry, 0], state.saved[entry, 1] = state.districts[source], state.districts[target]
    state.counters[0].moves += 1
    _relocate(state, node, target)
    state.districts[source], state.districts[target] = state.trial[0], state.trial[1]


@lean
def undo(state: State, keep: int) -> None:
    """Takes back all but the first `keep` moves of the journal."""
    for entry in range(state.counters[0].moves - 1, keep - 1, -1):
        node, source = state.journal[entry].node, state.journal[entry].source
        target = state.labels[node]
        _relocate(state, node, source)
        state.districts[source] = state.saved[entry, 0]
        state.districts[target] = state.saved[entry, 1]
    state.counters[0].moves = keep


@inlined
def forget(state: State) -> None:
    """Empties the journal: the moves in it stand."""
    state.counters[0].moves = 0


@inlined
def border_change(state: State, node: int, target: int) -> int:
    """How many more pairs of neighbouring stops the move would put in different districts."""
    graph, source, change = state.graph, state.labels[node], 0
    for k in range(graph.first[node], graph.first[node + 1]):
        label = state.labels[graph.links[k].node]
        change += graph.links[k].count * (np.int64(label == source) - np.int64(label == target))
    return change


@inlined
def moved_change(state: State, node: int, target: int) -> int:
    """How many more customers would be away from home."""
    here = state.graph.nodes[node]
    return here.settled * ((here.home == state.labels[node]) - 1 * (here.home == target))


@inlined
def _put_last(state: State, node: int) -> None:
    """So that the district without `node` is a prefix of its members."""
    k = state.labels[node]
    last = state.districts[k].size - 1
    put(state, state.members[k, last], k, state.places[node].slot)
    put(state, node, k, last)


@inlined
def _relocate(state: State, node: int, target: int) -> None:
    source, size = state.labels[node], state.districts[target].size
    _put_last(state, node)
    if state.graph.rules[0].line_haul == CENTROID:
        for other in state.members[source, : state.districts[source].size - 1]:
            state.places[other].remoteness -= apart(state.graph, node, other)
        for other in state.members[target, :size]:
            state.places[other].remoteness += apart(state.graph, node, other)
        state.places[node].remoteness = remoteness(state, node, target, size)
    state.counters[0].moved += moved_change(state, node, target)
    put(state, node, target, size)
    state.labels[node] = target
