"""`auto`: races several balanced starts, then cools the best of them slowly, on all days.

An iteration is one start, or one thread's share of a round of annealing.
"""

import time
from collections.abc import Iterator
from functools import partial
from itertools import count

import numpy as np

from solver.arrays import Ints, Records
from solver.city.anchors import Anchors, Ties
from solver.city.mending import first_labels
from solver.city.units import hexagon_units
from solver.geography.hexagons import AREA, OUTSIDE, Honeycomb
from solver.instance import Instance
from solver.kernels import Rng, new_rng
from solver.models.interface import Found
from solver.models.on_time.auto.anneal import STAGE, anneal, new_workspace
from solver.models.on_time.auto.fleet import Fleet, Ground, new_fleet
from solver.models.on_time.auto.start import Starter
from solver.models.on_time.auto.units import build_units
from solver.models.on_time.holes import without_holes
from solver.models.on_time.parameters import OnTimeParameters
from solver.models.on_time.router import OnTimeRouter
from solver.run import Run

_WANTED_DAYS = 110
_MAX_SITES = 50_000
_START_SHARE = 0.35  # of the time or the iterations
_MAX_STARTS = 24
_START_SWEEPS = 30
_ROUNDS = 60
_ROUND_SWEEPS = 60  # at most
_SLICE_STEPS = 500
_REPEATABLE_GROUPS = 4
# In a usual unit's orders.
_HOT, _COLD, _BORDER_WEIGHT = 0.2, 0.01, 0.006
_COMPACTNESS_WEIGHT = 1
# The orders that moving a customer must put on time.
_MOVE_WEIGHT = 0.01
_TOLL_STEP = 1.2


class OnTimeSearch:
    def __init__(
        self,
        instance: Instance,
        parameters: OnTimeParameters,
        router: OnTimeRouter,
        run: Run,
        anchors: Anchors | None = None,
    ) -> None:
        self._parameters, self._run, self._count = parameters, run, parameters.district_count
        self._random, self._tasks = np.random.default_rng(parameters.seed), count()
        self.honeycomb = Honeycomb.over(
            instance.stops.lonlat, parameters.hexagon_km or 1, instance.area
        )
        occupied = np.unique(self.honeycomb.holding(instance.lonlat))
        units = build_units(self.honeycomb, occupied)
        self._centres = self.honeycomb.centres[occupied]

        unit = units.of_hexagon[self.honeycomb.holding(instance.lonlat)]
        sites, copies = _with_dealt_days(router.city.sites[1:], instance.day_count, self._random)
        sites = sites[np.argsort(np.tile(unit, copies), kind="stable")]
        nothing = np.zeros(len(occupied), np.int64)
        free = Ties(nothing, nothing, nothing > 0, 0)
        ties = (
            anchors.ties(instance, hexagon_units(instance, unit, self.honeycomb.side))
            if anchors
            else free
        )
        self._today = None
        if anchors:
            pairs = units.of_hexagon[self.honeycomb.pairs]
            orders = np.bincount(unit, instance.deliveries).astype(float)
            self._today = first_labels(ties, pairs, self._centres, orders, self._count)
        self._resumed = None
        if run.resume:
            self._resumed = np.zeros(len(occupied), np.int64)
            self._resumed[unit] = run.resume.labels
        self._toll = _MOVE_WEIGHT * copies
        self._ground = Ground(
            router.city._replace(sites=np.concatenate([router.city.sites[:1], sites])),
            units,
            np.cumsum(np.append(1, copies * np.bincount(unit))),
            np.bincount(units.of_hexagon),
            copies * instance.day_count,
            ties,
        )
        self._orders = float(sites["orders"].sum())
        self._starter = Starter(self._ground, router.travel, self._count, run.halt)

    def plans(self) -> Iterator[Found]:
        """Each plan is a district for every hexagon."""
        run, best = self._run, None
        if self._resumed is not None:
            best = new_fleet(self._ground, self._resumed)
            yield (found := self._found(best))
        for fleet in run.each(
            partial(self._start, self._rng(), sweeps) for sweeps in self._starts()
        ):
            if best is None or self._value(fleet) > self._value(best):
                best, found = fleet, self._found(fleet)
            yield found
        assert best is not None
        most = self._value(best)
        iterations = (self._parameters.max_iterations or 10**9) - run.iterations
        groups = max(
            min(_REPEATABLE_GROUPS if run.repeatable else run.threads, self._count // 3), 1
        )
        rounds = max(min(_ROUNDS, iterations // groups), 1) if self._count > 1 else 0
        for number in range(rounds):
            stage = self._stage((number + 1) / rounds, best, groups)
            seconds = np.inf if run.repeatable else run.remaining / (rounds - number + 0.3)
            sweep = partial(self._anneal, best, stage, _ROUND_SWEEPS, seconds)
            # The threads share one fleet, so it is looked at only when all have ended.
            ended = list(
                run.each(partial(sweep, group, self._rng()) for group in self._groups(best, groups))
            )
            if not ended:
                return
            if (value := self._value(best)) > most:
                most, found = value, self._found(best)
            yield found

    def _starts(self) -> Iterator[float]:
        run, until = self._run, self._run.remaining * (1 - _START_SHARE)
        yield 0  # a plan at once
        for _ in range(
            int(min(_MAX_STARTS, _START_SHARE * (self._parameters.max_iterations or 1000)))
        ):
            if self._count == 1 or (run.remaining < until and not run.repeatable):
                return
            yield _START_SWEEPS

    def _start(self, rng: Rng, sweeps: float) -> Fleet:
        labels = self._starter.labels(rng) if self._today is None else self._today
        opened = without_holes(self.honeycomb, self._ground.units.of_hexagon, labels)
        ties = self._ground.ties
        if (
            not ties.locked[opened != labels].any()
            and ties.settled[opened != ties.home].sum() <= ties.budget
        ):
            labels = opened
        fleet, everyone = new_fleet(self._ground, labels), np.arange(self._count)
        seconds = np.inf if self._run.repeatable else self._run.remaining * _START_SHARE / 6
        for progress in (0.3, 0.6, 0.9):
            self._anneal(fleet, self._stage(progress, fleet, 1), sweeps / 3, seconds, everyone, rng)
        return fleet

    def _anneal(
        self, fleet: Fleet, stage: Records, sweeps: float, seconds: float, group: Ints, rng: Rng
    ) -> None:
        space, until, stage = new_workspace(fleet, group), time.monotonic() + seconds, stage.copy()
        for _ in range(int(np.ceil(sweeps * len(space.units) / _SLICE_STEPS))):
            anneal(fleet, space, stage, _SLICE_STEPS, rng, self._run.halt)
            # Near the end of the budget moves get dearer, so that it is spent on the best.
            busy = stage["spare_moves"][0] < 0.02 * self._ground.ties.budget
            stage["toll"] = np.clip(
                stage["toll"] * _TOLL_STEP ** (1 if busy else -1), self._toll, 300 * self._toll
            )
            if time.monotonic() > until or self._run.halted:
                break

    def _groups(self, fleet: Fleet, groups: int) -> list[Ints]:
        """The districts in bands, along a random direction."""
        along = self._centres @ self._random.normal(size=2)
        order = np.argsort(np.bincount(fleet.labels[:-1], along) / fleet.shapes["units"])
        return np.array_split(np.roll(order, self._random.integers(self._count)), groups)

    def _stage(self, progress: float, fleet: Fleet, groups: int) -> Records:
        units, stage = len(self._centres), np.zeros(1, STAGE)
        usual = self._orders / units
        stage["temperature"] = usual * _HOT * (_COLD / _HOT) ** progress
        stage["border_weight"] = usual * _BORDER_WEIGHT
        stage["compactness_weight"] = usual * _COMPACTNESS_WEIGHT
        stage["min_compactness"] = 1.001 * self._parameters.min_compactness
        stage["penalty"] = 3 * self._orders / self._count
        stage["max_units"] = max(units / self._count / 10, 2)
        stage["toll"] = self._toll
        stage["spare_moves"] = (self._ground.ties.budget - fleet.shapes["moved"].sum()) // groups
        stage["upkeep"] = 0.1
        return stage

    def _compactness(self, fleet: Fleet) -> np.ndarray:
        return 4 * np.pi * AREA * fleet.shapes["hexagons"] / fleet.shapes["sides"] ** 2

    def _value(self, fleet: Fleet) -> tuple[float, float]:
        """Higher is better: minus the shortfall in compactness, then what annealing raises."""
        stage, units, compactness = (
            self._stage(1, fleet, 1)[0],
            self._ground.units,
            self._compactness(fleet),
        )
        beyond = fleet.labels[units.borders["unit"]]
        parting = (beyond != fleet.labels[:-1].repeat(np.diff(units.first))) & (beyond != OUTSIDE)
        value = fleet.vans["value"].sum() - stage["border_weight"] * parting.sum() / 2
        value -= self._toll * fleet.shapes["moved"].sum()
        short = np.maximum(self._parameters.min_compactness - compactness, 0).sum()
        return -float(short), float(value + stage["compactness_weight"] * np.log(compactness).sum())

    def _found(self, fleet: Fleet) -> Found:
        slots, vans = np.arange(fleet.visits.shape[2]), fleet.vans[..., None]
        late = fleet.visits["site"][(slots >= vans["count"]) & (slots < vans["size"])]
        share = float(self._ground.city.sites["orders"][late].sum()) / self._orders
        feasible = bool(self._compactness(fleet).min() >= self._parameters.min_compactness)
        return Found(share, feasible, fleet.labels[self._ground.units.of_hexagon])

    def _rng(self) -> Rng:
        return new_rng(self._parameters.seed, next(self._tasks))


def _with_dealt_days(sites: Records, days: int, random: np.random.Generator) -> tuple[Records, int]:
    """The sites, then copies of them dealt at random over new days of the same volumes.

    A plan then cannot gain from which customer happened to order on which day.
    """
    copies = max(min(round(_WANTED_DAYS / days), _MAX_SITES // len(sites)), 1) if days > 1 else 1
    dealt = np.tile(sites, copies)
    dealt["day"][len(sites) :] = np.ravel(
        [random.permutation(sites["day"]) + k * days for k in range(1, copies)]
    )
    return dealt, copies
