"""A honeycomb over the service area."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy.sparse import coo_array, csr_array
from shapely.geometry.base import BaseGeometry

from solver.arrays import Floats, Ints, groups
from solver.geography.cells import point_set
from solver.geography.graphs import pieces
from solver.geography.polygons import for_geojson
from solver.geography.projection import Frame

AREA = 1.5 * np.sqrt(3)  # of a hexagon with sides of 1
OUTSIDE = -1

# Axial steps to the neighbours, anticlockwise from the east. Side k faces neighbour k and runs
# from corner k to corner k + 1. Corners lie on a lattice of (sqrt(3) / 2, 1 / 2) sides.
_STEPS = np.array([(1, 0), (0, 1), (-1, 1), (-1, 0), (0, -1), (1, -1)])
_CORNERS = np.array([(1, -1), (1, 1), (0, 2), (-1, 1), (-1, -1), (0, -2), (1, -1)])
_LATTICE = np.array([np.sqrt(3) / 2, 0.5])
_MARGIN_SIDES = 1.5
_DECIMALS = 9


def axial(xy: Floats, side: float) -> Ints:
    """The coordinates of the hexagon that holds each point."""
    r = xy[:, 1] / (1.5 * side)
    q = xy[:, 0] / (np.sqrt(3) * side) - r / 2
    cube = np.column_stack([q, r, -q - r])
    rounded = cube.round()
    rows, worst = np.arange(len(cube)), np.abs(rounded - cube).argmax(axis=1)
    rounded[rows, worst] -= rounded.sum(axis=1)
    return rounded[:, :2].astype(np.int64)


def keys(cells: Ints) -> Ints:
    """One sortable number for each pair of axial coordinates."""
    return cells[..., 0] * 2**31 + cells[..., 1]


@dataclass(frozen=True, eq=False)
class Honeycomb:
    """Coordinates are on `frame`'s chart."""

    frame: Frame
    side: float  # km
    cells: Ints  # (hexagons, 2), axial, in the order of their keys

    @classmethod
    def over(cls, lonlat: Floats, side: float, given: BaseGeometry | None = None) -> "Honeycomb":
        """Covers the `given` area or else the places' hull, in one piece and without holes."""
        frame = Frame.around(lonlat)
        area = (
            point_set(frame.chart(lonlat)).convex_hull
            if given is None
            else shapely.transform(given, frame.chart)
        )
        area = area.buffer(_MARGIN_SIDES * side, 4)
        area = shapely.Polygon(area.exterior) if area.geom_type == "Polygon" else area.convex_hull
        west, south, east, north = area.bounds
        r = np.arange(np.floor(south / 1.5 / side), north / 1.5 / side + 1).astype(np.int64)
        column = np.arange(np.floor(west / np.sqrt(3) / side) - 1, east / np.sqrt(3) / side + 1)
        q = column.astype(np.int64)[:, None] - r // 2
        cells = np.column_stack([q.ravel(), np.broadcast_to(r, q.shape).ravel()])
        cells = cells[shapely.contains_xy(area, *cls(frame, side, cells).centres.T)]
        covering = cls(frame, side, cells[np.argsort(keys(cells))])
        one = np.zeros(len(cells), np.int64)
        if given is not None and (
            pieces(covering.pairs, len(one)).any() or covering.holes(one, 1).any()
        ):
            return cls.over(lonlat, side, given.convex_hull)  # a neck or a bay too narrow for them
        return covering

    def only(self, kept: np.ndarray) -> "Honeycomb":
        return Honeycomb(self.frame, self.side, self.cells[kept])

    def holding(self, lonlat: Floats) -> Ints:
        return self._find(axial(self.frame.chart(lonlat), self.side))

    @cached_property
    def centres(self) -> Floats:
        return self._on_lattice * _LATTICE * self.side

    @cached_property
    def neighbours(self) -> Ints:
        """(hexagons, 6), with OUTSIDE where there is none."""
        return self._find(self.cells[:, None] + _STEPS)

    @cached_property
    def pairs(self) -> Ints:
        hexagon, side = np.nonzero(self.neighbours[:, :3] != OUTSIDE)
        return np.column_stack([hexagon, self.neighbours[hexagon, side]])

    @cached_property
    def graph(self) -> csr_array:
        size = len(self.cells)
        return coo_array((np.ones(len(self.pairs)), self.pairs.T), shape=(size, size)).tocsr()

    def holes(self, labels: Ints, count: int) -> Ints:
        """How many holes each district has, if it is in one piece: 1 less Euler's number."""
        same = np.append(labels, OUTSIDE)[self.neighbours] == labels[:, None]
        triples = (same[:, :2] & same[:, 1:3]).sum(axis=1)
        return 1 - np.bincount(labels, 1 - same[:, :3].sum(axis=1) + triples, count).astype(int)

    def shapes(self, labels: Ints, count: int) -> list[BaseGeometry]:
        """The union of each district's hexagons, in degrees."""
        hexagon, side = np.nonzero(np.append(labels, OUTSIDE)[self.neighbours] < labels[:, None])
        ends = self._on_lattice[hexagon, None] + _CORNERS[np.column_stack([side, side + 1])]
        faces = shapely.get_parts(shapely.polygonize(shapely.linestrings(ends)))
        inner = shapely.get_coordinates(shapely.point_on_surface(faces)) * _LATTICE
        owners = np.append(labels, count)[self._find(axial(inner, 1))]
        faces = shapely.transform(
            faces, lambda xy: self.frame.from_chart(xy * _LATTICE * self.side).round(_DECIMALS)
        )
        own = groups(owners, count + 1)[:count]
        return [for_geojson(shapely.union_all(faces[k]), 10.0**-_DECIMALS) for k in own]

    @property
    def _on_lattice(self) -> Ints:
        return self.cells @ np.array([[2, 0], [1, 3]])

    def _find(self, cells: Ints) -> Ints:
        known, wanted = keys(self.cells), keys(cells)
        position = np.minimum(np.searchsorted(known, wanted), len(known) - 1)
        return np.where(known[position] == wanted, position, OUTSIDE)
