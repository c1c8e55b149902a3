"""The longest time between two nodes of a district under search."""

import numpy as np

from solver.compiled.kernels import inlined
from solver.partition.graph import apart
from solver.partition.state import State


@inlined
def fill_squares(state: State, node: int, k: int, size: int) -> None:
    """The squared times from `node` to district k's first `size` nodes."""
    graph, squares = state.graph, state.squares
    here = graph.nodes[node]
    if len(graph.matrix):
        row = graph.matrix[here.row]
        for slot in range(size):
            squares[slot] = np.float64(row[graph.nodes[state.members[k, slot]].row]) ** 2
    elif len(graph.clusters.rows):
        for slot in range(size):
            squares[slot] = apart(graph, node, state.members[k, slot]) ** 2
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
def exact_diameter(state: State, k: int, size: int) -> float:
    """Of district k's first `size` nodes."""
    # On a plane, only nodes far from the middle can be ends of the diameter.
    xs, ys, longest = state.xs[k], state.ys[k], 0.0
    x = y = radius = 0.0
    if not len(state.graph.matrix) and not len(state.graph.clusters.rows):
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
    return longest
