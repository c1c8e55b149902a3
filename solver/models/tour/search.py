"""Shares a job's time among its tours, and runs `auto` or `grasp_vnd` on each."""

import math
import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import count, product

import numpy as np

from solver.arrays import Ints
from solver.compiled.kernels import NEVER, Rng, new_rng
from solver.models.tour import breeding, grasp_vnd
from solver.models.tour.cooling import cool, order_of
from solver.models.tour.network import along_curve
from solver.models.tour.tour import NO_CAPACITY, Network, Order, length, new_tour
from solver.run import Run

Task = Callable[[], tuple[int, Order]]

_FIRST_STEPS = 100  # for each node, in the first round of runs
_GROWTH, _MAX_GROWTHS = 4, 30
# A run gains little beyond this many steps for each pair of nodes; more runs then gain more.
_FULL_STEPS = 120
_CONFIRMATIONS = 12  # runs at full length that find nothing better
# A run is made as it is if the time left would hold so many of its length.
_ROOM_TO_REPEAT, _ROOM_TO_GROW = 1.5, 12
_USED_SHARE = 0.97  # of its time, by a run that is stretched
_USUAL_STEPS_PER_SECOND, _STEPS_TO_TIME = 2e6, 1e5
_MAX_FINISHED_PAIRS = 4e6  # of nodes


class TourSearch:
    """An iteration is one annealing run, one population or one GRASP start, on one tour."""

    def __init__(self, networks: list[Network], seed: int, run: Run) -> None:
        self._networks, self._seed, self._run = networks, seed, run
        self._starts = [along_curve(network) for network in networks]
        self._sizes = np.array([len(start) + 1 for start in self._starts])
        self._idle = np.where(self._sizes > 2, 0, _CONFIRMATIONS)
        loaded = np.array([network.capacity != NO_CAPACITY for network in networks])
        self._bred = loaded & (self._sizes <= breeding.MAX_NODES) & (len(networks) == 1)
        self._steps_per_second = _USUAL_STEPS_PER_SECOND
        self.best = [
            Order(np.inf, length(new_tour(network, start)), start)
            for network, start in zip(networks, self._starts, strict=True)
        ]

    def auto(self) -> Iterator[None]:
        for k, order in self._run.each(self._runs()):
            if self._offer(k, order):
                self._idle[k] = 0
            yield

    def grasp_vnd(self) -> Iterator[None]:
        run = self._run

        def start(number: int, k: int) -> tuple[int, Order]:
            return k, grasp_vnd.start(self._networks[k], new_rng(self._seed, number, k), run.halt)

        pairs = product(range(grasp_vnd.ITERATIONS), range(len(self.best)))
        for k, order in run.each((partial(start, *pair) for pair in pairs), independent=True):
            self._offer(k, order)
            yield
        # The last step is quick, and is made even when the time is up, unless the tour is huge.
        halt = NEVER if self._sizes @ self._sizes < _MAX_FINISHED_PAIRS else run.halt
        for k, network in enumerate(self._networks):
            self._offer(k, grasp_vnd.finish(network, self.best[k], halt))
        yield

    def offer_order(self, k: int, customers: Ints) -> None:
        """An order that is known already, for tour k."""
        self._offer(k, order_of(new_tour(self._networks[k], customers)))

    def _offer(self, k: int, order: Order) -> bool:
        best = self.best[k]
        better = (order.excess, order.minutes * (1 + 1e-12)) < (best.excess, best.minutes)
        if better:
            self.best[k] = order
        return better

    def _runs(self) -> Iterator[Task]:
        """Rounds of ever slower runs, on the tours that may still gain."""
        yield from self._round(0, np.arange(len(self.best)))
        for number in count(1):
            tours = np.flatnonzero(self._idle < _CONFIRMATIONS)
            if not len(tours):
                return
            yield from self._round(number, tours)

    def _round(self, number: int, tours: Ints) -> Iterator[Task]:
        """A run that leaves no room for a slower one is stretched to end with the time limit."""
        run = self._run
        if not run.repeatable:
            tours = np.tile(tours, math.ceil(run.threads / len(tours)))
        sizes = self._sizes[tours]
        full = _FULL_STEPS * sizes**2
        growth = float(_GROWTH) ** min(number, _MAX_GROWTHS)
        steps = np.minimum(_FIRST_STEPS * growth * sizes, full)
        steps_left = np.cumsum(steps[::-1])[::-1]
        for position, k in enumerate(tours.tolist()):
            rng = new_rng(self._seed, number, position)
            if number and self._bred[k]:
                self._idle[k] += 1
                yield partial(self._breed, k, rng)
                continue
            own, is_full = float(steps[position]), steps[position] == full[position]
            self._idle[k] += is_full
            # As if the runs from here on shared all the time that is left.
            seconds = min(run.threads * own / steps_left[position], 1) * run.remaining
            room = seconds * self._steps_per_second / own
            needed = _ROOM_TO_REPEAT if is_full or not number else _ROOM_TO_GROW
            if run.repeatable or room >= needed:
                yield partial(self._cool, k, own, None, rng)
            else:
                yield partial(self._cool, k, own * room, _USED_SHARE * seconds, rng)

    def _breed(self, k: int, rng: Rng) -> tuple[int, Order]:
        return k, breeding.breed(self._networks[k], self._starts[k], rng, self._run.halt)

    def _cool(self, k: int, steps: float, seconds: float | None, rng: Rng) -> tuple[int, Order]:
        began = time.monotonic()
        order = cool(self._networks[k], self._starts[k], steps, seconds, rng, self._run.halt)
        if seconds is None and steps > _STEPS_TO_TIME:
            self._steps_per_second = steps / (time.monotonic() - began)
        return k, order
