"""How far a district under search is outside its van's limits."""

from solver.arrays import Record
from solver.city.fleet import ANY_DEPOT
from solver.compiled.kernels import inlined
from solver.partition.state import State

# Half the evaluator's tolerance, so that what passes here passes there.
SLACK = 5e-10


@inlined
def weigh(state: State, district: Record, k: int, node: int, sign: int) -> None:
    """Sets `district`'s excesses to those of district k with `node` added (1) or taken out (-1),
    or as it is (0)."""
    graph = state.graph
    overload = unevenness = 0.0
    for column in range(state.totals.shape[1]):
        bound = graph.bounds[district.van, column]
        if bound.depot != ANY_DEPOT and bound.depot != district.depot:
            continue
        total = state.totals[k, column] + sign * graph.amounts[node, column]
        if bound.with_haul:
            total += district.haul
        outside = max(max(total - bound.high, bound.low - total) * bound.scale - SLACK, 0.0)
        if bound.is_balance:
            unevenness += outside
        else:
            overload += outside
    district.overload, district.unevenness = overload, unevenness


@inlined
def strangers(state: State, k: int, depot: int) -> float:
    """How many of district k's units `depot` may not serve."""
    count = 0.0
    for column in range(state.totals.shape[1]):
        if state.graph.bounds[0, column].depot == depot:
            count += state.totals[k, column]
    return count


@inlined
def too_wide(district: Record) -> float:
    """The share by which the diameter is over its limit."""
    over = district.diameter - district.max_diameter
    return float(max(over / max(district.max_diameter, 1e-3) - SLACK, 0.0))
