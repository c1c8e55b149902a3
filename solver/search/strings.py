"""Where order matters to the rules, the nodes that are taken off together are strings of calls on
one day's routes, as in Christiaens and Vanden Berghe (2020). Only a string leaves a gap in the day
that others can use."""

from solver.arrays import Ints
from solver.compiled.kernels import Rng, inlined, lean, random_below, random_share, shuffle
from solver.day.drives import is_at_a_depot
from solver.day.rebuilding import LONGEST_STRING, call_near, or_a_late_one, string_at
from solver.partition.blobs import NOBODY, Touched, draw_target
from solver.partition.state import State
from solver.search.trials import SLOTS, Trials

MOST_NODES = (SLOTS + 1) * LONGEST_STRING

_NEIGHBOUR_DRAWS = 5
_SECOND_STRING = 0.2  # of the moves take another from the first route, though there are others


@lean
def gather_strings(
    state: State, trials: Trials, cluster: Ints, seed: int, target: int, rng: Rng
) -> tuple[int, Touched]:
    """Fills `cluster` with the nodes of strings around a visit of `seed`, in no order. Returns how
    many they are, and their districts."""
    routes, days, touched = trials.routes, trials.row.shape[1], _districts(state, seed, target, rng)
    first, end = trials.first[seed * days], trials.first[(seed + 1) * days]
    if first == end:
        return 0, touched
    at, day, slot = first + random_below(rng, end - first), 0, 1
    while trials.first[seed * days + day + 1] <= at:
        day += 1
    row = trials.row[touched[0], day]
    while routes.calls[row, slot].visit != trials.visits[at]:
        slot += 1
    slot = or_a_late_one(routes, row, slot, rng)
    visit, size = routes.calls[row, slot].visit, _take(trials, cluster, 0, row, slot, rng)
    takes_another = touched[1] == NOBODY or random_share(rng) < _SECOND_STRING
    for k in touched:
        row = trials.row[k, day]
        if k != NOBODY and routes.heads[row].size > 2 and (takes_another or k != touched[0]):
            size = _take(trials, cluster, size, row, call_near(routes, row, visit, rng), rng)
    shuffle(rng, cluster[:size])
    return size, touched


@inlined
def _districts(state: State, seed: int, target: int, rng: Rng) -> Touched:
    """That of `seed`, and up to two others."""
    own, second, third = state.labels[seed], NOBODY, NOBODY
    for _ in range(_NEIGHBOUR_DRAWS):
        if target != own and second == NOBODY:
            second = target
        elif target != own and target != second:
            third = target
            break
        target = draw_target(state, seed, rng)
    return own, second, third


@lean
def _take(trials: Trials, cluster: Ints, size: int, row: int, slot: int, rng: Rng) -> int:
    """Adds the nodes of a string at that call. Returns how many there then are."""
    for k in string_at(trials.routes, row, slot, rng):
        call = trials.routes.calls[row, k]
        if is_at_a_depot(trials.routes.drives, call):
            continue
        node, is_new = trials.node[call.visit], True
        for other in cluster[:size]:
            is_new &= other != node
        if is_new:
            cluster[size], size = node, size + 1
    return size
