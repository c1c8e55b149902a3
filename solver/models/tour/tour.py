"""A tour under search, with the running sums that price a move without walking it.

Loads are judged as if the van could throw away what does not fit and conjure what it lacks. The
total of both, the *spill*, is 0 exactly for a feasible tour. Unlike the highest minus the lowest
load, it counts every bad spot by itself, so a search can mend them one at a time.
"""

from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Ints, Records
from solver.compiled.kernels import inlined, lean, record_type
from solver.roads.clusters import NO_CLUSTERS, ClusteredTimes
from solver.roads.lookup import clustered_minutes

NO_CAPACITY = -1.0
SLACK = 1e-7  # less spill than this is rounding

# The arc from position k to k + 1, and what the tour before and after it asks of its load.
ARC = record_type(
    low=np.float64,  # the loads that the tour so far can arrive with
    high=np.float64,
    spill_before=np.float64,
    need_low=np.float64,  # the loads that suit the rest of the tour best
    need_high=np.float64,
    spill_after=np.float64,
    rigid=np.int64,  # since this arc the van has been both empty and full
    skew=np.float64,  # how much longer the arcs before it are when driven backwards
)


class Network(NamedTuple):
    """Node 0 is the depot."""

    xy: Floats  # (nodes, 2), in minutes
    matrix: Floats  # (nodes, nodes); empty for straight travel
    near: Ints  # (nodes, any): each node's nearest others, in order
    load: Floats  # (nodes,)
    capacity: float
    asymmetric: bool
    clusters: ClusteredTimes = NO_CLUSTERS  # by node, for a tour too long for `matrix`


class Tour(NamedTuple):
    network: Network
    order: Ints  # (nodes + 1,): the depot, the customers, the depot
    position: Ints  # (nodes,)
    arcs: Records  # (nodes,) ARC
    scratch: Ints  # (nodes,)


class Order(NamedTuple):
    """What a search returns. Lower is better."""

    excess: float  # 0 for a feasible tour
    minutes: float
    customers: Ints


# A run of customers: the loads to enter it with (low, high), the change in load, and its spill.
Stretch = tuple[float, float, float, float]
# A tour up to some point: the loads that the van may have (low, high), and the spill so far.
Van = tuple[float, float, float]


def new_tour(network: Network, customers: Ints) -> Tour:
    order = np.concatenate([[0], customers, [0]]).astype(np.int64)
    size = len(order) - 1
    position = np.zeros(size, np.int64)
    position[order[:-1]] = np.arange(size)
    tour = Tour(network, order, position, np.zeros(size, ARC), np.zeros(size, np.int64))
    refresh(tour, 0, size - 1)
    return tour


@inlined
def minutes(network: Network, start: int, end: int) -> float:
    if len(network.matrix):
        return float(network.matrix[start, end])
    if len(network.clusters.rows):
        return clustered_minutes(network.clusters, start, end)
    xy = network.xy
    return float(np.sqrt((xy[start, 0] - xy[end, 0]) ** 2 + (xy[start, 1] - xy[end, 1]) ** 2))


@inlined
def arc_at(tour: Tour, node: int, side: int) -> tuple[int, int]:
    """The arc after (0) or before (1) a node, and its other end."""
    arc = tour.position[node] - side
    if arc < 0:
        arc = len(tour.arcs) - 1
    return arc, tour.order[arc + 1 - side]


@lean
def length(tour: Tour) -> float:
    total = 0.0
    for k in range(len(tour.arcs)):
        total += minutes(tour.network, tour.order[k], tour.order[k + 1])
    return total


@inlined
def spill(tour: Tour) -> float:
    return float(tour.arcs[len(tour.arcs) - 1].spill_before)


@lean
def refresh(tour: Tour, first: int, last: int) -> None:
    """Works out the sums again after the customers between arcs `first` and `last` have changed."""
    network, order, arcs = tour.network, tour.order, tour.arcs
    if network.asymmetric:
        for k in range(first + 1, len(arcs)):
            a, b = order[k - 1], order[k]
            arcs[k].skew = arcs[k - 1].skew + minutes(network, b, a) - minutes(network, a, b)
    if network.capacity != NO_CAPACITY:
        _loads_after(tour, first)
        _needs_before(tour, last)


@inlined
def _loads_after(tour: Tour, first: int) -> None:
    """What the van can arrive with, from arc `first` to the end."""
    arcs, capacity = tour.arcs, tour.network.capacity
    arcs[0].high, arcs[0].rigid = capacity, -1
    low, high, spilled = arriving(tour, first)
    empty = full = arcs[first].rigid  # the last arcs on which the van was so
    for k in range(first + 1, len(arcs)):
        load = tour.network.load[tour.order[k]]
        low, high, spilled = _loaded((low, high, spilled), load, capacity)
        if high <= 0:
            empty = k
        if low >= capacity:
            full = k
        arc = arcs[k]
        arc.low, arc.high, arc.spill_before, arc.rigid = low, high, spilled, min(empty, full)


@inlined
def _needs_before(tour: Tour, last: int) -> None:
    """What the rest of the tour asks for, from arc `last` back to the start."""
    arcs, capacity = tour.arcs, tour.network.capacity
    arcs[len(arcs) - 1].need_high = capacity
    need = arcs[last].need_low, arcs[last].need_high, arcs[last].spill_after
    for k in range(last, 0, -1):
        need = _loaded(need, -tour.network.load[tour.order[k]], capacity)
        arc = arcs[k - 1]
        arc.need_low, arc.need_high, arc.spill_after = need


@inlined
def _loaded(van: Van, load: float, capacity: float) -> Van:
    """After one more customer."""
    low, high = van[0] + load, van[1] + load
    spilled = van[2] + (max(low - capacity, 0.0) + max(-high, 0.0))
    return min(max(low, 0.0), capacity), min(max(high, 0.0), capacity), spilled


@inlined
def stretch(tour: Tour, first: int, last: int) -> Stretch:
    """The customers between two arcs.

    Once a stretch has both emptied and filled the van, what came before it has no bearing on how
    it ends, and it is read off the sums in O(1). Any other stretch is walked. Those are short
    when the capacity binds, and rarely asked for when it does not.
    """
    start, end, capacity = tour.arcs[first], tour.arcs[last], tour.network.capacity
    if end.rigid >= first:
        gap = max(start.low - start.need_high, start.need_low - start.high, 0.0)
        entry = start.need_low
        return entry, entry, end.low - entry, end.spill_before - start.spill_before - gap
    low, high, change, spilled = 0.0, capacity, 0.0, 0.0
    for k in range(first + 1, last + 1):
        change += tour.network.load[tour.order[k]]
        over, under = max(low + change - capacity, 0.0), max(-high - change, 0.0)
        change, spilled = change - over + under, spilled + over + under
        low, high = max(low, -change), min(high, capacity - change)
    return low, high, change, spilled


@inlined
def backwards(part: Stretch, capacity: float) -> Stretch:
    """Driven backwards, a stretch has the free space where it had the load."""
    low, high, change, spilled = part
    return capacity - high - change, capacity - low - change, change, spilled


@inlined
def arriving(tour: Tour, arc: int) -> Van:
    return tour.arcs[arc].low, tour.arcs[arc].high, tour.arcs[arc].spill_before


@inlined
def through(van: Van, part: Stretch) -> Van:
    low, high, change, spilled = part
    spilled += van[2] + max(van[0] - high, low - van[1], 0.0)
    return min(max(van[0], low), high) + change, min(max(van[1], low), high) + change, spilled


@inlined
def home(tour: Tour, van: Van, arc: int) -> float:
    """The whole spill, when the van drives the rest of the tour from `arc`."""
    rest = tour.arcs[arc]
    return float(
        van[2] + max(van[0] - rest.need_high, rest.need_low - van[1], 0.0) + rest.spill_after
    )
