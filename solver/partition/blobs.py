"""A *blob* is a few adjacent nodes at a border, which go to another district together."""

import numpy as np

from solver.arrays import Record
from solver.compiled.kernels import Rng, inlined, lean, random_below, random_share, record_type
from solver.partition.contiguity import cut_off
from solver.partition.diameters import exact_diameter
from solver.partition.graph import NO_LIMIT
from solver.partition.limits import too_wide, weigh
from solver.partition.moves import beside, border_change, can_move, move
from solver.partition.state import PLACE_FIELDS, State

PLACE = record_type(**PLACE_FIELDS, entry=np.int64)  # its last position in the journal
NOBODY = -1
# The source, the target, and a third district or else NOBODY.
Touched = tuple[int, int, int]

_JUMP_SHARE = 0.05  # of the moves, where districts may be in pieces
_PARTNER_DRAWS = 12
_EXCHANGED_SHARE = 0.7  # of the first blob's service: a second one stops growing there


@inlined
def take_blob(state: State, node: int, target: int, most: float, rng: Rng) -> int:
    """Moves `node`, and up to `most` nodes around it; fewer are likelier. Returns the change in
    border."""
    return _grow(state, node, target, int(most ** (random_share(rng) ** 2) + 0.5), np.inf)


@lean
def make_room(state: State, touched: Touched, rng: Rng) -> tuple[Touched, int]:
    """After a blob, about as much work leaves its target: for its source, or a third district."""
    source, k, _ = touched
    for _draw in range(_PARTNER_DRAWS):
        node = state.members[k, random_below(rng, state.districts[k].size)]
        to = beside(state, node, rng)
        if _is_free(state, node, to):
            size, service = 2 * state.counters[0].moves, _EXCHANGED_SHARE * _service_moved(state, 0)
            border = _grow(state, node, to, size, service)
            return (source, k, NOBODY if to == source else to), border
    return touched, 0


@lean
def _grow(state: State, node: int, target: int, size: int, service: float) -> int:
    """Moves nodes from `node` on, until there are `size` or they have `service`. Those that a move
    would cut off go with it, if they are few."""
    graph, counters, source = state.graph, state.counters[0], state.labels[node]
    begin = head = counters.moves
    link, border = 0, 0
    while True:
        if state.labels[node] == source and _is_free(state, node, target):
            branch = cut_off(state, node)
            if _can_follow(state, target, branch, size):
                for k in range(-1, branch):
                    other = node if k < 0 else state.queue[k]
                    border += border_change(state, other, target)
                    state.places[other].entry = counters.moves
                    move(state, other, target)
        # The next neighbour of a node that has moved.
        if head == counters.moves or counters.moves - begin >= size:
            return border
        if service < np.inf and _service_moved(state, begin) >= service:
            return border
        at = state.journal[head].node
        if graph.first[at] + link < graph.first[at + 1]:
            node = graph.links[graph.first[at] + link].node
            link += 1
        else:
            head, link = head + 1, 0


@inlined
def weigh_district(state: State, district: Record, k: int) -> float:
    """Sets `district`'s excesses to those of district k. Returns its share over all limits."""
    weigh(state, district, k, 0, 0)
    if district.max_diameter < NO_LIMIT:
        district.diameter = exact_diameter(state, k, district.size)
    return float(district.overload + too_wide(district))


@inlined
def reweigh(state: State, stage: Record, touched: Touched, lasting: bool) -> float:
    """The change in the charges for limits and balance."""
    change = 0.0
    for k in touched:
        if k != NOBODY and (state.totals.shape[1] or state.districts[k].max_diameter < NO_LIMIT):
            change += _reweigh_district(state, stage, k, lasting)
    return change


@lean
def _reweigh_district(state: State, stage: Record, k: int, lasting: bool) -> float:
    state.trial[0] = state.districts[k]
    before, after = state.districts[k], state.trial[0]
    over = weigh_district(state, after, k) - before.overload - too_wide(before)
    uneven = after.unevenness - before.unevenness
    if lasting:
        state.districts[k] = state.trial[0]
    return float(stage.limit_weight * over + stage.balance_weight * uneven)


@inlined
def draw_target(state: State, node: int, rng: Rng) -> int:
    """A neighbour's district. Where districts may be in pieces, it may be one step farther, or
    one that the node is nowhere near."""
    graph = state.graph
    if graph.rules[0].contiguous:
        return beside(state, node, rng)
    if random_share(rng) < _JUMP_SHARE:
        return _jump(state, state.labels[node], rng)
    count = graph.first[node + 1] - graph.first[node]
    if count and random_below(rng, 2):
        node = graph.links[graph.first[node] + random_below(rng, count)].node
    return beside(state, node, rng)


@lean
def _jump(state: State, k: int, rng: Rng) -> int:
    """Any district; or in realigning one that borders district k, unless that is over a limit."""
    rules, size = state.graph.rules[0], state.districts[k].size
    if rules.jumps and (state.districts[k].overload or not len(state.graph.todays)):
        return random_below(rng, len(state.members))
    first = random_below(rng, size)
    for slot in range(first, first + size):
        other = beside(state, state.members[k, slot % size], rng)
        if other != k:
            return other
    return k


@inlined
def _is_free(state: State, node: int, target: int) -> bool:
    """No node is in the journal twice."""
    entry = state.places[node].entry
    has_moved = entry < state.counters[0].moves and state.journal[entry].node == node
    return can_move(state, node, target) and not has_moved


@inlined
def _can_follow(state: State, target: int, branch: int, size: int) -> bool:
    """Whether the `branch` nodes at the front of the queue can go with the one that holds them."""
    possible = (
        branch <= 2 * size
        and state.districts[target].size + branch < state.members.shape[1]
        and state.counters[0].moves + branch < len(state.journal)
    )
    for node in state.queue[:branch]:
        possible = possible and _is_free(state, node, target)
    return bool(possible)


@inlined
def _service_moved(state: State, first_entry: int) -> float:
    service = 0.0
    for entry in range(first_entry, state.counters[0].moves):
        service += state.graph.nodes[state.journal[entry].node].service
    return service
