"""Shortens a round, by 2-opt and or-opt where it has changed, and by kicks."""

import numpy as np

from solver.arrays import Records
from solver.compiled.kernels import Rng, inlined, lean, random_below
from solver.routing.rounds import Drives, Rounds, copy, gap, rejoin, stop_gap

_MAX_PIECE = 3  # calls that an or-opt move takes
_KICK_SPAN = 10  # calls, in each of the two pieces that a kick swaps
_GAIN = 1e-5  # of the legs that a move replaces; less is rounding

# The change in minutes; the first and last call of a piece; the call that it is to follow, which
# for a 2-opt move is the one before it; and whether it is turned round.
Move = tuple[float, int, int, int, bool]
NO_MOVE = (0.0, 0, 0, 0, False)
# The minutes to three calls, each with its position, the nearest first.
Nearest = tuple[tuple[float, int], tuple[float, int], tuple[float, int]]


@lean
def tidy(rounds: Rounds, row: int) -> None:
    """Makes moves at the untidy calls until there are none."""
    calls, changed = rounds.calls[row], True
    while changed:
        changed = False
        for k in range(1, rounds.heads[row].size - 1):
            if calls[k].untidy:
                calls[k].untidy = False
                change, first, last, after, turned = _best_at(rounds, row, k)
                if change < 0:
                    _shift(rounds, row, first, last, after, turned)
                    changed = True


@lean
def kick(rounds: Rounds, row: int, spare: int, kicks: int, rng: Rng) -> None:
    """Swaps two adjacent pieces and tidies, `kicks` times, and keeps each gain."""
    stops = rounds.heads[row].size - 2
    for _ in range(kicks if stops > 3 else 0):
        first = 1 + random_below(rng, stops - 1)
        last = first + random_below(rng, min(_KICK_SPAN, stops - first))
        after = last + 1 + random_below(rng, min(_KICK_SPAN, stops - last))
        copy(rounds, row, spare)
        _shift(rounds, spare, first, last, after, False)
        tidy(rounds, spare)
        if rounds.heads[spare].driving < rounds.heads[row].driving * (1 - _GAIN):
            copy(rounds, spare, row)


@inlined
def _best_at(rounds: Rounds, row: int, k: int) -> Move:
    """The best move that puts call k beside one of its nearest, or on a leg that passes by."""
    drives, end = rounds.drives, rounds.heads[row].size - 1
    calls = rounds.calls[row]
    nearest, passing = _look_around(drives, calls, end, k)
    best = NO_MOVE
    if passing >= 0:
        best = _better(drives, calls, (0.0, k, k, passing, False), best)
    for near, other in nearest:
        if other < 0:
            break
        for side in range(2):  # k is to follow `other`, or to come before it
            after = other - side
            if after < 0 or after == end:
                continue
            low, high = min(after, k - side), max(after, k - side)
            if high - low > 1 and near < calls[k - side].leg:
                best = _better(drives, calls, (0.0, low + 1, high, low, True), best)
            for extra in range(1 - _MAX_PIECE, _MAX_PIECE):
                first, last = min(k, k + extra), max(k, k + extra)
                # The piece leaves by its own end at k, which must gain.
                gains = extra != 0 and near < (calls[k - 1].leg if extra > 0 else calls[k].leg)
                if gains and first > 0 and last < end and not first - 1 <= after <= last:
                    turned = (extra < 0) == (side == 0)
                    best = _better(drives, calls, (0.0, first, last, after, turned), best)
    return best


@inlined
def _look_around(drives: Drives, calls: Records, end: int, k: int) -> tuple[Nearest, int]:
    """The calls that are nearer to call k than a neighbour that it has; and the call whose leg
    would take it with the least detour, if that is less than its own. -1 stands for none."""
    here = calls[k]
    one = two = three = (float(np.float64(max(calls[k - 1].leg, here.leg))), -1)
    least, passing = calls[k - 1].leg + here.leg - gap(drives, calls[k - 1], calls[k + 1]), -1
    near = gap(drives, calls[0], here)
    if near < one[0] and k > 1:
        one = near, 0
    for other in range(1, end + 1):
        before = near
        near = (
            stop_gap(drives, here, calls[other]) if other < end else gap(drives, here, calls[end])
        )
        if before + near - calls[other - 1].leg < least and not k <= other <= k + 1:
            least, passing = before + near - calls[other - 1].leg, other - 1
        if near < three[0] and abs(other - k) > 1:
            three = near, other
            if near < two[0]:
                two, three = three, two
            if near < one[0]:
                one, two = two, one
    return (one, two, three), passing


@lean
def _better(drives: Drives, calls: Records, move: Move, best: Move) -> Move:
    _, first, last, after, turned = move
    head, tail = (last, first) if turned else (first, last)
    old = np.float64(calls[after].leg) + calls[last].leg
    new = gap(drives, calls[after], calls[head])
    if after == first - 1:
        new += gap(drives, calls[tail], calls[last + 1])
    else:
        old += calls[first - 1].leg
        new += gap(drives, calls[tail], calls[after + 1])
        new += gap(drives, calls[first - 1], calls[last + 1])
    if new - old < best[0] and turned and len(drives.times.matrix):
        for k in range(first, last):  # the way back may take longer
            old += calls[k].leg
            new += stop_gap(drives, calls[k + 1], calls[k])
    if new - old < best[0] and new < old * (1 - _GAIN):
        return new - old, first, last, after, turned
    return best


@lean
def _shift(rounds: Rounds, row: int, first: int, last: int, after: int, turned: bool) -> None:
    """Moves the calls from `first` to `last` so that they follow call `after`."""
    calls, size = rounds.calls[row], last - first + 1
    low, high = min(first, after + 1), max(last, after)
    start = after + 1 if after < first else after - size + 1  # of the piece, once it has moved
    if not turned:
        _reverse(calls, first, last)
    if after < first:
        _reverse(calls, low, first - 1)
    else:
        _reverse(calls, last + 1, high)
    _reverse(calls, low, high)
    for k in range(low - 1, high + 1):
        was_untidy = calls[k].untidy, calls[k + 1].untidy
        rejoin(rounds, row, k)
        if low <= k < high and k != start - 1 and k != start + size - 1:
            calls[k].untidy, calls[k + 1].untidy = was_untidy  # they were neighbours before


@inlined
def _reverse(calls: Records, first: int, last: int) -> None:
    """The legs stay where they are, so that their sum is kept until `rejoin` replaces them."""
    for k in range((last - first + 1) // 2):
        a, b = calls[first + k], calls[last - k]
        a.place, b.place = b.place, a.place
        a.x, b.x = b.x, a.x
        a.y, b.y = b.y, a.y
        a.untidy, b.untidy = b.untidy, a.untidy
