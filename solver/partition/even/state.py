"""The figures of each district that the even cost keeps up to date."""

import numpy as np

from solver.arrays import Ints, Records
from solver.city.fleet import ANY_DEPOT
from solver.compiled.kernels import inlined, lean, record_type
from solver.partition.even.softness import measure_diameter
from solver.partition.graph import CENTROID, CLOSEST, Graph, apart
from solver.partition.limits import strangers, weigh
from solver.partition.state import DISTRICT_FIELDS, PLACE_FIELDS, State, empty_state, enrol
from solver.partition.vans import choose_vans

DISTRICT = record_type(
    **DISTRICT_FIELDS,
    share=np.float64,  # its van's
    shift=np.float64,
    service=np.float64,
    pair_sum=np.float64,  # behind a soft diameter
    pair_peak=np.float64,  # the largest pair_sum since it was last added up afresh
    load_cost=np.float64,  # the annealer's charge for the workload and the limits
    shape_cost=np.float64,  # and for the diameter
)
PLACE = record_type(
    **PLACE_FIELDS,
    remoteness=np.float64,  # the sum of times to its district's nodes, for the centroid
)


def new_state(
    graph: Graph, labels: Ints, fixed: Records | None = None, vans: Ints | None = None
) -> State:
    """`graph` may be a region of the city, with the districts outside it given as `fixed`.

    Without `vans`, each district gets the one that suits it.
    """
    count = int(labels.max()) + 1
    if vans is None:
        vans = choose_vans(graph, labels, count, None if fixed is None else fixed["van"]).vans
    districts = np.zeros(count, DISTRICT)
    districts["van"] = vans
    if fixed is not None:
        districts = np.concatenate([districts, fixed], dtype=DISTRICT)
    state = empty_state(graph, labels, districts, count, PLACE)
    recount(state, 0)
    return state


@lean
def recount(state: State, softness: int) -> None:
    """Works out everything afresh from `labels`."""
    graph = state.graph
    state.counters[0].softness = softness
    enrol(state)
    for k in range(len(state.members)):
        district = state.districts[k]
        district.service = 0
        for node in state.members[k, : district.size]:
            district.service += graph.nodes[node].service
            if graph.rules[0].line_haul == CENTROID:
                state.places[node].remoteness = remoteness(state, node, k, district.size)
        post(state, k)
        measure_diameter(state, k, district)


@lean
def post(state: State, k: int) -> None:
    """Sets all that follows from district k's van. One with no depot gets that of its
    customers, or else the district's own, or else the nearest."""
    district = state.districts[k]
    van, best, least = state.graph.vans[district.van], 0, (np.inf, 0, np.inf)
    todays = state.graph.todays[k].depot if k < len(state.graph.todays) else ANY_DEPOT
    district.share, district.shift, district.max_diameter = van.share, van.shift, van.max_diameter
    for depot in range(state.graph.hauls.shape[1]):
        if van.depot == ANY_DEPOT or van.depot == depot:
            district.depot = depot
            haul = line_haul(state, k, district.size, -1, 0)
            drawbacks = strangers(state, k, depot), int(depot != todays), haul
            if drawbacks < least:
                best, least = depot, drawbacks
    district.depot, district.haul = best, least[2]
    weigh(state, district, k, 0, 0)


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
    depot, haul, least = state.districts[k].depot, -1.0, np.inf
    if sign > 0:
        haul, least = graph.hauls[other, depot], remoteness(state, other, k, size)
    for slot in range(size):
        node = state.members[k, slot]
        own = graph.hauls[node, depot]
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
