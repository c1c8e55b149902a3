"""Annealing for a cost that is dear to price, such as that of routes.

A *blob* is a few adjacent nodes at a border. It is moved first, which settles contiguity, locks,
limits and the budget of moves. Only then is the model asked what the moves in the journal cost.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from solver.arrays import Ints, Record
from solver.compiled.kernels import (
    Rng,
    halted,
    inlined,
    lean,
    random_below,
    random_share,
    record_type,
)
from solver.partition.contiguity import cut_off
from solver.partition.diameters import exact_diameter
from solver.partition.graph import NO_LIMIT
from solver.partition.limits import too_wide, weigh
from solver.partition.moves import (
    beside,
    border_change,
    can_move,
    forget,
    move,
    next_toll,
    take_back,
)
from solver.partition.state import PLACE_FIELDS, State

STAGE_FIELDS = {
    "steps": np.int64,
    "temperature": np.float64,
    "border_weight": np.float64,  # for each pair of neighbours in different districts
    "limit_weight": np.float64,  # for each share outside a limit
    "balance_weight": np.float64,  # for each share out of balance
    "toll": np.float64,  # for each moved customer; it follows the budget
    "max_blob": np.float64,  # nodes
    "exchanges": np.int64,  # tries at a second blob that pays for the first
}
PLACE = record_type(**PLACE_FIELDS, entry=np.int64)  # its last position in the journal
NOBODY = -1
# The source, the target, and a third district that takes a second blob or else NOBODY.
Touched = tuple[int, int, int]

_HALT_STEPS = 64
_PARTNER_DRAWS = 12
_JUMP_SHARE = 0.05  # of the moves, where districts may be in pieces
_EXCHANGED_SHARE = 0.7  # of the first blob's service: a second one stops growing there


def blob_annealer(
    price: Callable[[State, Any, Record, Touched, float], tuple[float, float]],
    keep: Callable[[State, Any, Touched], None],
) -> Callable[[State, Any, Record, Rng, Ints], None]:
    """The loop for one model, to be called from a kernel with the model's own data.

    `price` returns the change in cost that the journal's moves make, and the part of it that a
    second blob could not win back. It changes nothing that lasts, and may give up once it is sure
    to pass the allowance. `keep` makes the moves that were last priced stand.
    """

    @inlined
    def attempt(state: State, model: Any, stage: Record, node: int, target: int, rng: Rng) -> None:
        counters, source, to = state.counters[0], state.labels[node], target
        allowance = -stage.temperature * np.log(random_share(rng))
        moved, most_moved = counters.moved, max(state.graph.rules[0].max_moved, counters.moved)
        size = int(stage.max_blob ** (random_share(rng) ** 2) + 0.5)
        first_moves, first_border, service = 0, 0, np.inf
        for exchange in range(1 + stage.exchanges):
            if exchange:
                node, to = _partner(state, target, rng)
                if node == NOBODY:
                    break
            border = first_border + take_blob(state, node, to, size, service)
            if counters.moves > first_moves:
                touched = source, target, NOBODY if to == source or to == target else to  # noqa: SIM109
                left = allowance - stage.border_weight * border
                left -= stage.toll * (counters.moved - moved)
                loads = _reweigh(state, stage, touched, False)
                cost, sunk = price(state, model, stage, touched, left - loads)
                if cost + loads <= left and counters.moved <= most_moved:
                    _reweigh(state, stage, touched, True)
                    keep(state, model, touched)
                    forget(state)
                    return
                if not exchange and sunk <= left:
                    first_moves, first_border, size = counters.moves, border, 2 * counters.moves
                    service = _EXCHANGED_SHARE * _service_moved(state, 0)
            if not first_moves:
                break
            _undo(state, first_moves)
        _undo(state, 0)

    @inlined
    def anneal(state: State, model: Any, stage: Record, rng: Rng, halt: Ints) -> None:
        nodes = len(state.labels)
        for step in range(stage.steps):
            if step % _HALT_STEPS == 0 and halted(halt):
                return
            if step % nodes == 0:
                stage.toll = next_toll(state, stage.toll)
            node = random_below(rng, nodes)
            target = _target(state, node, rng)
            if can_move(state, node, target):
                attempt(state, model, stage, node, target, rng)

    return anneal


@lean
def take_blob(state: State, node: int, target: int, size: int, service: float) -> int:
    """Moves `node`, and nodes around it until there are `size` or they have `service`.

    Nodes that a move would cut off go with it, if they are few. Returns the change in border.
    """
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
def _reweigh(state: State, stage: Record, touched: Touched, lasting: bool) -> float:
    """The change in the charges for limits and balance."""
    change = 0.0
    for k in touched:
        if k == NOBODY:
            continue
        district = state.districts[k]
        if state.totals.shape[1] or district.max_diameter < NO_LIMIT:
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
def _target(state: State, node: int, rng: Rng) -> int:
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
def _partner(state: State, k: int, rng: Rng) -> tuple[int, int]:
    """A node that could leave district k, and for where."""
    for _ in range(_PARTNER_DRAWS):
        node = state.members[k, random_below(rng, state.districts[k].size)]
        target = beside(state, node, rng)
        if _is_free(state, node, target):
            return node, target
    return NOBODY, NOBODY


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


@inlined
def _undo(state: State, keep: int) -> None:
    while state.counters[0].moves > keep:
        take_back(state)
