"""The connected pieces of a graph that is given as pairs of neighbours."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components, minimum_spanning_tree

from solver.arrays import Floats, Ints


def pieces(pairs: Ints, count: int) -> Ints:
    """Numbers the connected pieces of `count` stops."""
    graph = coo_array((np.ones(len(pairs), bool), pairs.T), shape=(count, count))
    return np.asarray(connected_components(graph, directed=False)[1])


def distinct_pairs(pairs: Ints) -> Ints:
    """Each pair of two different numbers once, the lower first."""
    pairs = pairs[pairs[:, 0] != pairs[:, 1]]
    return np.unique(np.sort(pairs, axis=1), axis=0)


def count_pieces(pairs: Ints, district: Ints, stop: Ints, districts: int) -> Ints:
    """How many pieces each district is in, given each district's stops. They may share a stop."""
    visits, stops = len(stop), int(stop.max()) + 1
    at = coo_array((np.ones(visits, bool), (np.arange(visits), stop)), shape=(visits, stops))
    beside = coo_array((np.ones(len(pairs), bool), pairs.T), shape=(stops, stops))
    joined = np.transpose((at @ beside @ at.T).nonzero())
    piece = pieces(joined[district[joined[:, 0]] == district[joined[:, 1]]], visits)
    return np.bincount(district[np.unique(piece, return_index=True)[1]], minlength=districts)


def bridges(pairs: Ints, candidates: Ints, cost: Floats, count: int) -> Ints:
    """The cheapest candidates that join the pieces which `pairs` leave."""
    piece = pieces(pairs, count)
    ranked = candidates[np.argsort(cost, kind="stable")]
    ranked = ranked[piece[ranked[:, 0]] != piece[ranked[:, 1]]]
    if not len(ranked):
        return ranked
    links, first = np.unique(np.sort(piece[ranked], axis=1), axis=0, return_index=True)
    tree = minimum_spanning_tree(coo_array((first + 1.0, links.T), shape=(piece.max() + 1,) * 2))
    return np.asarray(ranked[tree.data.astype(int) - 1])
