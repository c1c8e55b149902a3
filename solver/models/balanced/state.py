"""A plan under search, and the figures of each district that moves keep up to date."""

from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Ints, Record, Records
from solver.kernels import inlined, lean, record_type
from solver.models.balanced.graph import CENTROID, CLOSEST, Graph, apart

DISTRICT = record_type(
    size=np.int64,  # nodes
    service=np.float64,
    pickups=np.float64,
    deliveries=np.float64,
    haul=np.float64,
    diameter=np.float64,
    pair_sum=np.float64,  # behind a soft diameter
    pair_peak=np.float64,  # the largest pair_sum since it was last added up afresh
    load_cost=np.float64,  # the annealer's charge for the workload and the limits
    shape_cost=np.float64,  # and for the diameter
)
PLACE = record_type(
    slot=np.int64,  # in its district's row of `members`
    mark=np.int64,  # for searches of the graph
    remoteness=np.float64,  # the sum of times to its district's nodes, for the centroid
)
MOVE = record_type(node=np.int64, source=np.int64)
COUNTERS = record_type(
    moves=np.int64,  # in the journal
    mark=np.int64,
    moved=np.int64,  # customers that are not at home
    # 0: diameters are exact. Otherwise each is the 2 ** softness norm of its pairs' times,
    # which every node has a share in, so that a search finds a slope.
    softness=np.int64,
)

# Times are scaled to at most 100 for a soft diameter, so that a 128th power fits a double.
_SCALED_EXTENT = 100.0
MAX_SOFTNESS = 7


class State(NamedTuple):
    graph: Graph
    labels: Ints  # (nodes,)
    places: Records  # (nodes,) PLACE
    districts: Records  # DISTRICT: one for each row of `members`, then those held fixed
    members: Ints  # (districts, capacity): each district's nodes
    xs: Floats  # their coordinates, side by side so that loops over a district vectorise
    ys: Floats
    squares: Floats  # (capacity,) scratch
    queue: Ints  # (capacity,) scratch
    trial: Records  # (2,) DISTRICT: a move's source and target as they would be
    journal: Records  # MOVE: what can be undone
    saved: Records  # (len(journal), 2) DISTRICT: the source and target before each
    counters: Records  # (1,) COUNTERS


def new_state(graph: Graph, labels: Ints, fixed: Records | None = None) -> State:
    """`graph` may be a region of the city, with the districts outside it given as `fixed`."""
    sizes = np.bincount(labels)
    count, nodes = len(sizes), len(labels)
    capacity = min(max(2 * int(sizes.max()), 6 * nodes // count) + 64, nodes)
    districts = np.zeros(count, DISTRICT)
    state = State(
        graph=graph,
        labels=labels.astype(np.int64),
        places=np.zeros(nodes, PLACE),
        districts=districts
        if fixed is None
        else np.concatenate([districts, fixed], dtype=DISTRICT),
        members=np.zeros((count, capacity), np.int64),
        xs=np.zeros((count, capacity)),
        ys=np.zeros((count, capacity)),
        squares=np.zeros(capacity),
        queue=np.zeros(capacity, np.int64),
        trial=np.zeros(2, DISTRICT),
        journal=np.zeros(capacity + 4, MOVE),
        saved=np.zeros((capacity + 4, 2), DISTRICT),
        counters=np.zeros(1, COUNTERS),
    )
    recount(state, 0)
    return state


@lean
def recount(state: State, softness: int) -> None:
    """Works out everything afresh from `labels`."""
    state.counters[0].moves, state.counters[0].softness = 0, softness
    for k in range(len(state.members)):
        district = state.districts[k]
        district.size = district.service = district.pickups = district.deliveries = 0
    state.counters[0].moved = 0
    for node in range(len(state.labels)):
        k = state.labels[node]
        state.counters[0].moved += state.graph.nodes[node].settled * (
            state.graph.nodes[node].home != k
        )
        district = state.districts[k]
        put(state, node, k, district.size)
        add_totals(district, state.graph.nodes[node], 1)
    for k in range(len(state.members)):
        district = state.districts[k]
        if state.graph.rules[0].line_haul == CENTROID:
            for node in state.members[k, : district.size]:
                state.places[node].remoteness = remoteness(state, node, k, district.size)
        district.haul = line_haul(state, k, district.size, -1, 0)
        measure_diameter(state, k, district)


@inlined
def put(state: State, node: int, k: int, slot: int) -> None:
    state.members[k, slot], state.places[node].slot = node, slot
    state.xs[k, slot], state.ys[k, slot] = state.graph.nodes[node].x, state.graph.nodes[node].y


@inlined
def add_totals(district: Record, node: Record, sign: int) -> None:
    district.size += sign
    district.service += sign * node.service
    district.pickups += sign * node.pickups
    district.deliveries += sign * node.deliveries


@inlined
def remoteness(state: State, node: int, k: int, size: int) -> float:
    total = 0.0
    for slot in range(size):
        total += apart(state.graph, node, state.members[k, slot])
    return total


@lean
def line_haul(state: State, k: int, size: int, other: int, sign: int) -> float:
    """Of district k's first `size` nodes, after `other` has joined (1) or left (-1) them."""
    graph, kind = state.graph, state.graph.rules[0].line_haul
    haul, least = (-1.0, np.inf)
    if sign > 0:
        haul, least = graph.nodes[other].haul, remoteness(state, other, k, size)
    for slot in range(size):
        node = state.members[k, slot]
        own = graph.nodes[node].haul
        if kind == CENTROID:
            total = state.places[node].remoteness
            if sign:
                total += sign * apart(graph, node, other)
            slack = 1e-9 * (abs(total) + 1)
            if total + slack < least or (total - slack <= least and own < haul):
                haul, least = own, total
        elif haul < 0 or (own < haul if kind == CLOSEST else own > haul):
            haul = own
    return haul


@inlined
def fill_squares(state: State, node: int, k: int, size: int) -> None:
    """The squared times from `node` to district k's first `size` nodes."""
    graph, squares = state.graph, state.squares
    here = graph.nodes[node]
    if len(graph.matrix):
        row = graph.matrix[here.row]
        for slot in range(size):
            squares[slot] = np.float64(row[graph.nodes[state.members[k, slot]].row]) ** 2
    else:
        x, y, xs, ys = here.x, here.y, state.xs[k], state.ys[k]
        for slot in range(size):
            squares[slot] = (xs[slot] - x) ** 2 + (ys[slot] - y) ** 2


@inlined
def reach(state: State, node: int, k: int, size: int) -> float:
    """The time from `node` to the farthest of district k's first `size` nodes."""
    fill_squares(state, node, k, size)
    # Doubles of one sign order as their bits do, and a maximum of integers vectorises.
    bits, most = state.squares.view(np.int64), 0
    for slot in range(size):
        most = max(most, bits[slot])
    return float(np.sqrt(np.int64(most).view(np.float64)))


@inlined
def power_sum(state: State, node: int, k: int, size: int) -> float:
    """`node`'s share in the soft diameter, among district k's first `size` nodes."""
    fill_squares(state, node, k, size)
    softness, squares = state.counters[0].softness, state.squares
    scale = (_SCALED_EXTENT / state.graph.rules[0].extent) ** 2
    # The floor keeps the powers out of the subnormal range, where arithmetic is slow.
    floor = 2.5e-5 if softness == MAX_SOFTNESS else 1e-9
    total = 0.0
    for slot in range(size):
        value = squares[slot] * scale + floor
        for step in range(2, MAX_SOFTNESS + 1):
            value *= value if step <= softness else 1.0
        total += value
    return total


@inlined
def soft_diameter(state: State, pair_sum: float) -> float:
    for _ in range(state.counters[0].softness):
        pair_sum = np.sqrt(pair_sum)
    return float(pair_sum * state.graph.rules[0].extent / _SCALED_EXTENT)


@lean
def measure_diameter(state: State, k: int, district: Record) -> None:
    """Sets `district`'s diameter to that of the first `district.size` nodes of district k."""
    size = district.size
    if state.counters[0].softness:
        total = 0.0
        for slot in range(1, size):
            total += power_sum(state, state.members[k, slot], k, slot)
        district.pair_sum = district.pair_peak = total
        district.diameter = soft_diameter(state, total)
        return
    # On a plane, only nodes far from the middle can be ends of the diameter.
    xs, ys, longest = state.xs[k], state.ys[k], 0.0
    x = y = radius = 0.0
    if not len(state.graph.matrix):
        left, right, low, high = xs[0], xs[0], ys[0], ys[0]
        for slot in range(size):
            left, right = min(left, xs[slot]), max(right, xs[slot])
            low, high = min(low, ys[slot]), max(high, ys[slot])
        x, y, outermost = (left + right) / 2, (low + high) / 2, 0
        for slot in range(size):
            square = (xs[slot] - x) ** 2 + (ys[slot] - y) ** 2
            if square > radius:
                radius, outermost = square, slot
        radius, longest = np.sqrt(radius), reach(state, state.members[k, outermost], k, size)
    for slot in range(1, size):
        inner = max(longest - radius, 0.0) if radius else 0.0
        if (xs[slot] - x) ** 2 + (ys[slot] - y) ** 2 >= inner * inner:
            longest = max(longest, reach(state, state.members[k, slot], k, slot))
    district.diameter = longest
