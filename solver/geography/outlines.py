"""The areas of the parts of a map, and the lengths of the borders between them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from shapely.affinity import translate
from shapely.geometry.base import BaseGeometry

from solver.arrays import Floats, Ints
from solver.geography.hexagons import AREA, OUTSIDE, Honeycomb
from solver.geography.projection import Frame

_MIN_BORDER_KM = 1e-6  # a shorter one is rounding


class Outlines(NamedTuple):
    """Part k's borders are the entries `first[k]` up to `first[k + 1]` of `beyond` and `km`."""

    area_km2: Floats  # (parts,)
    first: Ints
    beyond: Ints  # another part, or OUTSIDE
    km: Floats

    @property
    def pairs(self) -> Ints:
        """(borders, 2): the part that each border belongs to, and what lies beyond it."""
        own = np.repeat(np.arange(len(self.area_km2)), np.diff(self.first))
        return np.column_stack([own, self.beyond])

    def perimeters(self, labels: Ints, count: int) -> Floats:
        """Of the districts that `labels` make of the parts."""
        own, other = np.append(labels, OUTSIDE)[self.pairs].T
        return np.bincount(own, self.km * (own != other), count).astype(float)


def hexagon_outlines(honeycomb: Honeycomb, part: Ints) -> Outlines:
    """For parts that are made of hexagons. `part` is that of each hexagon."""
    beyond = np.append(part, OUTSIDE)[honeycomb.neighbours]
    hexagon, side = np.nonzero(beyond != part[:, None])
    areas = np.bincount(part) * AREA * honeycomb.side**2
    km = np.full(len(hexagon), honeycomb.side)
    return _gathered(areas, part[hexagon], beyond[hexagon, side], km)


def polygon_outlines(shapes: Sequence[BaseGeometry], frame: Frame) -> Outlines:
    """For polygons in degrees that do not overlap."""
    charted = on_chart(shapes, frame)
    rims = shapely.boundary(charted)
    here, there = shapely.STRtree(rims).query(rims)
    here, there = here[here < there], there[here < there]
    shared = shapely.length(shapely.intersection(rims[here], rims[there]))
    own, beyond, km = np.append(here, there), np.append(there, here), np.tile(shared, 2)
    count = len(charted)
    open_km = shapely.length(rims) - np.bincount(own, km, count)
    own = np.append(own, np.arange(count))
    beyond = np.append(beyond, np.full(count, OUTSIDE))
    km = np.append(km, open_km)
    real = km > _MIN_BORDER_KM
    return _gathered(shapely.area(charted), own[real], beyond[real], km[real])


def on_chart(shapes: Sequence[BaseGeometry], frame: Frame) -> np.ndarray:
    """In kilometres, and whole again where they were cut at the antimeridian."""
    whole = np.array(shapes, dtype=object)
    west, _, east, _ = shapely.bounds(whole).T
    for k in np.flatnonzero((frame.lon - west > 180) | (east - frame.lon > 180)):
        parts = shapely.get_parts(whole[k])
        turns = np.round((shapely.get_x(shapely.centroid(parts)) - frame.lon) / 360)
        whole[k] = shapely.union_all(list(map(translate, parts, -360 * turns)))
    return np.asarray(shapely.transform(whole, frame.chart))


def _gathered(areas: Floats, own: Ints, beyond: Ints, km: Floats) -> Outlines:
    """Adds up the stretches that have the same two sides."""
    sides = len(areas) + 1
    keys, border = np.unique(own * sides + beyond - OUTSIDE, return_inverse=True)
    return Outlines(
        area_km2=areas.astype(float),
        first=np.searchsorted(keys, np.arange(sides) * sides).astype(np.int64),
        beyond=(keys % sides + OUTSIDE).astype(np.int64),
        km=np.bincount(border, km).astype(float),
    )
