"""The kernels of the paper's Algorithm 2: growing districts, and routing the critical day."""

import numpy as np

from solver.arrays import Floats, Ints, Records
from solver.geography.hexagons import OUTSIDE
from solver.kernels import Rng, halted, inlined, lean, random_below, record_type, shuffle
from solver.models.on_time.path import City, drive

FREE = -2
HEXAGON = record_type(
    x=np.float64,
    y=np.float64,
    orders=np.float64,
    length=np.float64,  # its orders, weighted by their time from the depot
)
_THRESHOLD_STEP = 0.2


@lean
def grow(
    hexagons: Records,
    neighbours: Ints,
    region: Ints,
    labels: Ints,
    turns: Ints,
    work: Floats,
    rng: Rng,
    halt: Ints,
) -> None:
    """Divides `region`, whose labels are FREE, among districts 0 to len(turns) - 1.

    `labels` has one more entry, for OUTSIDE. `work` is (2, len(region)).
    """
    count, total, sizes, nearest = len(turns), 1e-9, work[0], work[1]
    for k in range(len(region)):
        total += hexagons[region[k]].length
        sizes[k], nearest[k] = 0, np.inf
    ideal, free, seed = total / count, len(region), region[random_below(rng, len(region))]
    for district in range(count):
        labels[seed], sizes[district], free = district, hexagons[seed].length, free - 1
        spare = 0 if halted(halt) else free - (count - 1 - district)
        free -= _fill(
            hexagons, neighbours, region, labels, district, sizes, _THRESHOLD_STEP * ideal, spare
        )
        here, most = hexagons[seed], -1.0
        for k in range(len(region)):
            other = hexagons[region[k]]
            nearest[k] = min(nearest[k], (other.x - here.x) ** 2 + (other.y - here.y) ** 2)
            if labels[region[k]] == FREE and nearest[k] > most:
                seed, most = region[k], nearest[k]
    threshold = _THRESHOLD_STEP
    while free:
        threshold += _THRESHOLD_STEP
        shuffle(rng, turns)
        for district in turns:
            free -= _fill(
                hexagons, neighbours, region, labels, district, sizes, threshold * ideal, free
            )


@lean
def _fill(
    hexagons: Records,
    neighbours: Ints,
    region: Ints,
    labels: Ints,
    district: int,
    sizes: Floats,
    limit: float,
    most: int,
) -> int:
    """Adds free neighbours: first those that it half surrounds, else those with the most orders."""
    added = 0
    while sizes[district] < limit and added < most:
        chosen, best = OUTSIDE, (False, -1.0, 0)
        for hexagon in region:
            if labels[hexagon] == FREE:
                touching = 0
                for other in neighbours[hexagon]:
                    touching += labels[other] == district
                key = touching > 2, hexagons[hexagon].orders, touching
                if touching and key > best:
                    chosen, best = hexagon, key
        if chosen == OUTSIDE:
            break
        labels[chosen] = district
        sizes[district] += hexagons[chosen].length
        added += 1
    return added


@lean
def route(city: City, sites: Ints, halt: Ints) -> tuple[float, float]:
    """Weighted nearest neighbour, then 2-opt. Returns the on-time orders and the driving."""
    count, last = len(sites), 0
    for k in range(count):
        chosen, least = k, np.inf
        for other in range(k, count):
            key = drive(city, last, sites[other])
            if k or not city.from_first_stop:
                key /= city.sites[sites[other]].orders + 1e-9
            if key < least:
                chosen, least = other, key
        sites[k], sites[chosen] = sites[chosen], sites[k]
        last = sites[k]
    served, reached = _served(city, sites, 0, -1)
    improved = True
    while improved and reached < count:
        improved = False
        for i in range(int(city.from_first_stop), min(reached + 1, count)):
            for j in range(i + 1, 0 if halted(halt) else count):
                if _served(city, sites, i, j)[0] > served:
                    for k in range((j - i + 1) // 2):
                        sites[i + k], sites[j - k] = sites[j - k], sites[i + k]
                    (served, reached), improved = _served(city, sites, 0, -1), True
    driving = 0.0
    for k in range(count):
        driving += drive(city, sites[k - 1] if k else 0, sites[k])
    return served, driving


@inlined
def _served(city: City, sites: Ints, first: int, last: int) -> tuple[float, int]:
    """The orders and the customers on time, if those from `first` to `last` were turned round."""
    at, clock, orders = 0, 0.0, 0.0
    for k in range(len(sites)):
        site = sites[first + last - k if first <= k <= last else k]
        if k or not city.from_first_stop:
            clock += city.sites[at].service + drive(city, at, site)
        if clock > city.deadline:
            return orders, k
        at, orders = site, orders + city.sites[site].orders
    return orders, len(sites)
