"""Builds a plan by cutting the city in two, and each part again, until the parts are districts."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from solver.arrays import Bools, Floats, Ints
from solver.city.land import reshared
from solver.compiled.kernels import Rng
from solver.partition.coarsening import subgraph
from solver.partition.graph import Graph, link_ends

_DIRECTION_DRAWS = 4
_RESHARING = 0.4  # of the plans on several pieces of land
_NO_WAY = 1e6  # minutes, to a node on another piece
_TIE = 1e-8


def bisect(graph: Graph, count: int, rng: Rng) -> Ints:
    """`count` contiguous districts with roughly equal workloads."""
    xy, network = network_of(graph)
    random, shares = np.random.default_rng(rng), _shares(graph, count)
    labels, parts = np.zeros(len(xy), np.int64), [(np.arange(len(xy)), count)]
    while parts:
        nodes, count = parts.pop()
        if count > 1:
            own = shares[nodes] * count / shares[nodes].sum()
            is_near = _cut(network[nodes][:, nodes], xy[nodes], own, count // 2, random)
            near, far = nodes[is_near], nodes[~is_near]
            kept = max(round(own[is_near].sum()), 1, count - len(far))
            kept = min(kept, count - 1, len(near))
            labels[far] += kept
            parts += [(near, kept), (far, count - kept)]
    return labels


def bisect_land(
    graph: Graph, piece: Ints, districts: Ints, reshares: bool, rng: Rng
) -> Ints | None:
    """Cuts each `piece` of land into its own number of `districts`; or if it `reshares`, at times
    into one more or fewer. None where there is one piece, which is better cut once it is coarse."""
    if len(districts) == 1:
        return None
    random = np.random.default_rng(rng)
    if reshares and random.random() < _RESHARING:
        districts = reshared(districts, piece, random)
    labels = (np.cumsum(districts) - districts)[piece]
    for k, count in enumerate(districts.tolist()):
        labels[piece == k] += bisect(subgraph(graph, np.flatnonzero(piece == k)), count, rng)
    return labels


def network_of(graph: Graph) -> tuple[Floats, csr_array]:
    """The positions of the nodes, and the straight lengths of their links."""
    xy, (here, there) = np.column_stack([graph.nodes["x"], graph.nodes["y"]]), link_ends(graph)
    lengths = np.linalg.norm(xy[here] - xy[there], axis=1) + 100 * _TIE
    return xy, csr_array(
        (lengths, there.astype(np.int32), graph.first.astype(np.int32)), (len(xy),) * 2
    )


def _cut(
    network: csr_array, xy: Floats, shares: Floats, wanted: int, random: np.random.Generator
) -> Bools:
    """Those nearest to one end, against the other, that have about `wanted` shares. A node's way to
    its end never crosses such a cut, so both sides are in one piece."""
    drawn = np.diff(xy[random.integers(len(xy), size=(_DIRECTION_DRAWS, 2))], axis=1)[:, 0]
    along = np.argsort(xy @ drawn[np.linalg.norm(drawn, axis=1).argmax()], kind="stable")
    one, other = np.minimum(dijkstra(network, indices=along[[0, -1]]), _NO_WAY)
    order = np.argsort(nearness := one - other, kind="stable")
    cuts = np.flatnonzero(np.diff(nearness[order]) > _TIE)
    last = cuts[np.abs(np.cumsum(shares[order])[cuts] - wanted).argmin()]
    return np.asarray(nearness <= nearness[order[last]])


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
