"""Searches 2-opt and 3-opt moves systematically, through the lists of near nodes."""

import numpy as np

from solver.arrays import Floats, Ints
from solver.compiled.kernels import halted, inlined, lean
from solver.models.tour.moves import (
    FLIP_FIRST,
    FLIP_SECOND,
    SWAP,
    WAYS,
    rejoin,
    rejoin_changes,
    reversal_change,
    sorted_arcs,
)
from solver.models.tour.tour import Tour, arc_at, minutes

# The change in minutes, the arcs p, q and r, and the way to join.
Move = tuple[float, int, int, int, int]
NO_MOVE = (-1e-9, 0, 0, 0, 0)
# For (power, arc): the lowest and the highest running load on 2 ** power arcs from that one.
# Empty where loads do not count.
Ranges = Floats


@lean
def descend(tour: Tour, ranges: Ranges, awake: Ints, halt: Ints) -> None:
    """3-opt to a local optimum, with no regard for loads. Only `awake` nodes are looked at."""
    order, count, moved = tour.order, len(tour.arcs), True
    while moved and not halted(halt):
        moved = False
        for node in range(count):
            if not awake[node] or halted(halt):
                continue
            _, p, q, r, way = best_at(tour, node, True, ranges, np.inf, NO_MOVE)
            awake[node] = 0
            if way:
                for arc in (p, q, r):
                    awake[order[arc]] = awake[order[arc + 1]] = moved = True
                rejoin(tour, p, q, r, way)


@lean
def best_at(tour: Tour, node: int, three: bool, ranges: Ranges, limit: float, best: Move) -> Move:
    """The best of `best` and the moves that shorten an arc of `node` with loads inside `limit`.

    As Lin and Kernighan showed, only chains of cuts that gain at every step need to be tried.
    """
    network = tour.network
    for side in range(2):
        p, loose = arc_at(tour, node, side)
        for second in network.near[node]:
            gain = _apart(tour, loose, node) - _apart(tour, node, second)
            if gain <= 0:
                break
            for turn in range(2):
                q, freed = arc_at(tour, second, turn)
                if abs(q - p) > 1:
                    a, b = min(p, q), max(p, q)
                    reversal = reversal_change(tour, a, b), a, b, b, FLIP_FIRST
                    best = _better(ranges, limit, reversal, best)
                if three and q != p:
                    opened = gain + _apart(tour, second, freed)
                    best = _close(tour, (p, q, loose, freed), opened, ranges, limit, best)
    return best


@inlined
def _close(
    tour: Tour,
    chain: tuple[int, int, int, int],
    gain: float,
    ranges: Ranges,
    limit: float,
    best: Move,
) -> Move:
    """Tries a third cut near the node that the second has freed."""
    p, q, loose, freed = chain
    for third in tour.network.near[freed]:
        left = gain - _apart(tour, freed, third)
        if left <= 0:
            break
        for side in range(2):
            r, last = arc_at(tour, third, side)
            closing = _apart(tour, last, loose) - _apart(tour, third, last)
            if r in (p, q) or closing - left >= best[0]:
                continue
            a, b, c = sorted_arcs(p, q, r)
            changes = rejoin_changes(tour, a, b, c)
            for way in range(1, WAYS):
                best = _better(ranges, limit, (changes[way], a, b, c, way), best)
    return best


@inlined
def _better(ranges: Ranges, limit: float, move: Move, best: Move) -> Move:
    if move[0] >= best[0]:
        return best
    overloads = len(ranges) > 0 and load_range(ranges, move) >= limit
    return best if overloads else move


@inlined
def _apart(tour: Tour, first: int, second: int) -> float:
    there = minutes(tour.network, first, second)
    return (there + minutes(tour.network, second, first)) / 2 if tour.network.asymmetric else there


@lean
def fill_ranges(tour: Tour, ranges: Ranges) -> None:
    load, count = 0.0, len(tour.arcs)
    for arc in range(count):
        load += tour.network.load[tour.order[arc]]
        ranges[0, arc, 0] = ranges[0, arc, 1] = load
    for power in range(1, len(ranges)):
        below, half = ranges[power - 1], 1 << (power - 1)
        for arc in range(count - 2 * half + 1):
            ranges[power, arc, 0] = min(below[arc, 0], below[arc + half, 0])
            ranges[power, arc, 1] = max(below[arc, 1], below[arc + half, 1])


@lean
def load_range(ranges: Ranges, move: Move) -> float:
    """The highest minus the lowest running load after a move, from four look-ups."""
    _, p, q, r, way = move
    (low, high), rest = _extremes(ranges, 0, p), _extremes(ranges, r, ranges.shape[1] - 1)
    low, high, load = min(low, rest[0]), max(high, rest[1]), ranges[0, p, 0]
    pieces = (p, q, way & FLIP_FIRST), (q, r, way & FLIP_SECOND)
    for first, last, flipped in (pieces[1], pieces[0]) if way & SWAP else pieces:
        least, most = _extremes(ranges, first, last)
        before, after = ranges[0, first, 0], ranges[0, last, 0]
        down, up = (after - most, after - least) if flipped else (least - before, most - before)
        low, high, load = min(low, load + down), max(high, load + up), load + after - before
    return high - low


@inlined
def _extremes(ranges: Ranges, first: int, last: int) -> tuple[float, float]:
    power = 0
    while 2 << power <= last - first + 1:
        power += 1
    one, other = ranges[power, first], ranges[power, last + 1 - (1 << power)]
    return min(one[0], other[0]), max(one[1], other[1])
