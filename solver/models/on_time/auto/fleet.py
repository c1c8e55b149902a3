"""A plan under search, with a path for every district and day."""

from typing import NamedTuple

import numpy as np

from solver.arrays import Ints, Records
from solver.city.anchors import Ties
from solver.geography.hexagons import AREA, OUTSIDE
from solver.kernels import inlined, lean, record_type
from solver.models.on_time.auto.units import Units
from solver.models.on_time.orienteering import build
from solver.models.on_time.path import VAN, VISIT, City, Path

SHAPE = record_type(units=np.int64, hexagons=np.int64, sides=np.int64, moved=np.int64)


class Ground(NamedTuple):
    """What all plans of a job share."""

    city: City  # its sites are sorted by unit
    units: Units
    first_site: Ints  # (units + 1,)
    hexagons: Ints  # (units,)
    days: int
    ties: Ties  # to the plan that is being realigned


class Fleet(NamedTuple):
    ground: Ground
    labels: Ints  # (units + 1,): the last is OUTSIDE's
    shapes: Records  # (districts,) SHAPE
    vans: Records  # (districts, days) VAN
    visits: Records  # (districts, days, room) VISIT


def new_fleet(ground: Ground, labels: Ints) -> Fleet:
    count, days, units = int(labels.max()) + 1, ground.days, ground.units
    labels = np.append(labels, OUTSIDE)
    shapes = np.zeros(count, SHAPE)
    shapes["units"], shapes["hexagons"] = (
        np.bincount(labels[:-1]),
        np.bincount(labels[:-1], ground.hexagons),
    )
    shapes["moved"] = np.bincount(
        labels[:-1], ground.ties.settled * (ground.ties.home != labels[:-1])
    )
    own = labels[:-1].repeat(np.diff(units.first))
    shapes["sides"] = np.bincount(
        own, units.borders["sides"] * (labels[units.borders["unit"]] != own)
    )

    van = labels[:-1].repeat(np.diff(ground.first_site)) * days + ground.city.sites["day"][1:]
    sizes, order = np.bincount(van, minlength=count * days), np.argsort(van, kind="stable")
    vans, visits = (
        np.zeros(count * days, VAN),
        np.zeros((count * days, 2 * sizes.max() + 20), VISIT),
    )
    vans["size"] = sizes + 1
    visits["site"][van[order], 1 + np.arange(len(van)) - (np.cumsum(sizes) - sizes)[van[order]]] = (
        order + 1
    )
    fleet = Fleet(
        ground, labels, shapes, vans.reshape(count, days), visits.reshape(count, days, -1)
    )
    _build_all(fleet)
    return fleet


@inlined
def compactness(hexagons: float, sides: float) -> float:
    return float(4 * np.pi * AREA * hexagons / (sides * sides))


@lean
def can_move(fleet: Fleet, unit: int, target: int) -> bool:
    """Whether the unit is free, and both districts stay in one piece and without holes.

    They do exactly when each of them meets the unit's outline in one unbroken stretch.
    """
    units, source = fleet.ground.units, fleet.labels[unit]
    outline = units.borders[units.first[unit] : units.first[unit + 1]]
    before, sources, targets = fleet.labels[outline[-1].unit], 0, 0
    for border in outline:
        label = fleet.labels[border.unit]
        sources += label == source and before != source
        targets += label == target and before != target
        before = label
    return sources == 1 and targets == 1 and not fleet.ground.ties.locked[unit]


@lean
def relabel(fleet: Fleet, unit: int, target: int) -> int:
    """Moves a unit's land but not its customers. Returns how many more borders part districts."""
    units, source, change = fleet.ground.units, fleet.labels[unit], 0
    old, new = fleet.shapes[source], fleet.shapes[target]
    outline = units.borders[units.first[unit] : units.first[unit + 1]]
    for k in range(len(outline)):
        label, sides = fleet.labels[outline[k].unit], outline[k].sides
        old.sides += sides if label == source else -sides
        new.sides += -sides if label == target else sides
        if k or outline[0].unit != outline[-1].unit:  # the walk may have begun inside a border
            change += (label == source) - 1 * (label == target)
    old.units, new.units = old.units - 1, new.units + 1
    old.hexagons -= fleet.ground.hexagons[unit]
    new.hexagons += fleet.ground.hexagons[unit]
    home, settled = fleet.ground.ties.home[unit], fleet.ground.ties.settled[unit]
    old.moved -= settled * (home != source)
    new.moved += settled * (home != target)
    fleet.labels[unit] = target
    return change


@lean
def _build_all(fleet: Fleet) -> None:
    for district in range(len(fleet.shapes)):
        for day in range(fleet.ground.days):
            build(Path(fleet.ground.city, fleet.visits[district, day], fleet.vans[district, day]))
