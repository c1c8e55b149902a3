"""What `auto` moves between districts: an occupied hexagon with the empty land nearest to it."""

from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from solver.arrays import Ints, Records
from solver.geography.graphs import pieces
from solver.geography.hexagons import OUTSIDE, Honeycomb
from solver.kernels import lean, record_type

# A stretch of a unit's outline, with the unit beyond it or OUTSIDE.
BORDER = record_type(unit=np.int64, sides=np.int64)


class Units(NamedTuple):
    of_hexagon: Ints
    first: Ints  # (units + 1,): a unit's outline is borders[first[unit]:first[unit + 1]], in order
    borders: Records  # BORDER


def build_units(honeycomb: Honeycomb, occupied: Ints) -> Units:
    """Unit k grows around hexagon `occupied[k]`."""
    unit = KDTree(honeycomb.centres[occupied]).query(honeycomb.centres)[1]
    pairs = honeycomb.pairs
    piece = pieces(pairs[unit[pairs[:, 0]] == unit[pairs[:, 1]]], len(unit))
    joined = piece == piece[occupied][unit]
    if not joined.all():  # the thin tip of a cell can fall apart on a grid
        search = dijkstra(honeycomb.graph, False, np.flatnonzero(joined), True, min_only=True)
        unit = unit[search[2]]
    eastmost = np.zeros(len(occupied), np.int64)
    order = np.argsort(honeycomb.centres[:, 0], kind="stable")
    eastmost[unit[order]] = order
    sides = np.count_nonzero(np.append(unit, OUTSIDE)[honeycomb.neighbours] != unit[:, None])
    units = Units(
        unit.astype(np.int64), np.zeros(len(occupied) + 1, np.int64), np.zeros(sides, BORDER)
    )
    _trace(honeycomb.neighbours, eastmost, units)
    return units._replace(borders=units.borders[: units.first[-1]])


@lean
def _trace(neighbours: Ints, eastmost: Ints, units: Units) -> None:
    """Walks once round each unit, from the east side of its eastmost hexagon."""
    of_hexagon, first, borders = units
    size = 0
    for unit in range(len(eastmost)):
        hexagon, side = eastmost[unit], 0
        while True:
            beyond = neighbours[hexagon, side]
            beyond = OUTSIDE if beyond == OUTSIDE else of_hexagon[beyond]
            if size == first[unit] or borders[size - 1].unit != beyond:
                borders[size].unit = beyond
                size += 1
            borders[size - 1].sides += 1
            ahead = neighbours[hexagon, (side + 1) % 6]
            if ahead != OUTSIDE and of_hexagon[ahead] == unit:
                hexagon, side = ahead, (side + 5) % 6
            else:
                side = (side + 1) % 6
            if hexagon == eastmost[unit] and side == 0:
                break
        first[unit + 1] = size
