"""The first two stages of the paper's Algorithm 2: growing districts from seeds."""

from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Ints, Records
from solver.compiled.kernels import (
    Rng,
    by_reference,
    halted,
    inlined,
    lean,
    random_below,
    record_type,
    shuffle,
)
from solver.geography.hexagons import OUTSIDE

HEXAGON = record_type(
    x=np.float64,
    y=np.float64,
    occupied=np.bool_,  # on any day
    orders=np.float64,  # on the critical day
    length=np.float64,  # those orders, weighted by their time from the depot
)
_FREE = -1
_WORK = record_type(
    district=np.int64,
    seed_distance=np.float64,  # squared, to the nearest seed
    touching=np.int64,  # its neighbours in the district that is being filled
)
_THRESHOLD_STEP = 0.2  # of the mean district's length


@by_reference
class _Growth(NamedTuple):
    hexagons: Records  # HEXAGON
    neighbours: Ints  # (hexagons, 6)
    work: Records  # (hexagons,) _WORK
    front: Ints  # room for the free neighbours of a district
    lengths: Floats  # of the districts


def grown(hexagons: Records, neighbours: Ints, count: int, rng: Rng, halt: Ints) -> Ints:
    """A district for each hexagon. At least `count` must be occupied, and each district has one."""
    work = np.zeros(len(hexagons), _WORK)
    work["district"], work["seed_distance"] = _FREE, np.inf
    growth = _Growth(hexagons, neighbours, work, np.zeros(len(work), np.int64), np.zeros(count))
    step = _THRESHOLD_STEP * (hexagons["length"].sum() + 1e-9) / count
    _sow(growth, np.flatnonzero(hexagons["occupied"]), step, rng, halt)
    _complete(growth, np.arange(count), step, rng)
    return work["district"].copy()


@lean
def _sow(growth: _Growth, occupied: Ints, limit: float, rng: Rng, halt: Ints) -> None:
    """Each seed is the hexagon with customers that is farthest from the seeds before it."""
    hexagons, work, count = growth.hexagons, growth.work, len(growth.lengths)
    seed = occupied[random_below(rng, len(occupied))]
    spare = len(occupied) - count  # those that are not needed as seeds
    for district in range(count):
        work[seed].district = district
        growth.lengths[district] = hexagons[seed].length
        if not halted(halt):
            spare -= _fill(growth, district, limit, spare)
        here, farthest = hexagons[seed], -1.0
        for other in occupied:
            distance = (hexagons[other].x - here.x) ** 2 + (hexagons[other].y - here.y) ** 2
            work[other].seed_distance = min(work[other].seed_distance, distance)
            if work[other].district == _FREE and work[other].seed_distance > farthest:
                seed, farthest = other, work[other].seed_distance


@lean
def _complete(growth: _Growth, turns: Ints, step: float, rng: Rng) -> None:
    limit = step
    for hexagon in growth.work:
        while hexagon.district == _FREE:
            limit += step
            shuffle(rng, turns)
            for district in turns:
                _fill(growth, district, limit, len(growth.work))


@lean
def _fill(growth: _Growth, district: int, limit: float, most: int) -> int:
    """Adds free neighbours: first those that it half surrounds, else those with the most orders.

    It ends at the length `limit`, or with `most` occupied hexagons. Returns how many those were.
    """
    hexagons, work, front = growth.hexagons, growth.work, growth.front
    if growth.lengths[district] >= limit:
        return 0
    size = added = 0
    for hexagon in range(len(work)):
        work[hexagon].touching = 0
    for hexagon in range(len(work)):
        if work[hexagon].district == district:
            size = _extend_front(growth, hexagon, size)
    while size and growth.lengths[district] < limit and added < most:
        slot, best = 0, (False, -1.0, 0)
        for k in range(size):
            touching = work[front[k]].touching
            key = touching > 2, hexagons[front[k]].orders, touching
            if key > best:
                slot, best = k, key
        chosen = front[slot]
        front[slot] = front[size - 1]
        work[chosen].district = district
        size = _extend_front(growth, chosen, size - 1)
        growth.lengths[district] += hexagons[chosen].length
        added += hexagons[chosen].occupied
    return added


@inlined
def _extend_front(growth: _Growth, hexagon: int, size: int) -> int:
    """Counts `hexagon` for its free neighbours. Returns the front's new size."""
    for other in growth.neighbours[hexagon]:
        if other != OUTSIDE and growth.work[other].district == _FREE:
            growth.work[other].touching += 1
            if growth.work[other].touching == 1:
                growth.front[size] = other
                size += 1
    return size
