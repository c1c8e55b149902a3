"""The GRASP/VND of Hernández-Pérez, Rodríguez-Martín and Salazar-González (2009)."""

import math

import numpy as np

from solver.arrays import Floats, Ints
from solver.compiled.kernels import Rng, halted, lean, random_below
from solver.models.tour.descent import NO_MOVE, Ranges, best_at, fill_ranges, load_range
from solver.models.tour.moves import SWAP, rejoin, rejoin_changes
from solver.models.tour.network import spacing
from solver.models.tour.tour import (
    NO_CAPACITY,
    SLACK,
    Network,
    Order,
    Tour,
    length,
    minutes,
    new_tour,
)

ITERATIONS = 200
_RCL_SIZE = 10
# The paper penalises arcs between two pickups or two deliveries, and leaves the size of the penalty
# to an earlier one. Here a van-load of difference is worth so many customer spacings. With a third
# of it, few starts end feasible where pickups and deliveries lie apart.
_LOAD_SPACINGS = 30
_THRESHOLD_LOADS = 3  # the paper's first bound on infeasibility, in pickups for each node


def neighbours(customers: int) -> int:
    return math.ceil(4 * math.sqrt(customers + 1))


def start(network: Network, rng: Rng, halt: Ints) -> Order:
    """One iteration: a randomised greedy tour, then the first VND."""
    count, load = len(network.load), network.load.copy()
    load[0] = -load.sum()  # in the construction the depot is a customer like any other
    capacity = _capacity(network)
    penalty = 0 if network.capacity <= 0 else _LOAD_SPACINGS * spacing(network) / capacity
    cycle = np.arange(count)
    _construct(network, load, capacity, penalty, cycle, np.zeros((_RCL_SIZE, 3)), rng, halt)
    ranges = _new_ranges(count)
    order = _order(new_tour(network, np.roll(cycle, -int(cycle.argmin()))[1:]), ranges)
    for three in (False, True):
        # A search that strays from a feasible tour may never come back. It is then no better,
        # and is made again with feasible moves alone.
        for threshold in (_THRESHOLD_LOADS * load[load > 0].sum() / count, 0.0):
            tour = new_tour(network, order.customers)
            _exchange_edges(tour, ranges, three, capacity, threshold, halt)
            if (found := _order(tour, ranges)).excess <= order.excess:
                order = found
                break
    return order


def finish(network: Network, best: Order, halt: Ints) -> Order:
    """The second VND, which is run once, on the best tour."""
    tour, ranges = new_tour(network, best.customers), _new_ranges(len(network.load))
    for forward in (True, False):
        _move_customers(tour, ranges, _capacity(network) + best.excess + SLACK, forward, halt)
    return _order(tour, ranges)


def _capacity(network: Network) -> float:
    return 1e18 if network.capacity == NO_CAPACITY else network.capacity


def _new_ranges(count: int) -> Ranges:
    return np.zeros((count.bit_length(), count, 2))


def _order(tour: Tour, ranges: Ranges) -> Order:
    fill_ranges(tour, ranges)
    excess = float(np.ptp(ranges[0])) - _capacity(tour.network)
    return Order(excess if excess > SLACK else 0, length(tour), tour.order[1:-1])


@lean
def _construct(
    network: Network,
    load: Floats,
    capacity: float,
    penalty: float,
    cycle: Ints,
    listed: Floats,
    rng: Rng,
    halt: Ints,
) -> None:
    """Extends a path by one of the ten nearest nodes that keep it feasible, or else of all."""
    count, chosen = len(cycle), random_below(rng, len(cycle))
    running = low = high = 0.0
    for k in range(count - 1):
        cycle[k], cycle[chosen] = cycle[chosen], cycle[k]
        if halted(halt):
            return
        last, size = cycle[k], 0
        running += load[last]
        low, high = min(low, running), max(high, running)
        for slot in range(k + 1, count):
            node = cycle[slot]
            after = running + load[node]
            unfit = 1.0 * (max(high, after) - min(low, after) > capacity + SLACK)
            key = unfit, minutes(network, last, node) - penalty * abs(load[last] - load[node])
            place, size = size, min(size + 1, _RCL_SIZE)
            while place and key < (listed[place - 1, 0], listed[place - 1, 1]):
                place -= 1
            for moved in range(size - 1, place, -1):
                for column in range(3):
                    listed[moved, column] = listed[moved - 1, column]
            if place < size:
                listed[place, 0], listed[place, 1], listed[place, 2] = key[0], key[1], slot
        while listed[size - 1, 0] > listed[0, 0]:
            size -= 1
        chosen = int(listed[random_below(rng, size), 2])


@lean
def _exchange_edges(
    tour: Tour, ranges: Ranges, three: bool, capacity: float, threshold: float, halt: Ints
) -> None:
    """Best 2-opt or 3-opt moves. Each must be less infeasible than the last, or feasible."""
    # A start above the threshold would have next to no move, so it sets its own.
    fill_ranges(tour, ranges)
    limit = max(capacity + max(threshold, SLACK), load_range(ranges, NO_MOVE) - SLACK)
    while True:
        best = NO_MOVE
        for node in range(len(tour.arcs)):
            if halted(halt):
                return
            best = best_at(tour, node, three, ranges, limit, best)
        if not best[4]:
            return
        limit = max(load_range(ranges, best) - SLACK, capacity + SLACK)
        rejoin(tour, best[1], best[2], best[3], best[4])
        fill_ranges(tour, ranges)


@lean
def _move_customers(tour: Tour, ranges: Ranges, limit: float, forward: bool, halt: Ints) -> None:
    """Move-forward or move-backward, taking the first improvement each time."""
    count, improved = len(tour.arcs), True
    fill_ranges(tour, ranges)
    while improved:
        improved = False
        for i in range(1, count):
            if halted(halt):
                return
            for j in range(i + 1, count) if forward else range(i - 1):
                p, q, r = (i - 1, i, j) if forward else (j, i - 1, i)
                move = rejoin_changes(tour, p, q, r)[SWAP], p, q, r, SWAP
                if move[0] < NO_MOVE[0] and load_range(ranges, move) < limit:
                    rejoin(tour, p, q, r, SWAP)
                    fill_ranges(tour, ranges)
                    improved = True
                    break
