"""The paper's Algorithms 1 and 3. An iteration is one generated plan, or one local search move."""

from collections.abc import Iterator
from functools import partial
from itertools import count
from typing import NamedTuple

import numpy as np

from solver.arrays import Ints
from solver.city.city import City
from solver.city.districting import Districting
from solver.city.fleet import Postings
from solver.compiled.kernels import Rng, new_rng
from solver.errors import Notice
from solver.geography.polygons import geographic_order
from solver.models.interface import Found
from solver.models.on_time.hexagon_size import rounded
from solver.models.on_time.otlmdp.plans import Generator, HexagonPlan
from solver.models.on_time.parameters import MAX_HEXAGON_KM, OnTimeParameters
from solver.run import Run

_SOLUTIONS = 5  # kappa
_NEIGHBOURS = 5  # n_s
_WORSENING_STEP, _MAX_WORSENING = 10, 80  # wm_thresh, in orders
_GROWTH = 1.25  # of the hexagons, while no plan passes the compactness floor
_MIN_HEXAGONS_PER_DISTRICT = 3  # with customers; with fewer, there is little left to design
_NO_BARRIERS = Notice(
    code="barriers_not_used",
    message="otlmdp follows travel times alone, and may cross a barrier. Use the method auto.",
)


class _Best(NamedTuple):
    generator: Generator
    plan: HexagonPlan


class _Move(NamedTuple):
    plan: HexagonPlan
    gains: bool  # more orders are on time, or as many and more evenly


class Otlmdp:
    neighbours = None  # a district is whole only if its shape is

    def __init__(self, city: City, parameters: OnTimeParameters, run: Run) -> None:
        self._city, self._parameters, self._run = city, parameters, run
        self._floor = parameters.min_compactness
        self._rngs = (new_rng(parameters.seed, number) for number in count())
        self._best: _Best

    def plans(self) -> Iterator[Found]:
        yield from self._generate()
        # A floor that cannot be met would veto the moves that put orders on time.
        self._floor = min(self._floor, float(self._best.plan.compactness.min()))
        yield from self._local_search()

    def drawn(self, best: _Best) -> Districting:
        honeycomb, count = best.generator.honeycomb, self._parameters.district_count
        labels = geographic_order(honeycomb.centres, best.plan.labels, count)[best.plan.labels]
        of_stop = labels[best.generator.hexagon_of_stop]
        return Districting(
            city=self._city,
            names=[str(k + 1) for k in range(count)],
            labels=of_stop[self._city.instance.stops.of_customer],
            tiles=of_stop,
            shapes=honeycomb.shapes(labels, count),
            postings=Postings.alike(count),
        )

    @property
    def warnings(self) -> Iterator[Notice]:
        if self._city.instance.barriers:
            yield _NO_BARRIERS
        asked, side = self._parameters.hexagon_km, self._best.generator.honeycomb.side
        if side != asked:
            message = (
                f"No plan on hexagons of {asked:g} km passed min_compactness, so they were grown "
                f"to {side:g} km."
            )
            yield Notice(code="hexagons_grown", message=message)

    def _generate(self) -> Iterator[Found]:
        """One plan on each size of hexagon until its shapes pass; then the others on that size."""
        for generator in self._generators():
            yield from self._add_plans(generator, 1)
            if self._run.halted or not self._best.plan.faults(self._floor):
                break
        yield from self._add_plans(self._best.generator, _SOLUTIONS - 1)

    def _add_plans(self, generator: Generator, number: int) -> Iterator[Found]:
        floor = self._floor
        tasks = [partial(generator.plan, floor, next(self._rngs)) for _ in range(number)]
        for plan in self._run.each(tasks, independent=True):
            is_first = self._run.iterations == 1
            if is_first or plan.rank(floor) > self._best.plan.rank(floor):
                self._best = _Best(generator, plan)
            yield self._found()

    def _generators(self) -> Iterator[Generator]:
        parameters, side = self._parameters, self._parameters.hexagon_km
        assert side is not None
        yield Generator(self._city, parameters, side, self._run.halt)
        while (side := rounded(side * _GROWTH)) <= MAX_HEXAGON_KM:
            generator = Generator(self._city, parameters, side, self._run.halt)
            if generator.occupied < _MIN_HEXAGONS_PER_DISTRICT * parameters.district_count:
                return
            yield generator

    def _local_search(self) -> Iterator[Found]:
        """Descents, each of which but the first may begin with a move that loses a few orders."""
        pivot, threshold = self._best.plan, 0
        worsening: float | None = None
        while threshold < _MAX_WORSENING and not self._run.halted:
            while move := self._next_move(pivot, worsening):
                pivot = move.plan
                if not move.gains:
                    worsening = None
                if pivot.rank(self._floor) > self._best.plan.rank(self._floor):
                    self._best = self._best._replace(plan=pivot)
                    threshold = 0
                yield self._found()
            if self._best.plan.on_time_share >= self._parameters.target_on_time:
                return
            worsening = threshold = threshold + _WORSENING_STEP

    def _next_move(self, pivot: HexagonPlan, worsening: float | None) -> _Move | None:
        made = list(self._run.each([partial(self._move, pivot, worsening, next(self._rngs))]))
        return made[0] if made else None

    def _move(self, pivot: HexagonPlan, worsening: float | None, rng: Rng) -> _Move | None:
        """The first new split of two districts that is accepted, if there is any."""
        for pair in self._pairs(pivot):
            if self._run.halted:
                break
            before = pivot.served[pair]
            for plan in self._best.generator.splits(pivot, pair, self._floor, _NEIGHBOURS, rng):
                after = plan.served[pair]
                if (after.sum(), after.min()) > (before.sum(), before.min()):
                    return _Move(plan, gains=True)
                if worsening is not None and after.sum() + worsening >= before.sum():
                    return _Move(plan, gains=False)
        return None

    def _pairs(self, plan: HexagonPlan) -> Iterator[Ints]:
        """The districts from the least punctual on, with their neighbours by shortest route."""
        ends = plan.labels[self._best.generator.honeycomb.pairs]
        ends = ends[ends[:, 0] != ends[:, 1]]
        punctuality = (plan.served + 1e-9) / (plan.orders + 1e-9)
        for worst in np.argsort(punctuality, kind="stable"):
            beside = np.setdiff1d(ends[(ends == worst).any(axis=1)], worst)
            for other in beside[np.argsort(plan.driving[beside], kind="stable")]:
                yield np.array([worst, other])

    def _found(self) -> Found:
        plan = self._best.plan
        feasible = not plan.faults(self._parameters.min_compactness)
        return Found(1 - plan.on_time_share, feasible, self._best)
