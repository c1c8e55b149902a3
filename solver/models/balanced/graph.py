"""A problem as the kernels see it: nodes, links and rules.

A node is a stop or, on a coarse graph, a cluster of stops.
"""

from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Ints, Records
from solver.kernels import inlined, record_type
from solver.models.balanced.problem import Problem

FARTHEST, CLOSEST, CENTROID = range(3)
_LINE_HAULS = {"farthest": FARTHEST, "closest": CLOSEST, "centroid": CENTROID, "route": CLOSEST}
NO_LIMIT = 1e18

NODE = record_type(
    x=np.float64,  # minutes, as are all times
    y=np.float64,
    service=np.float64,
    pickups=np.float64,
    deliveries=np.float64,
    haul=np.float64,
    stops=np.int64,
    row=np.int64,  # in the matrix
    home=np.int32,  # its district in the plan that is being realigned
    settled=np.int32,  # its customers that count as moved when it is elsewhere
    locked=np.bool_,
)
LINK = record_type(node=np.int64, count=np.int64)  # `count` pairs of stops are neighbours
RULES = record_type(
    districts=np.int64,
    line_haul=np.int64,
    contiguous=np.bool_,
    balance_weight=np.float64,
    usual_workload=np.float64,
    usual_diameter=np.float64,
    max_imbalance=np.float64,
    max_pickups=np.float64,
    max_deliveries=np.float64,
    max_workload=np.float64,
    extent=np.float64,  # no two nodes are farther apart
    max_moved=np.int64,
    move_weight=np.float64,  # the least cost of a moved customer
)


class Graph(NamedTuple):
    nodes: Records  # NODE
    first: Ints  # (nodes + 1,): a node's links are links[first[node]:first[node + 1]]
    links: Records  # LINK
    matrix: Floats  # float32, the longer direction; empty for straight travel
    rules: Records  # (1,) RULES


def build_graph(problem: Problem) -> Graph:
    nodes = np.zeros(problem.stops, NODE)
    nodes["x"], nodes["y"] = problem.travel.xy[1:].T
    nodes["service"], nodes["pickups"], nodes["deliveries"] = problem.demand
    nodes["haul"], nodes["stops"], nodes["row"] = problem.haul, 1, np.arange(problem.stops)

    ends = np.vstack([problem.neighbours, problem.neighbours[:, ::-1]])
    ends = ends[np.argsort(ends[:, 0], kind="stable")]
    links = np.ones(len(ends), LINK)
    links["node"] = ends[:, 1]
    first = np.searchsorted(ends[:, 0], np.arange(problem.stops + 1)).astype(np.int64)

    matrix = np.zeros((0, 0), np.float32)
    extent = float(np.hypot(np.ptp(nodes["x"]), np.ptp(nodes["y"])))
    if problem.travel.matrix is not None:
        between = problem.travel.matrix[1:, 1:].astype(np.float32)
        matrix = np.ascontiguousarray(np.maximum(between, between.T))
        extent = float(matrix.max())
    return Graph(nodes, first, links, matrix, _rules(problem, extent or 1))


def _rules(problem: Problem, extent: float) -> Records:
    asked = problem.parameters
    limits = (
        asked.max_imbalance,
        asked.max_pickups,
        asked.max_deliveries,
        asked.max_workload_minutes,
    )
    values = (
        problem.districts,
        _LINE_HAULS[asked.workload],
        asked.contiguous,
        asked.balance_weight,
        problem.usual_workload,
        problem.usual_diameter,
        *(NO_LIMIT if limit is None else limit for limit in limits),
        extent,
        0,
        0,
    )
    return np.array([values], RULES)


@inlined
def apart(graph: Graph, first: int, second: int) -> float:
    """The travel time between two nodes."""
    a, b = graph.nodes[first], graph.nodes[second]
    if len(graph.matrix):
        return float(np.float64(graph.matrix[a.row, b.row]))
    return float(np.sqrt((a.x - b.x) ** 2 + (a.y - b.y) ** 2))


@inlined
def touches(graph: Graph, labels: Ints, node: int, k: int) -> bool:
    """Whether one of `node`'s neighbours is in district k."""
    found = False
    for link in graph.links[graph.first[node] : graph.first[node + 1]]:
        found |= labels[link.node] == k
    return found


def link_ends(graph: Graph) -> tuple[Ints, Ints]:
    """The two nodes of every link. Each pair comes once in either order."""
    return np.repeat(np.arange(len(graph.nodes)), np.diff(graph.first)), graph.links["node"]
