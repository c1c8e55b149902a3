"""The paper's Algorithms 1 to 3. An iteration is one generated plan, or one local search move."""

from collections.abc import Iterator
from functools import partial
from itertools import count
from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Ints
from solver.geography.hexagons import AREA, OUTSIDE, Honeycomb
from solver.instance import Instance
from solver.kernels import Rng, new_rng
from solver.models.interface import Found
from solver.models.on_time.holes import without_holes
from solver.models.on_time.otlmdp.generation import FREE, HEXAGON, grow, route
from solver.models.on_time.otlmdp.tessellation import basic_units
from solver.models.on_time.parameters import OnTimeParameters
from solver.models.on_time.router import OnTimeRouter
from solver.run import Run

_SOLUTIONS = 5  # kappa
_NEIGHBOURS = 5  # n_s
_WORSENING_STEP, _MAX_WORSENING = 10, 80  # wm_thresh, in orders
# The paper restarts until the shapes pass, which may be never.
_RESTARTS, _PAIR_RESTARTS = 200, 5


class _Plan(NamedTuple):
    labels: Ints  # for each hexagon
    faults: Floats  # for each district: its holes, and how far it is under the compactness floor
    served: Floats
    orders: Floats
    driving: Floats

    @property
    def rank(self) -> tuple[float, float, float]:
        return -float(self.faults.sum()), float(self.served.sum()), float(self.served.min())


class Otlmdp:
    def __init__(
        self, instance: Instance, parameters: OnTimeParameters, router: OnTimeRouter, run: Run
    ) -> None:
        self._parameters, self._run, self._city = parameters, run, router.city
        self.honeycomb = basic_units(instance.stops.lonlat, parameters.hexagon_km or 1)
        critical = np.flatnonzero(
            instance.day == np.bincount(instance.day, instance.deliveries).argmax()
        )
        self._sites, self._hexagon = critical + 1, self.honeycomb.holding(instance.lonlat[critical])
        sites, size = self._city.sites[self._sites], len(self.honeycomb.cells)
        self._hexagons = np.zeros(size, HEXAGON)
        self._hexagons["x"], self._hexagons["y"] = self.honeycomb.centres.T
        self._hexagons["orders"] = np.bincount(self._hexagon, sites["orders"], size)
        self._hexagons["length"] = np.bincount(self._hexagon, sites["orders"] * sites["haul"], size)

    def plans(self) -> Iterator[Found]:
        """Each plan is a district for every hexagon."""
        run, seed, best = self._run, self._parameters.seed, None
        for plan in run.each(
            (partial(self._first, new_rng(seed, k)) for k in range(_SOLUTIONS)), True
        ):
            best = plan if best is None or plan.rank > best.rank else best
            yield _found(best)
        assert best is not None
        pivot, worsening, numbers = best, None, count(_SOLUTIONS)
        while not run.halted:
            for moved in run.each(
                [partial(self._move, pivot, worsening, new_rng(seed, next(numbers)))]
            ):
                pivot = moved
            if pivot.rank > best.rank:
                best, worsening = pivot, 0
            worsening = (worsening or 0) + _WORSENING_STEP
            yield _found(best)
            if (
                worsening >= _MAX_WORSENING
                or 1 - _found(best).objective >= self._parameters.target_on_time
            ):
                return

    def _first(self, rng: Rng) -> _Plan:
        size, districts = len(self._hexagons), self._parameters.district_count
        labels = self._divide(np.arange(size), districts, _RESTARTS, rng)
        labels = without_holes(self.honeycomb, np.arange(size), labels)
        return self._scored(_Plan(labels, *np.zeros((4, districts))), range(districts))

    def _move(self, pivot: _Plan, worsening: float | None, rng: Rng) -> _Plan:
        """Merges and splits again the worst district and a neighbour, until a split is accepted."""
        ends = pivot.labels[self.honeycomb.pairs]
        for worst in np.argsort((pivot.served + 1e-9) / (pivot.orders + 1e-9), kind="stable"):
            beside = np.setdiff1d(ends[(ends == worst).any(axis=1)], worst)
            for other in beside[np.argsort(pivot.driving[beside], kind="stable")]:
                pair = np.array([worst, other])
                region = np.flatnonzero(np.isin(pivot.labels, pair))
                for _ in range(0 if self._run.halted else _NEIGHBOURS):
                    labels = pivot.labels.copy()
                    labels[region] = pair[self._divide(region, 2, _PAIR_RESTARTS, rng)]
                    plan = self._scored(pivot._replace(labels=labels), pair)
                    if _accepted(pivot, plan, pair, worsening):
                        return plan
        return pivot

    def _divide(self, region: Ints, districts: int, restarts: int, rng: Rng) -> Ints:
        """Labels for `region`: the first that pass, or else those that come nearest."""
        part, least, halt = self.honeycomb.only(region), np.inf, self._run.halt
        for _ in range(restarts):
            labels = np.full(len(self._hexagons) + 1, OUTSIDE)
            labels[region], work = FREE, np.zeros((2, len(region)))
            grow(
                self._hexagons,
                self.honeycomb.neighbours,
                region,
                labels,
                np.arange(districts),
                work,
                rng,
                halt,
            )
            if (faults := self._faults(part, labels[region], districts).sum()) < least:
                least, best = faults, labels[region]
            if not least or halt[0]:
                break
        return best

    def _faults(self, honeycomb: Honeycomb, labels: Ints, districts: int) -> Floats:
        open_sides = (np.append(labels, OUTSIDE)[honeycomb.neighbours] != labels[:, None]).sum(
            axis=1
        )
        compactness = 4 * np.pi * AREA * np.bincount(labels) / np.bincount(labels, open_sides) ** 2
        short = np.maximum(self._parameters.min_compactness - compactness, 0)
        return short + honeycomb.holes(labels, districts)

    def _scored(self, plan: _Plan, changed: Ints | range) -> _Plan:
        served, orders, driving = plan.served.copy(), plan.orders.copy(), plan.driving.copy()
        for k in changed:
            sites = self._sites[plan.labels[self._hexagon] == k]
            served[k], driving[k] = route(self._city, sites, self._run.halt)
            orders[k] = self._city.sites["orders"][sites].sum()
        return _Plan(
            plan.labels,
            self._faults(self.honeycomb, plan.labels, len(served)),
            served,
            orders,
            driving,
        )


def _accepted(pivot: _Plan, plan: _Plan, pair: Ints, worsening: float | None) -> bool:
    """More orders on time; or as many, more evenly; or not many fewer, when that is allowed."""
    before, after = pivot.served[pair], plan.served[pair]
    if plan.faults.sum() > pivot.faults.sum():
        return False
    return (after.sum(), after.min()) > (before.sum(), before.min()) or (
        worsening is not None and after.sum() + worsening >= before.sum()
    )


def _found(plan: _Plan) -> Found:
    return Found(
        float(1 - plan.served.sum() / plan.orders.sum()), not plan.faults.any(), plan.labels
    )
