"""Grows districts from their seeds: by seeds, then by points, then over capacity."""

import numpy as np

from solver.arrays import Floats, Ints
from solver.compiled.kernels import Rng, inlined, kernel, lean, random_below
from solver.partition.graph import Graph, apart, touches

_FREE = -1
_DRAWS_PER_STOP = 3


@kernel
def allocate(graph: Graph, seeds: Ints, nearest: Ints, inspected: int, rng: Rng) -> Ints:
    """A district for every node. A node only ever joins a district that it is adjacent to.

    `nearest` is (seeds, any number): the nodes closest to each seed, in order.
    """
    labels = np.full(len(graph.nodes), _FREE, np.int64)
    loads = np.zeros((len(seeds), graph.amounts.shape[1]))
    for k in range(len(seeds)):
        _assign(graph, labels, loads, seeds[k], k)
    _by_seeds(graph, labels, loads, nearest, inspected, np.zeros(len(seeds), np.int64), rng)
    for over_capacity in (False, True):
        while _by_points(graph, labels, loads, seeds, over_capacity):
            pass
    return labels


@lean
def _by_seeds(
    graph: Graph, labels: Ints, loads: Floats, nearest: Ints, inspected: int, passed: Ints, rng: Rng
) -> None:
    """The thesis's FAS: a random seed takes the first of its closest free nodes that fits."""
    for _ in range(_DRAWS_PER_STOP * len(labels)):
        k = random_below(rng, len(nearest))
        while passed[k] < nearest.shape[1] and labels[nearest[k, passed[k]]] != _FREE:
            passed[k] += 1
        left = inspected
        for node in nearest[k, passed[k] :]:
            if labels[node] != _FREE:
                continue
            if _room(graph, loads, node, k) >= 0 and touches(graph, labels, node, k):
                _assign(graph, labels, loads, node, k)
                break
            left -= 1
            if not left:
                break


@lean
def _by_points(graph: Graph, labels: Ints, loads: Floats, seeds: Ints, over_capacity: bool) -> bool:
    """One pass of FAP, or of IAUP, over the free nodes. Returns whether any was placed.

    In FAP a node joins the adjacent district with the closest seed among those that have room. With
    `over_capacity` it joins the one with the most room, even if that is too little.
    """
    placed = False
    for node in range(len(labels)):
        if labels[node] != _FREE:
            continue
        chosen, least = _FREE, (np.inf, np.inf)
        for link in graph.links[graph.first[node] : graph.first[node + 1]]:
            k = labels[link.node]
            if k != _FREE:
                room = _room(graph, loads, node, k)
                key = -room if over_capacity else 0.0, apart(graph, node, seeds[k])
                if key < least and (over_capacity or room >= 0):
                    chosen, least = k, key
        if chosen != _FREE:
            _assign(graph, labels, loads, node, chosen)
            placed = True
    return placed


@inlined
def _room(graph: Graph, loads: Floats, node: int, k: int) -> float:
    """What district k would have left, after taking `node`, of the services that it needs."""
    room = np.inf
    for column in range(loads.shape[1]):
        amount = graph.amounts[node, column]
        if amount:
            room = min(room, graph.bounds[0, column].high - loads[k, column] - amount)
    return room + 1e-9


@inlined
def _assign(graph: Graph, labels: Ints, loads: Floats, node: int, k: int) -> None:
    labels[node] = k
    for column in range(loads.shape[1]):
        loads[k, column] += graph.amounts[node, column]
