"""The smooth cost that annealing lowers, in place of the objective's two bare maxima.

A maximum becomes log(sum(exp(slope * value))) / slope. Around a reference value, which is reset
after every sweep, that is a sum of one exponential for each district. So every district has a
cost of its own, and a move is priced from two of them. The cost is the objective times the number
of districts, so one temperature suits plans of any size.
"""

import numpy as np

from solver.arrays import Record
from solver.compiled.kernels import inlined, lean, record_type
from solver.partition.even.score import extremes, out_of_balance, over_limits, relative_workload
from solver.partition.limits import too_wide
from solver.partition.state import State

STAGE = record_type(
    sweeps=np.int64,
    softness=np.int64,
    temperature=np.float64,
    workload_sharpness=np.float64,  # the slope, times the largest value
    diameter_sharpness=np.float64,
    penalty=np.float64,  # for each share outside a limit
    max_penalty_rise=np.float64,  # the penalty grows up to this much while a limit is broken
    mean_diameter_weight=np.float64,
    border_weight=np.float64,  # for each pair of neighbours in different districts
    exchange_share=np.float64,
    # Set by `anneal`:
    toll=np.float64,  # for each moved customer
    limit_weight=np.float64,  # of a share over a limit, against a share out of balance
    # Set by `reprice`:
    mean_workload=np.float64,
    workload_slope=np.float64,
    workload_reference=np.float64,
    workload_scale=np.float64,
    diameter_slope=np.float64,
    diameter_reference=np.float64,
    diameter_scale=np.float64,
)


@inlined
def _growth(exponent: float) -> float:
    """exp, but straight above 0, where one district would set the maximum alone."""
    if exponent > 0:
        return 1 + exponent
    return float(np.exp(exponent)) if exponent > -20 else 0.0


@inlined
def load_cost(rules: Record, stage: Record, district: Record) -> float:
    outside = out_of_balance(rules, district, stage.mean_workload)
    outside += stage.limit_weight * over_limits(district)
    above = relative_workload(district) - stage.workload_reference
    # The square passes an excess on through neighbours that are themselves at their limit.
    penalty = stage.penalty * outside * (1 + 4 * outside)
    return float(stage.workload_scale * _growth(stage.workload_slope * above) + penalty)


@inlined
def shape_cost(rules: Record, stage: Record, district: Record) -> float:
    above = district.diameter - stage.diameter_reference
    own = stage.mean_diameter_weight * district.diameter / rules.usual_diameter
    if district.diameter > district.max_diameter:
        own += stage.penalty * stage.limit_weight * too_wide(district)
    return float(stage.diameter_scale * _growth(stage.diameter_slope * above) + own)


@lean
def reprice(state: State, stage: Record) -> tuple[bool, bool]:
    """Resets the references and every district's cost. Returns whether any district is out of
    balance, and whether any is over a limit."""
    rules, districts = state.graph.rules[0], state.districts
    count = len(districts)
    stage.mean_workload, heaviest, widest = extremes(districts)
    heaviest, widest = max(heaviest, 1e-9), max(widest, 1e-9)
    stage.workload_slope = stage.workload_sharpness / max(stage.mean_workload, 1e-9)
    stage.diameter_slope = stage.diameter_sharpness / widest
    workloads = diameters = uneven = over = 0.0
    for k in range(count):
        workloads += _growth(stage.workload_slope * (relative_workload(districts[k]) - heaviest))
        diameters += _growth(stage.diameter_slope * (districts[k].diameter - widest))
        uneven += out_of_balance(rules, districts[k], stage.mean_workload)
        over += over_limits(districts[k])
        if not state.counters[0].softness:  # a soft diameter is longer than the true one
            over += too_wide(districts[k])
    stage.workload_reference = heaviest + np.log(workloads) / stage.workload_slope
    stage.diameter_reference = widest + np.log(diameters) / stage.diameter_slope
    weight = rules.balance_weight
    stage.workload_scale = count * weight / rules.usual_workload / stage.workload_slope
    stage.diameter_scale = count * (1 - weight) / rules.usual_diameter / stage.diameter_slope
    for k in range(len(state.members)):
        districts[k].load_cost = load_cost(rules, stage, districts[k])
        districts[k].shape_cost = shape_cost(rules, stage, districts[k])
    return uneven > 0, over > 0
