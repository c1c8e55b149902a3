"""Land that barriers or the service area cut off: it gets whole districts, or is joined on."""

from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Ints
from solver.geography.graphs import pieces

JOIN_ALL = -1.0  # a tolerance that no piece of land meets


class Land(NamedTuple):
    of_tile: Ints  # the piece that each tile is on
    districts: Ints  # for each piece
    crossings: Ints  # (any, 2): the pairs of tiles that were made neighbours


def share_land(
    neighbours: Ints, crossings: Ints, work: Floats, unit: Ints, count: int, tolerance: float
) -> Land:
    """Joins pieces, by the first of `crossings` that serves, until each holds a whole number of
    workloads to within `tolerance`, or cannot be joined to any other."""
    piece = pieces(neighbours, len(work))
    first_tiles = np.unique(unit, return_index=True)[1]
    joined: list[Ints] = []
    while True:
        crossings = crossings[piece[crossings[:, 0]] != piece[crossings[:, 1]]]
        ideal = np.bincount(piece, work) * count / work.sum()
        districts = apportion(ideal, np.bincount(piece[first_tiles]), count)
        joinable = np.unique(piece[crossings])
        misfit = np.abs(ideal / districts - 1)[joinable]
        if len(ideal) > count and len(joinable):
            worst = joinable[ideal[joinable].argmin()]
        elif len(joinable) and misfit.max() > tolerance:
            worst = joinable[misfit.argmax()]
        else:
            return Land(piece, districts, np.array(joined, np.int64).reshape(-1, 2))
        joined.append(crossings[(piece[crossings] == worst).any(axis=1).argmax()])
        kept, gone = sorted(piece[joined[-1]])
        piece = np.where(piece == gone, kept, piece - (piece > gone))


def reshared(districts: Ints, piece: Ints, random: np.random.Generator) -> Ints:
    """With one district on another piece, if there is room; no move of a search can take it there.

    `piece` is that of each node.
    """
    districts = districts.copy()
    givers, takers = np.flatnonzero(districts > 1), np.flatnonzero(districts < np.bincount(piece))
    if len(givers) and len(takers):
        districts[random.choice(givers)] -= 1
        districts[random.choice(takers)] += 1
    return districts


def apportion(ideal: Floats, units: Ints, count: int) -> Ints:
    """At least one district for each piece, and no more than it has units."""
    if len(ideal) == 1:
        return np.array([count])
    districts = np.ones(len(ideal), np.int64)
    for _ in range(count - len(ideal)):
        districts[np.where(districts < units, ideal / (districts + 0.5), -1).argmax()] += 1
    return districts
