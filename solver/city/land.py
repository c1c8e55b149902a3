"""Land that barriers or the service area cut off: it gets whole districts, or is joined on."""

from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Ints
from solver.geography.graphs import pieces


class Land(NamedTuple):
    of_stop: Ints  # the piece that each stop is on
    districts: Ints  # for each piece
    crossings: Ints  # (any, 2): the pairs of stops that were made neighbours


def share_land(
    neighbours: Ints,
    candidates: Ints,
    km: Floats,
    work: Floats,
    block: Ints,
    count: int,
    tolerance: float,
) -> Land:
    """Joins pieces by their nearest `candidates` until each holds a whole number of workloads."""
    piece = pieces(neighbours, len(work))
    crossings: list[Ints] = []
    first = np.unique(block, return_index=True)[1]  # a block of stops is never split
    candidates = candidates[np.argsort(km, kind="stable")]
    while True:
        candidates = candidates[piece[candidates[:, 0]] != piece[candidates[:, 1]]]
        ideal = np.bincount(piece, work) * count / work.sum()
        worst = int(ideal.argmin())
        if len(ideal) <= count:
            districts = _apportion(ideal, np.bincount(piece[first]), count)
            misfit = np.abs(ideal / districts - 1)
            if len(ideal) == 1 or misfit.max() <= tolerance:
                return Land(piece, districts, np.array(crossings, np.int64).reshape(-1, 2))
            worst = int(misfit.argmax())
        crossings.append(candidates[(piece[candidates] == worst).any(axis=1).argmax()])
        kept, gone = sorted(piece[crossings[-1]])
        piece = np.where(piece == gone, kept, piece - (piece > gone))


def _apportion(ideal: Floats, stops: Ints, count: int) -> Ints:
    districts = np.ones(len(ideal), np.int64)
    for _ in range(count - len(ideal) if len(ideal) > 1 else 0):
        districts[np.where(districts < stops, ideal / (districts + 0.5), -1).argmax()] += 1
    return districts if len(ideal) > 1 else np.array([count])
