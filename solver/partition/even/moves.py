"""A move under the even cost.

It is first worked out in `state.trial`, in three steps of rising cost so that a search can give
it up early, and then committed.
"""

from solver.compiled.kernels import inlined, lean
from solver.partition.diameters import reach
from solver.partition.even.softness import measure_diameter, power_sum, soft_diameter
from solver.partition.even.state import line_haul, remoteness
from solver.partition.graph import CENTROID, CLOSEST, apart
from solver.partition.limits import weigh
from solver.partition.moves import move, put_last, take_back
from solver.partition.state import State

# Below this share of its peak, what is left of a running sum is mostly rounding error.
_CANCELLED = 1e-10


@inlined
def try_totals(state: State, node: int, target: int) -> None:
    """Step one: the workloads and loads of both districts."""
    graph, source = state.graph, state.labels[node]
    state.trial[0], state.trial[1] = state.districts[source], state.districts[target]
    without, joined = state.trial[0], state.trial[1]
    without.size -= 1
    joined.size += 1
    without.service -= graph.nodes[node].service
    joined.service += graph.nodes[node].service
    kind = graph.rules[0].line_haul
    if kind == CENTROID or graph.hauls[node, without.depot] == without.haul:
        put_last(state, node)
        without.haul = line_haul(state, source, without.size, node, -1)
    if kind == CENTROID:
        joined.haul = line_haul(state, target, joined.size - 1, node, 1)
    elif kind == CLOSEST:
        joined.haul = min(joined.haul, graph.hauls[node, joined.depot])
    else:
        joined.haul = max(joined.haul, graph.hauls[node, joined.depot])
    if state.totals.shape[1]:
        weigh(state, without, source, node, -1)
        weigh(state, joined, target, node, 1)


@inlined
def try_leaving(state: State, node: int) -> None:
    """Step two: the source's diameter."""
    source, without = state.labels[node], state.trial[0]
    put_last(state, node)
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
    """Makes the move that was last tried."""
    source = state.labels[node]
    move(state, node, target)
    _shift_centroids(state, node, source)
    state.districts[source], state.districts[target] = state.trial[0], state.trial[1]


@lean
def undo(state: State, keep: int) -> None:
    """Takes back all but the first `keep` moves of the journal."""
    while state.counters[0].moves > keep:
        node = state.journal[state.counters[0].moves - 1].node
        left = state.labels[node]
        take_back(state)
        _shift_centroids(state, node, left)


@inlined
def _shift_centroids(state: State, node: int, source: int) -> None:
    """After `node` has left `source`, and become the last member of another district."""
    if state.graph.rules[0].line_haul != CENTROID:
        return
    target = state.labels[node]
    others = state.districts[target].size - 1
    for other in state.members[source, : state.districts[source].size]:
        state.places[other].remoteness -= apart(state.graph, node, other)
    for other in state.members[target, :others]:
        state.places[other].remoteness += apart(state.graph, node, other)
    state.places[node].remoteness = remoteness(state, node, target, others)
