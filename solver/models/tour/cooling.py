"""`auto` for a tour: one run of annealing, as slow as its budget allows."""

import time
from collections.abc import Iterator

import numpy as np

from solver.arrays import Ints, Records
from solver.compiled.kernels import Rng
from solver.models.tour.anneal import BEST, STAGE, anneal
from solver.models.tour.descent import descend
from solver.models.tour.network import spacing
from solver.models.tour.tour import NO_CAPACITY, SLACK, Network, Order, Tour, length, new_tour
from solver.search.tasks import paced

NEIGHBOURS = 20

_NO_RANGES = np.zeros((0, 0, 2))
_STAGES = 100
# Temperatures, as shares of the usual minutes between nearby customers. A load must be able to
# melt too, and makes for longer arcs.
_HOT, _COLD, _LOADED_HOT, _LOADED_COLD = 0.55, 0.06, 1.2, 0.12
_STEPS_TO_MELT = 1500  # for each node. With fewer, a run starts cooler and keeps more of its start
_PRICE = 35  # of spilling a usual load, in the same unit
_FEASIBLE_SHARE = 0.05  # of the steps; below it the price rises
_PRICE_RISE, _PRICE_FALL = 1.2, 1.1  # in each stage
_MOLTEN = 0.25  # of a run, in which a tour need not be feasible
# Where customers lie in clumps, the order of the clumps sets the scale of the hot end: this share
# of the mean arc. The scale of the cold end is at least the second share of that.
_MEAN_ARC_SHARE, _NARROWEST = 0.6, 0.1


def cool(
    network: Network, start: Ints, steps: float, seconds: float | None, rng: Rng, halt: Ints
) -> Order:
    """With `seconds` the run takes that long, and `steps` is only a guess."""
    began = time.monotonic()
    tour = new_tour(network, start)
    loaded = network.capacity != NO_CAPACITY
    if not loaded:
        _descended(tour, halt)
    best = Best(tour)
    if len(start) > 1:
        if seconds is None:
            pace = paced(steps, np.inf, _STAGES)
        else:
            pace = paced(np.inf, max(began + seconds - time.monotonic(), 1e-3), _STAGES)
        _run_stages(best, _schedule(tour, steps), pace, rng, halt)
    if loaded:
        return best.order
    return order_of(_descended(new_tour(network, best.order.customers), halt))


def order_of(tour: Tour) -> Order:
    return Best(tour).order


class Best:
    """The best that a tour has been, over one or more runs of annealing."""

    def __init__(self, tour: Tour) -> None:
        self._tour = tour
        self._record = np.array([(tour.arcs["spill_before"][-1], length(tour))], BEST)
        self._customers = tour.order[1:-1].copy()

    def anneal(self, stages: Records, rng: Rng, halt: Ints) -> None:
        anneal(self._tour, stages, self._record, self._customers, rng, halt)

    @property
    def order(self) -> Order:
        spill, minutes = self._record[0].tolist()
        return Order(spill if spill > SLACK else 0, minutes, self._customers)


def _run_stages(
    best: Best, stages: Records, pace: Iterator[tuple[float, int]], rng: Rng, halt: Ints
) -> None:
    """Raises the price while the tour is rarely feasible."""
    rise = 1.0
    for share, steps in pace:
        stage = stages[[round(share * (len(stages) - 1))]]
        stage["steps"], stage["price"] = steps, rise * stage["price"]
        best.anneal(stage, rng, halt)
        if halt[0]:
            return
        if share > _MOLTEN:
            rarely_feasible = stage["feasible"][0] < _FEASIBLE_SHARE * steps
            rise = rise * _PRICE_RISE if rarely_feasible else max(rise / _PRICE_FALL, 1)


def _descended(tour: Tour, halt: Ints) -> Tour:
    descend(tour, _NO_RANGES, np.ones(len(tour.arcs), np.uint8), halt)
    return tour


def _schedule(tour: Tour, steps: float) -> Records:
    network, nodes = tour.network, len(tour.arcs)
    loaded = network.capacity != NO_CAPACITY
    hot, cold = (_LOADED_HOT, _LOADED_COLD) if loaded else (_HOT, _COLD)
    wide = max(_MEAN_ARC_SHARE * length(tour) / nodes, spacing(network), 1e-9)
    narrow = max(spacing(network), _NARROWEST * wide)
    melt = min(steps / nodes / _STEPS_TO_MELT, 1) ** 0.5
    last = cold * narrow
    stages = np.zeros(_STAGES, STAGE)
    stages["temperature"] = np.geomspace(max(hot * wide * melt, last), last, _STAGES)
    stages["price"] = _PRICE * wide / (np.abs(network.load).mean() or 1)
    stages["reach"] = min(NEIGHBOURS if loaded else NEIGHBOURS // 2, network.near.shape[1])
    return stages
