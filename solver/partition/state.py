"""A plan under search: who is in which district, and the totals that moves keep up to date.

A model adds the figures that it needs to the records of the districts and of the nodes.
"""

from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Ints, Records
from solver.compiled.kernels import by_reference, inlined, record_type
from solver.partition.graph import Graph

DISTRICT_FIELDS = {
    "size": np.int64,  # nodes
    "van": np.int32,
    "depot": np.int32,
    "haul": np.float64,
    "diameter": np.float64,
    "max_diameter": np.float64,
    "overload": np.float64,  # the sum of the shares by which it is outside its limits
    "unevenness": np.float64,  # the same for the measures that are balanced
}
PLACE_FIELDS = {
    "slot": np.int64,  # in its district's row of `members`
    "mark": np.int64,  # for searches of the graph
}
MOVE = record_type(node=np.int64, source=np.int64)
COUNTERS = record_type(
    moves=np.int64,  # in the journal
    mark=np.int64,
    moved=np.int64,  # customers that are not at home
    softness=np.int64,  # of the diameters; 0 where they are exact
)


@by_reference
class State(NamedTuple):
    graph: Graph
    labels: Ints  # (nodes,)
    places: Records  # (nodes,), with the PLACE_FIELDS
    districts: Records  # with the DISTRICT_FIELDS: one for each row of `members`, then any fixed
    totals: Floats  # (districts, columns), of the graph's amounts
    members: Ints  # (districts, capacity): each district's nodes
    xs: Floats  # their coordinates, side by side so that loops over a district vectorise
    ys: Floats
    squares: Floats  # (capacity,) scratch
    queue: Ints  # (capacity,) scratch
    trial: Records  # (2,): a move's source and target as they would be
    journal: Records  # MOVE: what can be undone
    saved: Records  # (len(journal), 2): the source and target before each
    counters: Records  # (1,) COUNTERS


def empty_state(
    graph: Graph, labels: Ints, districts: Records, count: int, place: np.dtype[np.void]
) -> State:
    """For the first `count` of `districts`, which have their vans. `enrol` fills it."""
    nodes = len(labels)
    capacity = min(max(2 * int(np.bincount(labels).max()), 6 * nodes // count) + 64, nodes)
    entries = 2 * capacity + 4
    districts["max_diameter"] = graph.vans["max_diameter"][districts["van"]]
    return State(
        graph=graph,
        labels=labels.astype(np.int64),
        places=np.zeros(nodes, place),
        districts=districts,
        totals=np.zeros((count, graph.amounts.shape[1])),
        members=np.zeros((count, capacity), np.int64),
        xs=np.zeros((count, capacity)),
        ys=np.zeros((count, capacity)),
        squares=np.zeros(capacity),
        queue=np.zeros(capacity, np.int64),
        trial=np.zeros(2, districts.dtype),
        journal=np.zeros(entries, MOVE),
        saved=np.zeros((entries, 2), districts.dtype),
        counters=np.zeros(1, COUNTERS),
    )


@inlined
def enrol(state: State) -> None:
    """Works out the members and totals afresh from `labels`, and empties the journal."""
    graph, counters = state.graph, state.counters[0]
    counters.moves = counters.moved = 0
    for k in range(len(state.members)):
        state.districts[k].size = 0
        for column in range(state.totals.shape[1]):
            state.totals[k, column] = 0
    for node in range(len(state.labels)):
        k = state.labels[node]
        if graph.nodes[node].home != k:
            counters.moved += graph.nodes[node].settled
        put(state, node, k, state.districts[k].size)
        state.districts[k].size += 1
        for column in range(state.totals.shape[1]):
            state.totals[k, column] += graph.amounts[node, column]


@inlined
def put(state: State, node: int, k: int, slot: int) -> None:
    state.members[k, slot], state.places[node].slot = node, slot
    state.xs[k, slot], state.ys[k, slot] = state.graph.nodes[node].x, state.graph.nodes[node].y
