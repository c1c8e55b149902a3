"""The convex hulls of districts under search, and how much of the city each covers.

A district's hull covers its own customers, and those of others that it is tangled with. So the
cover of all hulls together, less the whole city, is the share of customers in a tangle.
"""

from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Ints, Records
from solver.compiled.kernels import by_reference, inlined, lean, record_type
from solver.partition.graph import Graph
from solver.partition.state import State

HULL = record_type(corners=np.int64, cover=np.float64)

_ON_THE_LINE = 1e-9


@by_reference
class Points(NamedTuple):
    """All the nodes of a city, from south to north."""

    xs: Floats
    ys: Floats
    shares: Floats  # of the customers
    before: Floats  # (points + 1,): the sum of the shares before each
    of_node: Ints

    @classmethod
    def of(cls, graph: Graph, customers: Ints) -> "Points":
        order = np.lexsort((graph.nodes["x"], graph.nodes["y"]))
        xs, ys = (graph.nodes[axis][order] for axis in "xy")
        shares = customers[order] / customers.sum()
        return cls(xs, ys, shares, np.append(0, np.cumsum(shares)), np.argsort(order))


@by_reference
class Hulls(NamedTuple):
    """A row for each district, and then spare ones for the move in hand."""

    points: Points  # `of_node` is for the nodes under search, which may be a region's
    heads: Records  # (rows,) HULL
    corners: Ints  # (rows, room): points
    candidates: Ints  # scratch


def new_hulls(points: Points, nodes: Ints, state: State, spare: int) -> Hulls:
    count, room = state.members.shape
    return Hulls(
        points=points._replace(of_node=points.of_node[nodes]),
        heads=np.zeros(count + spare, HULL),
        corners=np.zeros((count + spare, room + 2), np.int64),
        candidates=np.zeros(2 * room + 2, np.int64),
    )


@lean
def wrap_district(state: State, hulls: Hulls, k: int, row: int) -> None:
    """Makes district k's hull afresh, in `row`."""
    size = state.districts[k].size
    for slot in range(size):
        hulls.candidates[slot] = hulls.points.of_node[state.members[k, slot]]
    _wrap(hulls, size, row)


@lean
def try_hull(state: State, hulls: Hulls, k: int, row: int) -> float:
    """Makes district k's hull after the journal's moves, in `row`. Returns the change in cover."""
    corners = size = hulls.heads[k].corners
    for at in range(corners):
        hulls.candidates[at] = hulls.corners[k, at]
    lost_a_corner = False
    for entry in state.journal[: state.counters[0].moves]:
        point = hulls.points.of_node[entry.node]
        if entry.source == k:
            for at in range(corners):
                lost_a_corner |= hulls.corners[k, at] == point
        elif state.labels[entry.node] == k:
            hulls.candidates[size] = point
            size += 1
    if lost_a_corner:
        wrap_district(state, hulls, k, row)
    elif size > corners:
        _wrap(hulls, size, row)
    else:
        copy_hull(hulls, k, row)
    return float(hulls.heads[row].cover - hulls.heads[k].cover)


@inlined
def copy_hull(hulls: Hulls, source: int, target: int) -> None:
    hulls.heads[target] = hulls.heads[source]
    for at in range(hulls.heads[source].corners):
        hulls.corners[target, at] = hulls.corners[source, at]


@lean
def _wrap(hulls: Hulls, size: int, row: int) -> None:
    """Gift-wraps the first `size` candidates: up the east side, and down the west side.

    The hull covers the points between its lowest and its highest, but for those beyond a side.
    """
    points, head, candidates = hulls.points, hulls.heads[row], hulls.candidates[:size]
    if not size:
        head.corners, head.cover = 0, 0.0
        return
    lowest = highest = candidates[0]
    for point in candidates:
        lowest, highest = min(lowest, point), max(highest, point)
    head.cover = points.before[highest + 1] - points.before[lowest]
    head.corners, hulls.corners[row, 0] = 1, lowest
    for start, end in ((lowest, highest), (highest, lowest)):
        corner = start
        while corner != end:
            following = _next_corner(points, candidates, corner, end)
            head.cover -= _beyond(points, corner, following)
            corner = hulls.corners[row, head.corners] = following
            head.corners += corner != lowest


@inlined
def _next_corner(points: Points, candidates: Ints, corner: int, end: int) -> int:
    """Of the candidates on the way from `corner` to `end`, the one farthest to the right."""
    best, low, high = end, min(corner, end), max(corner, end)
    for point in candidates:
        if low < point < high and _is_to_the_right(points, corner, best, point):
            best = point
    return best


@inlined
def _beyond(points: Points, start: int, end: int) -> float:
    """The share that is level with the side from `start` to `end`, and outside it."""
    first, last = min(start, end) + 1, max(start, end)
    xs, ys, shares = points.xs[first:last], points.ys[first:last], points.shares[first:last]
    x, y = points.xs[start], points.ys[start]
    east, north, total = points.xs[end] - x, points.ys[end] - y, 0.0
    for at in range(len(xs)):
        total += shares[at] * (north * (xs[at] - x) - east * (ys[at] - y) > _ON_THE_LINE)
    return total


@inlined
def _is_to_the_right(points: Points, start: int, end: int, point: int) -> bool:
    xs, ys = points.xs, points.ys
    east, north = xs[end] - xs[start], ys[end] - ys[start]
    return bool(north * (xs[point] - xs[start]) - east * (ys[point] - ys[start]) > _ON_THE_LINE)
