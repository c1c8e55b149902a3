"""Opens a way out for districts that another one surrounds."""

import networkx
import numpy as np

from solver.arrays import Ints
from solver.geography.hexagons import OUTSIDE, Honeycomb


def without_holes(honeycomb: Honeycomb, unit: Ints, labels: Ints) -> Ints:
    """`labels` has a district for each unit, and `unit` a unit for each hexagon."""
    count, graph = int(labels.max()) + 1, None
    for _ in range(4 * count):
        holed = np.flatnonzero(honeycomb.holes(labels[unit], count) > 0)
        if not len(holed):
            break
        if graph is None:
            beside = np.append(unit, OUTSIDE)[honeycomb.neighbours].ravel()
            graph = networkx.Graph(
                np.unique(np.column_stack([unit.repeat(6), beside]), axis=0).tolist()
            )
        labels = _opened(graph, labels, int(holed[0]))
    return labels


def _opened(graph: networkx.Graph, labels: Ints, district: int) -> Ints:
    """The shortest way through `district` from one of its holes goes to a district in that hole."""
    own = set(np.flatnonzero(labels == district).tolist())
    pieces = networkx.connected_components(graph.subgraph(graph.nodes - own))
    hole = next(piece for piece in pieces if OUTSIDE not in piece)
    distances, ways = networkx.multi_source_dijkstra(graph, hole)
    way = ways[min(distances.keys() - own - hole, key=distances.get)]
    labels, rest = labels.copy(), own - set(way)
    if rest:
        kept = max(networkx.connected_components(graph.subgraph(rest)), key=len)
        labels[list(own - kept)] = labels[way[0]]
    return labels
