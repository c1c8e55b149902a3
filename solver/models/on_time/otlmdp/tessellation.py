"""The paper's basic units: the occupied hexagons, joined up and with their holes filled."""

import numpy as np
from scipy.sparse.csgraph import dijkstra

from solver.arrays import Bools, Floats
from solver.geography.graphs import bridges, pieces
from solver.geography.hexagons import OUTSIDE, Honeycomb


def basic_units(lonlat: Floats, side: float) -> Honeycomb:
    whole = Honeycomb.over(lonlat, side)
    occupied = np.zeros(len(whole.cells), bool)
    occupied[whole.holding(lonlat)] = True
    return whole.only(_filled(whole, _joined(whole, occupied)))


def _joined(whole: Honeycomb, occupied: Bools) -> Bools:
    """Pieces are joined along a spanning tree of the shortest gaps, so few empty hexagons stay."""
    pairs, kept = whole.pairs, occupied.copy()
    steps, towards, nearest = dijkstra(
        whole.graph, False, np.flatnonzero(occupied), True, min_only=True
    )
    together = (nearest[pairs[:, 0]] == nearest[pairs[:, 1]]) | occupied[pairs].all(axis=1)
    for hexagon in bridges(pairs[together], pairs, steps[pairs].sum(axis=1), len(kept)).ravel():
        while not kept[hexagon]:
            kept[hexagon] = True
            hexagon = towards[hexagon]
    return kept


def _filled(whole: Honeycomb, kept: Bools) -> Bools:
    piece = pieces(whole.pairs[~kept[whole.pairs].any(axis=1)], len(kept))
    at_the_edge = (whole.neighbours == OUTSIDE).any(axis=1)
    return ~np.isin(piece, piece[~kept & at_the_edge])
