"""Finds the districts that surround another, and opens a way out for it.

`pairs` are the parts of a map that touch, and those that touch OUTSIDE. `labels` are the parts'.
"""

import networkx
import numpy as np

from solver.arrays import Ints
from solver.geography.hexagons import OUTSIDE

_OPENINGS_PER_DISTRICT = 4  # at most, since one opening can close another hole


def without_holes(pairs: Ints, labels: Ints) -> Ints:
    graph = None
    for _ in range(_OPENINGS_PER_DISTRICT * (int(labels.max()) + 1)):
        found = _a_hole(pairs, labels)
        if found is None:
            break
        graph = graph or networkx.Graph(pairs.tolist())
        labels = _opened(graph, labels, *found)
    return labels


def _a_hole(pairs: Ints, labels: Ints) -> tuple[int, list[int]] | None:
    """A district, and those in one of its holes."""
    ends = np.append(labels, OUTSIDE)[pairs]
    districts = networkx.Graph(ends[ends[:, 0] != ends[:, 1]].tolist())
    around = min(set(networkx.articulation_points(districts)) - {OUTSIDE}, default=None)
    if around is None:
        return None
    districts.remove_node(around)
    hole = next(own for own in networkx.connected_components(districts) if OUTSIDE not in own)
    return around, list(hole)


def _opened(graph: networkx.Graph, labels: Ints, around: int, inside: list[int]) -> Ints:
    """The shortest way out through `around` goes to one `inside`, with what it cuts off."""
    ring = set(np.flatnonzero(labels == around).tolist())
    hole = set(np.flatnonzero(np.isin(labels, inside)).tolist())
    distances, ways = networkx.multi_source_dijkstra(graph, hole)
    way = ways[min(distances.keys() - ring - hole, key=distances.get)]
    labels = labels.copy()
    if rest := ring - set(way):
        kept = max(networkx.connected_components(graph.subgraph(rest)), key=len)
        labels[list(ring - kept)] = labels[way[0]]
    return labels
