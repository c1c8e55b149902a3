"""The kernels of the contraction hierarchy."""

from typing import NamedTuple

import numpy as np

from solver.arrays import Bools, Floats, Ints
from solver.compiled.kernels import inlined, kernel
from solver.roads.arcs import Arcs

_NEVER = 1e30
# Of two equally short ways, each through a node of the same round, neither may stand in for the
# other. So passing such a node costs a little.
_TOLL = 1e-10
_HEAP_ROOM = 1 << 16


class _Search(NamedTuple):
    minutes: Floats  # (nodes,); valid where `visit` is the number of this search
    visit: Ints
    heap_minutes: Floats
    heap_node: Ints


@kernel
def find_shortcuts(
    out: Arcs, back: Arcs, nodes: Ints, going: Bools, effort: int, pairs: Ints, minutes: Floats
) -> Ints:
    """Counts the shortcuts that each of `nodes` needs, and lists them while `pairs` has room."""
    size = len(going)
    search = _Search(
        np.empty(size),
        np.zeros(size, np.int64),
        np.empty(_HEAP_ROOM),
        np.empty(_HEAP_ROOM, np.int64),
    )
    counts, total, visit = np.zeros(len(nodes), np.int64), 0, 0
    for k in range(len(nodes)):
        node = nodes[k]
        for entry in range(back.first[node], back.first[node + 1]):
            start, so_far = back.node[entry], back.minutes[entry]
            longest = 0.0
            for arc in range(out.first[node], out.first[node + 1]):
                if out.node[arc] != start:
                    longest = max(longest, so_far + out.minutes[arc])
            visit += 1
            _search_around(out, going, start, node, longest, effort, search, visit)
            for arc in range(out.first[node], out.first[node + 1]):
                end, through = out.node[arc], so_far + out.minutes[arc]
                if search.visit[end] == visit and search.minutes[end] <= through:
                    continue
                counts[k] += 1
                if total < len(minutes):
                    pairs[total, 0], pairs[total, 1], minutes[total] = start, end, through
                    total += 1
    return counts


@inlined
def _search_around(
    out: Arcs,
    going: Bools,
    start: int,
    avoided: int,
    longest: float,
    effort: int,
    search: _Search,
    visit: int,
) -> None:
    """Dijkstra's search, for drives of up to `longest` and over up to `effort` nodes."""
    search.minutes[start], search.visit[start] = 0.0, visit
    search.heap_minutes[0], search.heap_node[0] = 0.0, start
    waiting = 1
    while waiting and effort:
        minutes, node = search.heap_minutes[0], search.heap_node[0]
        waiting -= 1
        _pop(search, waiting)
        if minutes > search.minutes[node]:
            continue
        effort -= 1
        if going[node]:
            minutes += _TOLL
        for arc in range(out.first[node], out.first[node + 1]):
            other, arrival = out.node[arc], minutes + out.minutes[arc]
            if other == avoided or arrival > longest or waiting == _HEAP_ROOM:
                continue
            if search.visit[other] != visit or arrival < search.minutes[other]:
                search.minutes[other], search.visit[other] = arrival, visit
                _push(search, waiting, arrival, other)
                waiting += 1


@inlined
def _push(search: _Search, hole: int, minutes: float, node: int) -> None:
    keys, nodes = search.heap_minutes, search.heap_node
    while hole and keys[(hole - 1) // 2] > minutes:
        parent = (hole - 1) // 2
        keys[hole], nodes[hole] = keys[parent], nodes[parent]
        hole = parent
    keys[hole], nodes[hole] = minutes, node


@inlined
def _pop(search: _Search, last: int) -> None:
    """Drops the heap's first entry, and fills the hole with entry `last`."""
    keys, nodes = search.heap_minutes, search.heap_node
    hole, child = 0, 1
    while child < last:
        if child + 1 < last and keys[child + 1] < keys[child]:
            child += 1
        if keys[child] >= keys[last]:
            break
        keys[hole], nodes[hole] = keys[child], nodes[child]
        hole, child = child, 2 * child + 1
    keys[hole], nodes[hole] = keys[last], nodes[last]


@kernel
def reachable(arcs: Arcs, nodes: Ints) -> Ints:
    """`nodes`, and all that `arcs` lead to from them, each once."""
    seen = np.zeros(len(arcs.first), np.uint8)
    found, count = np.empty(len(arcs.first), np.int64), 0
    for node in nodes:
        if not seen[node]:
            seen[node], found[count] = 1, node
            count += 1
    done = 0
    while done < count:
        for arc in range(arcs.first[found[done]], arcs.first[found[done] + 1]):
            other = arcs.node[arc]
            if not seen[other]:
                seen[other], found[count] = 1, other
                count += 1
        done += 1
    return found[:count]


@kernel
def sweep(
    rising: Arcs, falling: Arcs, above: Ints, below: Ints, starts: Ints, ends: Ints, table: Floats
) -> None:
    """Fills `table` for all `starts` at once: up through the nodes `above` them, then down through
    those that have an end `below`. Both lists are sorted, so no heap is needed."""
    row, count = np.empty(len(rising.first), np.int32), 0
    for nodes in (above, below):
        for node in nodes:
            row[node] = -1
    for nodes in (above, below):
        for node in nodes:
            if row[node] < 0:
                row[node] = count
                count += 1
    minutes = np.full((count, len(starts)), _NEVER, np.float32)
    for k in range(len(starts)):
        minutes[row[starts[k]], k] = 0
    for node in above:
        for arc in range(rising.first[node], rising.first[node + 1]):
            _relax(minutes[row[node]], rising.minutes[arc], minutes[row[rising.node[arc]]])
    for node in below[::-1]:
        for arc in range(falling.first[node], falling.first[node + 1]):
            _relax(minutes[row[falling.node[arc]]], falling.minutes[arc], minutes[row[node]])
    for column in range(len(ends)):
        for k in range(len(starts)):
            table[k, column] = minutes[row[ends[column]], k]


@inlined
def _relax(at_start: Floats, minutes: float, at_end: Floats) -> None:
    step = np.float32(minutes)
    for k in range(len(at_end)):
        at_end[k] = min(at_end[k], at_start[k] + step)
