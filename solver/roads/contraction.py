"""Makes the contraction hierarchy of a road graph."""

import numpy as np
from scipy.sparse import csr_array

from solver.arrays import Bools, Floats, Ints
from solver.roads.arcs import Arcs
from solver.roads.graph import Roads, shortest_arcs
from solver.roads.sweeps import find_shortcuts
from solver.roads.tables import Report

# A search for a way around a node gives up after so many nodes. That can only add shortcuts.
_SETTLED_TO_RANK, _SETTLED_TO_CONTRACT = 12, 300
# A node goes early if it adds few arcs for those that it takes away, and little lies below it.
_GROWTH_WEIGHT = 4
_NO_ROOM = np.zeros((0, 2), np.int64), np.zeros(0)


def contract(roads: Roads, report: Report) -> tuple[Arcs, Arcs, Ints]:
    """In rounds, each of nodes that are not neighbours. Returns the arcs that rise and those that
    fall, and each node's rank, by which they number it."""
    graph, size = roads.graph, roads.graph.shape[0]
    names = np.arange(size)  # of the nodes that are left
    depth, growth = np.zeros(size), np.zeros(size)
    changed = np.ones(size, bool)
    tie_break = np.random.default_rng(0).random(size) * 1e-3
    order, kept_arcs, kept_minutes = [], [], []
    while len(names):
        # The last nodes have the most arcs, so each halving takes about as long as the last.
        report(1 - np.log(len(names)) / np.log(size + 1))
        out, back = _arcs(graph), _arcs(graph.T.tocsr())
        arcs = np.column_stack(graph.tocoo().coords)
        growth[names[changed]] = _growth(out, back, np.flatnonzero(changed))
        going = _local_minima(arcs, (depth + _GROWTH_WEIGHT * growth + tie_break)[names])
        shortcuts, minutes = _shortcuts(out, back, going)

        touched = going[arcs].any(axis=1)
        order.append(names[going])
        kept_arcs.append(names[arcs[touched]])
        kept_minutes.append(graph.data[touched])
        gone, neighbour = np.where(going[arcs[touched, 0]], arcs[touched].T, arcs[touched].T[::-1])
        np.maximum.at(depth, names[neighbour], depth[names[gone]] + 1)
        changed = np.bincount(neighbour, minlength=len(names))[~going] > 0

        names = names[~going]
        left = (np.cumsum(~going) - 1)[np.vstack([arcs[~touched], shortcuts])]
        graph = shortest_arcs(left, np.append(graph.data[~touched], minutes), len(names))

    rank = np.argsort(np.concatenate(order))
    arcs, minutes = rank[np.vstack(kept_arcs)], np.concatenate(kept_minutes)
    rises = arcs[:, 0] < arcs[:, 1]
    rising = _arcs(shortest_arcs(arcs[rises], minutes[rises], size))
    falling = _arcs(shortest_arcs(arcs[~rises, ::-1], minutes[~rises], size))
    return rising, falling, rank


def _arcs(graph: csr_array) -> Arcs:
    return Arcs(graph.indptr.astype(np.int32), graph.indices.astype(np.int32), graph.data)


def _growth(out: Arcs, back: Arcs, nodes: Ints) -> Floats:
    """The arcs that taking out each of `nodes` would add, for each that it would take away."""
    nobody = np.zeros(len(out.first) - 1, bool)
    added = find_shortcuts(out, back, nodes, nobody, _SETTLED_TO_RANK, *_NO_ROOM)
    return added / np.maximum((np.diff(out.first) + np.diff(back.first))[nodes], 1)


def _local_minima(arcs: Ints, priority: Floats) -> Bools:
    lowest = np.ones(len(priority), bool)
    low, high = np.sort(arcs, axis=1).T
    lowest[np.where(priority[low] <= priority[high], high, low)] = False
    return lowest


def _shortcuts(out: Arcs, back: Arcs, going: Bools) -> tuple[Ints, Floats]:
    nodes = np.flatnonzero(going)
    most = int(np.diff(out.first)[nodes].astype(np.int64) @ np.diff(back.first)[nodes])
    pairs, minutes = np.empty((most, 2), np.int64), np.empty(most)
    count = find_shortcuts(out, back, nodes, going, _SETTLED_TO_CONTRACT, pairs, minutes).sum()
    return pairs[:count], minutes[:count]
