"""Soft diameters. With a softness s, a diameter is the 2 ** s norm of its pairs' times.

Every node has a share in that, so a search finds a slope where the true diameter is flat.
"""

import numpy as np

from solver.arrays import Record
from solver.compiled.kernels import inlined, lean
from solver.partition.diameters import exact_diameter, fill_squares
from solver.partition.state import State

# Times are scaled to at most 100 for a soft diameter, so that a 128th power fits a double.
_SCALED_EXTENT = 100.0
MAX_SOFTNESS = 7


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
    else:
        district.diameter = exact_diameter(state, k, size)
