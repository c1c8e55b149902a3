"""`auto` for a tour: one run of annealing, as slow as its budget allows."""

import time

import numpy as np

from solver.arrays import Ints, Records
from solver.kernels import NEVER, Rng
from solver.routing.anneal import BEST, STAGE, anneal
from solver.routing.descent import descend
from solver.routing.network import spacing
from solver.routing.tour import NO_CAPACITY, SLACK, Network, Order, Tour, length, new_tour

NEIGHBOURS = 20

_NO_RANGES = np.zeros((0, 0, 2))
_STAGES = 100
_QUICK_STAGES = 12
# Temperatures, as shares of the usual minutes between nearby customers. A load must be able to
# melt too, and makes for longer arcs.
_HOT, _COLD, _LOADED_HOT, _LOADED_COLD = 0.55, 0.06, 1.2, 0.12
_STEPS_TO_MELT = 1500  # for each node. With fewer, a run starts cooler and keeps more of its start
_PRICE = 35  # of spilling a usual load, in the same unit
_FEASIBLE_SHARE = 0.05  # of the steps; below it the price rises


def quick_order(network: Network, start: Ints, steps: float, rng: Rng, halt: Ints) -> Order:
    """For a tour with no capacity: a 3-opt local optimum, with `steps` of annealing to find it.

    `halt` ends only the annealing, since the descents are quick.
    """
    tour = _descended(new_tour(network, start), NEVER)
    if steps >= len(start) > 3:
        best, customers = _record(tour)
        anneal(tour, _schedule(tour, steps, _QUICK_STAGES), best, customers, rng, halt)
        tour = _descended(new_tour(network, customers), NEVER)
    return Order(0, length(tour), tour.order[1:-1])


def cool(
    network: Network, start: Ints, steps: float, seconds: float | None, rng: Rng, halt: Ints
) -> Order:
    """With `seconds` the run takes that long, and `steps` is only a guess."""
    began, tour, loaded = (
        time.monotonic(),
        new_tour(network, start),
        network.capacity != NO_CAPACITY,
    )
    if not loaded:
        _descended(tour, halt)
    best, customers = _record(tour)
    stages, rise = _schedule(tour, steps, _STAGES), 1.0
    for k in range(_STAGES if len(start) > 1 else 0):
        stage, before = stages[k : k + 1], time.monotonic()
        stage["price"] *= rise
        anneal(tour, stage, best, customers, rng, halt)
        done, now = stage["steps"][0], time.monotonic()
        if k > _STAGES // 4:
            rise = (
                rise * 1.2 if stage["feasible"][0] < _FEASIBLE_SHARE * done else max(rise / 1.1, 1)
            )
        if seconds is not None:
            share = (began + seconds - now) / max(_STAGES - 1 - k, 1) / max(now - before, 1e-6)
            stages["steps"][k + 1 :] = max(done * min(share, 3), 100)
    if not loaded:
        tour = _descended(new_tour(network, customers), halt)
        return Order(0, length(tour), tour.order[1:-1])
    spill, minutes = best[0].tolist()
    return Order(spill if spill > SLACK else 0, minutes, customers)


def _descended(tour: Tour, halt: Ints) -> Tour:
    descend(tour, _NO_RANGES, np.ones(len(tour.arcs), np.uint8), halt)
    return tour


def _record(tour: Tour) -> tuple[Records, Ints]:
    return np.array([(tour.arcs["spill_before"][-1], length(tour))], BEST), tour.order[1:-1].copy()


def _schedule(tour: Tour, steps: float, count: int) -> Records:
    network, nodes = tour.network, len(tour.arcs)
    loaded = network.capacity != NO_CAPACITY
    hot, cold = (_LOADED_HOT, _LOADED_COLD) if loaded else (_HOT, _COLD)
    # Where customers lie in clumps, the order of the clumps sets the scale of the hot end.
    wide = max(0.6 * length(tour) / nodes, spacing(network), 1e-9)
    narrow = max(spacing(network), 0.1 * wide)
    melt = min(steps / nodes / _STEPS_TO_MELT, 1) ** 0.5
    stages = np.zeros(count, STAGE)
    stages["steps"] = max(steps / count, 1)
    stages["temperature"] = np.geomspace(
        max(hot * wide * melt, cold * narrow), cold * narrow, count
    )
    stages["price"] = _PRICE * wide / (np.abs(network.load).mean() or 1)
    stages["reach"] = min(NEIGHBOURS if loaded else NEIGHBOURS // 2, network.near.shape[1])
    return stages
