"""What moving a blob costs, in all days' orders: late ones, and charges for shapes and shares."""

from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Ints, Record, Records
from solver.compiled.kernels import Rng, by_reference, inlined, lean, record_type
from solver.day.deadline import Deadline, mend
from solver.models.on_time.auto.shapes import Shapes, faults, relabel, surrounds
from solver.models.on_time.compactness import compactness
from solver.partition.blobs import NOBODY, Touched, take_blob
from solver.partition.state import State, enrol
from solver.search.annealing import STAGE_FIELDS, annealer
from solver.search.trials import Trials, current_row, follow_journal, least_mean

STAGE = record_type(
    **STAGE_FIELDS,
    compactness_weight=np.float64,  # for its logarithm, so that the worst shapes gain most
    min_compactness=np.float64,
    max_late_share=np.float64,  # of each district
    penalty=np.float64,  # for a fault of 1
)

_MIN_DAYS_SEEN = 6  # with visits of a blob, before they may condemn it


@by_reference
class Pricing(NamedTuple):
    trials: Trials
    deadline: Deadline
    values: Floats  # of the routes, by row
    scored_days: int  # they come first, and the others are made up
    orders: Floats  # (nodes,)
    shapes: Shapes  # of the whole plan, in which these are the numbers of the nodes and districts:
    nodes: Ints
    districts: Ints


@inlined
def shape_charge(stage: Record, shape: Record) -> float:
    roundness = np.log(compactness(shape.area, shape.perimeter) + 1e-12)
    broken = faults(shape, stage.min_compactness)
    return float(stage.penalty * broken - stage.compactness_weight * roundness)


@inlined
def _propose(
    state: State, own: Pricing, stage: Record, node: int, target: int, rng: Rng
) -> tuple[Touched, int]:
    touched = state.labels[node], target, NOBODY
    return touched, take_blob(state, node, target, stage.max_blob, rng)


@lean
def _price(
    state: State, own: Pricing, stage: Record, touched: Touched, allowance: float
) -> tuple[float, float]:
    """There are no second blobs."""
    cost = _shapes_change(state, own, stage, touched) - _share_charge(own, stage, touched)
    most_gain = 0.0
    for move in state.journal[: state.counters[0].moves]:
        most_gain += own.orders[move.node]
    if cost - most_gain > allowance:
        return np.inf, np.inf
    trials, days = own.trials, own.trials.row.shape[1]
    loss, squares, seen = 0.0, 0.0, 0
    for day in range(days):
        if not follow_journal(state, trials, touched, day):
            return np.inf, np.inf
        if trials.copied[0, day]:
            change = 0.0
            for slot in range(2):
                row = current_row(trials, touched, slot, day)
                own.values[row] = mend(trials.routes, row, own.deadline)
                change += own.values[trials.row[touched[slot], day]] - own.values[row]
            loss, squares, seen = loss + change, squares + change * change, seen + 1
            least = days * least_mean(loss, squares, day + 1, days)
            if seen >= _MIN_DAYS_SEEN and cost + least > allowance:
                return np.inf, np.inf
    return cost + loss + _share_charge(own, stage, touched), np.inf


@lean
def _keep(state: State, own: Pricing, touched: Touched) -> None:
    _relabel_blob(state, own, touched[0], touched[1])


_anneal = annealer(_propose, _price, _keep)


@lean
def anneal(state: State, own: Pricing, stages: Records, rng: Rng, halt: Ints) -> None:
    enrol(state)
    _anneal(state, own, stages[0], rng, halt)


@lean
def _share_charge(own: Pricing, stage: Record, touched: Touched) -> float:
    """For too large a share of a district's orders late: on the scored days, or on the others."""
    excess, days = 0.0, own.trials.row.shape[1]
    for slot in range(2 if stage.max_late_share < 1 else 0):
        for first, end in ((0, own.scored_days), (own.scored_days, days)):
            late = orders = 0.0
            for day in range(first, end):
                route = own.trials.routes.heads[current_row(own.trials, touched, slot, day)]
                late, orders = late + route.load_left, orders + route.load + route.load_left
            excess += max(late / (orders + 1e-9) - stage.max_late_share, 0.0)
    return float(stage.penalty * excess)


@inlined
def _shapes_change(state: State, own: Pricing, stage: Record, touched: Touched) -> float:
    giver = own.shapes.districts[own.districts[touched[0]]]
    taker = own.shapes.districts[own.districts[touched[1]]]
    before = shape_charge(stage, giver) + shape_charge(stage, taker)
    _relabel_blob(state, own, touched[0], touched[1])
    after = shape_charge(stage, giver) + shape_charge(stage, taker)
    _relabel_blob(state, own, touched[1], touched[0])
    return after - before


@lean
def _relabel_blob(state: State, own: Pricing, source: int, target: int) -> None:
    """Whoever touched the blob still reaches the rest through these two, so only they can come to
    surround another district, or cease to."""
    changed = False
    for move in state.journal[: state.counters[0].moves]:
        changed |= relabel(own.shapes, own.nodes[move.node], own.districts[target])
    if changed:
        for k in (own.districts[source], own.districts[target]):
            own.shapes.districts[k].surrounds = surrounds(own.shapes, k)
