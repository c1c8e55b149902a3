"""Builds a plan by cutting the city in two, and each part again, until the parts are districts."""

import heapq

import numpy as np

from solver.arrays import Floats, Ints, Records
from solver.compiled.kernels import Rng, kernel, lean, random_below, random_share, record_type
from solver.partition.coarsening import subgraph
from solver.partition.graph import Graph, apart

_WORK = record_type(
    key=np.float64,
    weight=np.float64,
    parent=np.int64,
    reached=np.int64,  # the number of the last cut that has reached this node
    piece=np.int64,  # after a cut: 1 on its far side
)
_PART = record_type(begin=np.int64, end=np.int64, districts=np.int64)
_DIRECTION_DRAWS = 4
_STRAIGHT_SHARE = 0.6  # of the cuts; the others are circles
_SPARSE_DEGREE = 4.5  # neighbours a node; Voronoi cells have six
_TREE_SHARE = 0.7  # of the plans on a sparse graph


def bisect(graph: Graph, count: int, along_tree: bool, rng: Rng) -> Ints:
    """`count` contiguous districts with roughly equal workloads.

    Cuts are lines and circles, or with `along_tree` edges of a spanning tree, which suits a
    sparse road graph that a line would shatter.
    """
    nodes = len(graph.nodes)
    labels, parts = np.zeros(nodes, np.int64), np.zeros(count, _PART)
    parts[0] = 0, nodes, count
    shares = _shares(graph, count)
    _cut_all(
        graph, shares, labels, parts, np.arange(nodes), np.zeros(nodes, _WORK), along_tree, rng
    )
    return labels


def bisect_each(graph: Graph, piece: Ints, districts: Ints, along_tree: bool, rng: Rng) -> Ints:
    """Cuts each `piece` of land into its own number of `districts`."""
    labels, first = np.zeros(len(graph.nodes), np.int64), 0
    for k, count in enumerate(districts.tolist()):
        nodes = np.flatnonzero(piece == k)
        labels[nodes] = first + bisect(subgraph(graph, nodes), count, along_tree, rng)
        first += count
    return labels


def suits_a_tree(graph: Graph, random: np.random.Generator) -> bool:
    """A draw of `along_tree` for `bisect`."""
    sparse = len(graph.links) < _SPARSE_DEGREE * len(graph.nodes)
    return sparse and random.random() < _TREE_SHARE


def _shares(graph: Graph, count: int) -> Floats:
    """How much of a district each node takes up. A long line haul leaves less time for service."""
    service = graph.nodes["service"] + 1e-9 * graph.nodes["stops"]
    haul = graph.hauls.min(axis=1)
    usual = service.sum() / count
    room = usual + np.average(haul, weights=service) - haul
    for _ in range(4):
        shares = service / np.maximum(room, 0.2 * usual)
        room = room + usual * (shares.sum() / count - 1)
    return np.minimum(shares, 1)


@kernel
def _cut_all(
    graph: Graph,
    shares: Floats,
    labels: Ints,
    parts: Records,
    order: Ints,
    work: Records,
    along_tree: bool,
    rng: Rng,
) -> None:
    """Part k is `order[begin:end]`. Its nodes have the label k, the first of its districts."""
    cuts = 0
    for k in range(len(parts)):
        part = parts[k]
        while part.districts > 1:
            nodes, count, total = order[part.begin : part.end], part.districts, 0.0
            for node in nodes:
                total += shares[node]
            cuts += 1
            start, wanted = _aim(graph, nodes, work, count, rng)
            _grow(graph, labels, nodes, work, start, cuts, along_tree, rng)
            if along_tree:
                _cut_tree(nodes, shares, work, total / count, count)
            else:
                _cut_front(graph, labels, nodes, shares, work, total * wanted / count)
            size, weight = 0, 0.0
            for slot in range(len(nodes)):
                node = nodes[slot]
                if work[node].piece != 1:
                    nodes[slot], nodes[size] = nodes[size], node
                    size, weight = size + 1, weight + shares[node]
            kept = int(count * weight / total + 0.5)
            kept = min(max(kept, 1, count - (len(nodes) - size)), count - 1, size)
            rest = parts[k + kept]
            rest.begin, rest.end, rest.districts = part.begin + size, part.end, count - kept
            part.end, part.districts = rest.begin, kept
            for node in nodes[size:]:
                labels[node] = k + kept


@lean
def _aim(graph: Graph, nodes: Ints, work: Records, count: int, rng: Rng) -> tuple[int, int]:
    """Sets the keys that a cut follows. Returns where it starts, and the districts before it."""
    here, there, longest = nodes[0], nodes[1], -1.0
    for _ in range(_DIRECTION_DRAWS):
        a, b = nodes[random_below(rng, len(nodes))], nodes[random_below(rng, len(nodes))]
        if apart(graph, a, b) > longest:
            here, there, longest = a, b, apart(graph, a, b)
    straight = random_share(rng) < _STRAIGHT_SHARE
    if not straight:  # a circle around an outlying node
        for node in nodes:
            if apart(graph, node, there) > apart(graph, here, there):
                here = node
    start = nodes[0]
    for node in nodes:
        work[node].key = apart(graph, node, here) ** 2 - straight * apart(graph, node, there) ** 2
        if work[node].key < work[start].key:
            start = node
    return start, count // 2 if straight else 1 + random_below(rng, count // 2)


@kernel
def _grow(
    graph: Graph,
    labels: Ints,
    nodes: Ints,
    work: Records,
    start: int,
    cut: int,
    along_tree: bool,
    rng: Rng,
) -> None:
    """Reorders `nodes` as a tree grows over them, by lowest key or by shortest edge."""
    unordered, scanned, placed = nodes.copy(), 0, 0
    front = [(0.0, start, start)]
    while placed < len(nodes):
        while not front:  # the part is in pieces
            if work[unordered[scanned]].reached != cut:
                front.append((0.0, unordered[scanned], nodes[placed - 1]))
            scanned += 1
        _, node, parent = heapq.heappop(front)
        if work[node].reached == cut:
            continue
        work[node].reached, work[node].parent, work[node].piece = cut, parent, 0
        nodes[placed] = node
        placed += 1
        for link in graph.links[graph.first[node] : graph.first[node + 1]]:
            if labels[link.node] == labels[node] and work[link.node].reached != cut:
                key = work[link.node].key
                if along_tree:
                    key = apart(graph, node, link.node) * random_share(rng)
                heapq.heappush(front, (key, link.node, node))


@lean
def _cut_tree(nodes: Ints, shares: Floats, work: Records, unit: float, count: int) -> None:
    """Cuts off the branch that is nearest to a whole number of districts."""
    for node in nodes:
        work[node].weight = shares[node]
    chosen, least = nodes[-1], np.inf
    for slot in range(len(nodes) - 1, 0, -1):
        here = work[nodes[slot]]
        work[here.parent].weight += here.weight
        districts = min(max(int(here.weight / unit + 0.5), 1), count - 1)
        error = abs(here.weight / unit - districts) / np.sqrt(min(districts, count - districts))
        if error < least:
            chosen, least = nodes[slot], error
    for node in nodes[1:]:
        work[node].piece = node == chosen or work[work[node].parent].piece == 1


@kernel
def _cut_front(
    graph: Graph, labels: Ints, nodes: Ints, shares: Floats, work: Records, wanted: float
) -> None:
    """Cuts once `wanted` is grown. Of the rest, only the heaviest piece is on the far side."""
    size, wanted = 1, wanted - shares[nodes[0]]
    while size < len(nodes) - 1 and wanted > shares[nodes[size]] / 2:
        size, wanted = size + 1, wanted - shares[nodes[size]]
    for node in nodes[size:]:
        work[node].piece = -1
    queue, piece, main, heaviest = np.empty(len(nodes), np.int64), 1, 0, -1.0
    for start in nodes[size:]:
        if work[start].piece != -1:
            continue
        piece += 1
        queue[0], work[start].piece, head, length, weight = start, piece, 0, 1, 0.0
        while head < length:
            node = queue[head]
            head, weight = head + 1, weight + shares[node]
            for link in graph.links[graph.first[node] : graph.first[node + 1]]:
                if labels[link.node] == labels[node] and work[link.node].piece == -1:
                    queue[length], work[link.node].piece = link.node, piece
                    length += 1
        if weight > heaviest:
            main, heaviest = piece, weight
    for node in nodes[size:]:
        work[node].piece = work[node].piece == main
