"""Whether a district stays in one piece when a node leaves it."""

from solver.compiled.kernels import inlined, lean
from solver.partition.state import State


@lean
def cut_off(state: State, node: int) -> int:
    """How many nodes would be cut off from the main piece of `node`'s district without it.

    They are left at the front of `state.queue`. The usual answer, 0, takes a few steps, because
    the search ends as soon as it has met all of the node's neighbours.
    """
    graph, k, counters = state.graph, state.labels[node], state.counters[0]
    if not graph.rules[0].contiguous:
        return 0
    counters.mark += 1
    wanted, neighbours = counters.mark, 0
    for link in graph.links[graph.first[node] : graph.first[node + 1]]:
        if state.labels[link.node] == k:
            state.places[link.node].mark = wanted
            neighbours += 1
    if neighbours < 2:
        return 0

    main, largest = 0, 0
    for link in graph.links[graph.first[node] : graph.first[node + 1]]:
        if state.places[link.node].mark == wanted:
            size = _flood(state, link.node, node, wanted, neighbours)
            if size < 0:
                return 0
            if size > largest:
                main, largest = counters.mark, size
    count = 0
    for other in state.members[k, : state.districts[k].size]:
        if other != node and state.places[other].mark != main:
            state.queue[count] = other
            count += 1
    return count


@inlined
def _flood(state: State, start: int, leaving: int, wanted: int, missing: int) -> int:
    """Marks the piece around `start` and returns its size, or -1 once it has met all it wants."""
    graph, k, queue = state.graph, state.labels[start], state.queue
    state.counters[0].mark += 1
    mark = state.counters[0].mark
    state.places[start].mark = state.places[leaving].mark = mark
    queue[0], head, size, missing = start, 0, 1, missing - 1
    while head < size:
        at = queue[head]
        head += 1
        for link in graph.links[graph.first[at] : graph.first[at + 1]]:
            place = state.places[link.node]
            if state.labels[link.node] == k and place.mark != mark:
                missing -= place.mark == wanted
                if missing == 0:
                    return -1
                place.mark, queue[size] = mark, link.node
                size += 1
    return size
