"""Simulated annealing on the borders, with each move judged by the paths of all days."""

from typing import NamedTuple

import numpy as np

from solver.arrays import Ints, Record, Records
from solver.kernels import Rng, halted, inlined, lean, random_below, random_share, record_type
from solver.models.on_time.auto.fleet import Fleet, can_move, compactness, relabel
from solver.models.on_time.orienteering import copy, force, improve, mend
from solver.models.on_time.path import VAN, VISIT, Path, add, pin, remove

# All in orders over all days.
STAGE = record_type(
    temperature=np.float64,
    border_weight=np.float64,  # for each border between two districts' units
    compactness_weight=np.float64,  # for its logarithm, so that the worst shapes gain most
    min_compactness=np.float64,
    penalty=np.float64,  # for a compactness of 0
    toll=np.float64,  # for each moved customer
    spare_moves=np.int64,  # what is left of this thread's share of the budget
    max_units=np.int64,  # that move together
    upkeep=np.float64,  # the chance that a move is followed by work on one path
)

_MAX_UNITS = 64
_UPKEEP_ITERATIONS = 2


class Workspace(NamedTuple):
    """One thread's share of the districts, and its room to try moves in."""

    units: Ints  # those of its districts
    owned: Ints  # (districts + 1,): 1 for its districts
    moved: Ints  # (_MAX_UNITS,)
    touched: Ints  # (days,)
    vans: Records  # (2, days): the source's and the target's paths before a move
    visits: Records


def new_workspace(fleet: Fleet, districts: Ints) -> Workspace:
    owned, days = np.zeros(len(fleet.shapes) + 1, np.int64), fleet.ground.days
    owned[districts] = 1
    return Workspace(
        np.flatnonzero(owned[fleet.labels]),
        owned,
        np.zeros(_MAX_UNITS, np.int64),
        np.zeros(days, np.int64),
        np.zeros((2, days), VAN),
        np.zeros((2, *fleet.visits.shape[1:]), VISIT),
    )


@lean
def anneal(
    fleet: Fleet, space: Workspace, stages: Records, steps: int, rng: Rng, halt: Ints
) -> None:
    """Changes only the workspace's districts, so threads with others may share the fleet."""
    stage, units = stages[0], fleet.ground.units
    for _ in range(steps):
        if halted(halt):
            return
        unit = space.units[random_below(rng, len(space.units))]
        border = units.first[unit] + random_below(rng, units.first[unit + 1] - units.first[unit])
        source, target = fleet.labels[unit], fleet.labels[units.borders[border].unit]
        if source != target and space.owned[target] and can_move(fleet, unit, target):
            _try_move(fleet, space, stage, unit, target, rng)
            if random_share(rng) < stage.upkeep:
                city, day = fleet.ground.city, random_below(rng, fleet.ground.days)
                path = Path(city, fleet.visits[target, day], fleet.vans[target, day])
                spare = Path(city, space.visits[0, 0], space.vans[0, 0])
                best = Path(city, space.visits[1, 0], space.vans[1, 0])
                improve(path, spare, best, _UPKEEP_ITERATIONS, 0.0, rng, halt)


@inlined
def shape_cost(stage: Record, shape: Record) -> float:
    own = compactness(shape.hexagons, shape.sides)
    short = max(1 - own / max(stage.min_compactness, 1e-9), 0.0)
    return float(
        stage.toll * shape.moved + stage.penalty * short - stage.compactness_weight * np.log(own)
    )


@lean
def _try_move(
    fleet: Fleet, space: Workspace, stage: Record, unit: int, target: int, rng: Rng
) -> None:
    source = fleet.labels[unit]
    old, new = fleet.shapes[source], fleet.shapes[target]
    allowance = -stage.temperature * np.log(random_share(rng))
    allowance += shape_cost(stage, old) + shape_cost(stage, new)
    wanted = int(min(stage.max_units, _MAX_UNITS) ** (random_share(rng) ** 2) + 0.3)
    spent = -old.moved - new.moved
    count, border = _take_land(fleet, space, unit, target, wanted)
    spent += old.moved + new.moved
    allowance -= stage.border_weight * border + shape_cost(stage, old) + shape_cost(stage, new)

    first_site, orders = fleet.ground.first_site, 0.0
    for moved in space.moved[:count]:
        for site in range(first_site[moved], first_site[moved + 1]):
            orders += fleet.ground.city.sites[site].orders
    # A move gains at most the orders that it moves, so most ugly ones need no paths.
    hopeful = allowance + orders >= 0 and spent <= max(stage.spare_moves, 0)
    if hopeful and _move_customers(fleet, space, count, source, target, allowance):
        stage.spare_moves -= spent
    else:
        for k in range(count - 1, -1, -1):
            relabel(fleet, space.moved[k], source)


@inlined
def _take_land(
    fleet: Fleet, space: Workspace, unit: int, target: int, wanted: int
) -> tuple[int, int]:
    """Relabels up to `wanted` units, from `unit` outwards. Returns the count and new borders."""
    units, source = fleet.ground.units, fleet.labels[unit]
    space.moved[0], count, head = unit, 1, 0
    change = relabel(fleet, unit, target)
    while head < count < wanted:
        at = space.moved[head]
        head += 1
        for border in units.borders[units.first[at] : units.first[at + 1]]:
            if (
                count < wanted
                and fleet.labels[border.unit] == source
                and can_move(fleet, border.unit, target)
            ):
                change += relabel(fleet, border.unit, target)
                space.moved[count] = border.unit
                count += 1
    return count, change


@lean
def _move_customers(
    fleet: Fleet, space: Workspace, count: int, source: int, target: int, allowance: float
) -> bool:
    """Moves them on every day; and back again, if that loses more than `allowance`."""
    ground, city, touched = fleet.ground, fleet.ground.city, space.touched
    for unit in space.moved[:count]:
        for site in range(ground.first_site[unit], ground.first_site[unit + 1]):
            day = ground.city.sites[site].day
            giver = Path(city, fleet.visits[source, day], fleet.vans[source, day])
            taker = Path(city, fleet.visits[target, day], fleet.vans[target, day])
            if not touched[day]:
                copy(giver, Path(city, space.visits[0, day], space.vans[0, day]))
                copy(taker, Path(city, space.visits[1, day], space.vans[1, day]))
            touched[day] += 1
            if taker.van.size == len(taker.visits):
                allowance = -1e18
                continue
            remove(giver, site)
            add(taker, site)
    for day in range(ground.days):
        if touched[day] and allowance > -1e17:
            giver = Path(city, fleet.visits[source, day], fleet.vans[source, day])
            taker = Path(city, fleet.visits[target, day], fleet.vans[target, day])
            before = giver.van.value + taker.van.value
            pin(giver)
            mend(giver)
            pin(taker)
            for _ in range(min(touched[day], taker.van.size - taker.van.count)):
                force(taker, taker.van.count)
            mend(taker)
            allowance += giver.van.value + taker.van.value - before
    for day in range(ground.days):
        if touched[day] and allowance < 0:
            for side, k in enumerate((source, target)):
                saved = Path(city, space.visits[side, day], space.vans[side, day])
                copy(saved, Path(city, fleet.visits[k, day], fleet.vans[k, day]))
        touched[day] = 0
    return allowance >= 0
