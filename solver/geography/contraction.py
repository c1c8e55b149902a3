"""Makes the contraction hierarchy of a road graph."""

import numpy as np
from scipy.sparse import csr_array

from solver.arrays import Bools, Floats, Ints
from solver.geography.hierarchy import Arcs, Hierarchy
from solver.geography.roads import Roads, shortest_arcs
from solver.geography.streets import Streets
from solver.geography.sweeps import find_shortcuts
from solver.geography.tables import Report

# A search for a way around a node gives up after so many nodes. That can only add shortcuts.
_SETTLED_TO_RANK, _SETTLED_TO_CONTRACT = 12, 300
# A node goes early if it adds few arcs for those that it takes away, and little lies below it.
_GROWTH_WEIGHT = 4
_NO_ROOM = np.zeros((0, 2), np.int64), np.zeros(0)


def contract(roads: Roads, report: Report) -> Hierarchy:
    """In rounds, each of nodes that are not neighbours."""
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
    return Hierarchy(
        rising=_arcs(shortest_arcs(arcs[rises], minutes[rises], size)),
        falling=_arcs(shortest_arcs(arcs[~rises, ::-1], minutes[~rises], size)),
        starts=rank[roads.starts],
        ends=rank[roads.ends],
    )


def rehearse() -> None:
    """Loads the kernels, or compiles them."""
    ends, places = np.array([[0.0, 0.0], [0.01, 0.0]]), np.arange(2)
    street = Streets(ends, places[None], np.ones(1), np.zeros(1, bool), np.zeros(1, np.int8))
    Hierarchy.of(Roads(street, ends, speed_kmh=1)).table(places, places)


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
