"""Turns today's plan into a start for a search, with as few moves as it can."""

import numpy as np
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import breadth_first_order, dijkstra

from solver.arrays import Bools, Floats, Ints
from solver.city.anchors import NO_HOME, Ties
from solver.geography.graphs import pieces


def first_labels(
    ties: Ties, pairs: Ints, xy: Floats, work: Floats, count: int, contiguous: bool = True
) -> Ints:
    """A district for each unit; `pairs` are the units that are neighbours, with any repeats.

    Units with no home, and stray pieces that the budget can pay for, join the nearest district.
    Each new district starts as one unit at the edge of a heavy one.
    """
    size = len(xy)
    graph = unit_network(pairs, xy)
    home, land = ties.home.copy(), pieces(pairs, size)
    for new, island in zip(
        np.setdiff1d(np.arange(count), home), homeless(land, ties), strict=False
    ):
        home[land == island] = new
    labels = filled(graph, home)
    empty = np.setdiff1d(np.arange(count), labels)
    spare = ties.budget - len(empty) * int(ties.settled.max())

    piece = pieces(pairs[labels[pairs[:, 0]] == labels[pairs[:, 1]]], size)
    cost, pinned = np.bincount(piece, ties.settled), np.bincount(piece, ties.locked) > 0
    district = labels[np.unique(piece, return_index=True)[1]]
    order = np.lexsort((cost, pinned))  # the last of a district is its main piece
    main = np.zeros(count, np.int64)
    main[district[order]] = order
    stray = order[(main[district[order]] != order) & ~pinned[order]]
    stray = stray[np.cumsum(cost[stray]) <= (max(spare, 0) if contiguous else -1)]
    mended = filled(graph, np.where(np.isin(piece, stray), NO_HOME, labels), fallback=labels)

    split = np.ones(count)
    for placed, new in enumerate(empty, 1):
        price = ties.settled * (mended == ties.home)
        left = ties.budget - int((ties.settled - price).sum())
        free = ~ties.locked & (np.bincount(mended, minlength=count) > 1)[mended]
        # Enough must be left for the new districts after this one.
        fair = max(left // (len(empty) + 1 - placed), price[free].min(initial=left + 1))
        free &= price <= fair
        load = np.bincount(mended, work + 1e-9, count) / split
        giver = int(np.where(np.bincount(mended, free, count) > 0, load, -1).argmax())
        mended[_edge_unit(graph, np.flatnonzero(mended == giver), free)] = new
        split[giver] += 1
    return mended


def unit_network(pairs: Ints, xy: Floats) -> csr_array:
    """The lengths between neighbours."""
    pairs = np.unique(np.sort(pairs, axis=1), axis=0)
    pairs = pairs[pairs[:, 0] != pairs[:, 1]]
    lengths = np.linalg.norm(xy[pairs[:, 0]] - xy[pairs[:, 1]], axis=1) + 1e-9
    return coo_array((lengths, pairs.T), shape=(len(xy),) * 2).tocsr()


def homeless(land: Ints, ties: Ties) -> Ints:
    """The pieces of land on which no district lies today."""
    return np.setdiff1d(land, land[ties.home != NO_HOME])


def filled(graph: csr_array, labels: Ints, fallback: Ints | None = None) -> Ints:
    """Each unit with NO_HOME takes the label of the nearest that has one, along the graph."""
    placed = np.flatnonzero(labels != NO_HOME)
    rest = np.zeros_like(labels) if fallback is None else fallback
    if not len(placed):
        return rest.copy()
    nearest = dijkstra(graph, False, placed, True, min_only=True)[2]
    return np.where(nearest >= 0, labels[np.maximum(nearest, 0)], rest)


def _edge_unit(graph: csr_array, own: Ints, free: Bools) -> int:
    """A free unit; if it can be, a far leaf of a tree over the district, which does not cut it."""
    order, parent = breadth_first_order(graph[own][:, own], int(free[own].argmin()), False)
    rank = np.zeros(len(own))
    rank[order] = np.arange(len(order))
    is_leaf = ~np.isin(np.arange(len(own)), parent)
    return int(own[np.lexsort((rank, is_leaf, free[own]))[-1]])
