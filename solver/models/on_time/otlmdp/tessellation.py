"""The paper's basic units: the occupied hexagons, joined up and with their holes filled."""

import numpy as np
from scipy.sparse.csgraph import dijkstra

from solver.arrays import Floats
from solver.geography.graphs import bridges, pieces
from solver.geography.hexagons import OUTSIDE, Honeycomb


def basic_units(lonlat: Floats, side: float) -> Honeycomb:
    """Pieces are joined along a spanning tree of the shortest gaps, so few empty hexagons stay."""
    whole = Honeycomb.over(lonlat, side)
    size, pairs = len(whole.cells), whole.pairs
    kept = np.zeros(size, bool)
    kept[whole.holding(lonlat)] = True
    steps, towards, nearest = dijkstra(
        whole.graph, False, np.flatnonzero(kept), True, min_only=True
    )
    within = (nearest[pairs[:, 0]] == nearest[pairs[:, 1]]) | kept[pairs].all(axis=1)
    for hexagon in bridges(pairs[within], pairs, steps[pairs].sum(axis=1), size).ravel():
        while not kept[hexagon]:
            kept[hexagon], hexagon = True, towards[hexagon]
    piece = pieces(pairs[~kept[pairs].any(axis=1)], size)
    open_land = piece[~kept & (whole.neighbours == OUTSIDE).any(axis=1)]
    return whole.only(~np.isin(piece, open_land))
