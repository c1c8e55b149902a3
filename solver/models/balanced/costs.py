"""The smooth cost that annealing lowers, in place of the objective's two bare maxima.

A maximum becomes log(sum(exp(slope * value))) / slope. Around a reference value, which is reset
after every sweep, that is a sum of one exponential for each district. So every district has a
cost of its own, and a move is priced from two of them. The cost is the objective times the number
of districts, so one temperature suits plans of any size.
"""

import numpy as np

from solver.arrays import Record
from solver.kernels import inlined, lean, record_type
from solver.models.balanced.score import excess
from solver.models.balanced.state import State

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
    toll=np.float64,  # set by `anneal`: for each moved customer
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
    outside = excess(rules, district, stage.mean_workload)
    above = district.service + district.haul - stage.workload_reference
    # The square passes an excess on through neighbours that are themselves at their limit.
    penalty = stage.penalty * outside * (1 + 4 * outside)
    return float(stage.workload_scale * _growth(stage.workload_slope * above) + penalty)


@inlined
def shape_cost(rules: Record, stage: Record, district: Record) -> float:
    above = district.diameter - stage.diameter_reference
    own = stage.mean_diameter_weight * district.diameter / rules.usual_diameter
    return float(stage.diameter_scale * _growth(stage.diameter_slope * above) + own)


@lean
def reprice(state: State, stage: Record) -> float:
    """Resets the references and every district's cost. Returns the total excess."""
    rules, districts = state.graph.rules[0], state.districts
    count = len(districts)
    total, heaviest, widest = 0.0, 1e-9, 1e-9
    for k in range(count):
        workload = districts[k].service + districts[k].haul
        total += workload
        heaviest, widest = max(heaviest, workload), max(widest, districts[k].diameter)
    stage.mean_workload = total / count
    stage.workload_slope = stage.workload_sharpness / max(stage.mean_workload, 1e-9)
    stage.diameter_slope = stage.diameter_sharpness / widest
    workloads = diameters = outside = 0.0
    for k in range(count):
        workload = districts[k].service + districts[k].haul
        workloads += _growth(stage.workload_slope * (workload - heaviest))
        diameters += _growth(stage.diameter_slope * (districts[k].diameter - widest))
        outside += excess(rules, districts[k], stage.mean_workload)
    stage.workload_reference = heaviest + np.log(workloads) / stage.workload_slope
    stage.diameter_reference = widest + np.log(diameters) / stage.diameter_slope
    weight = rules.balance_weight
    stage.workload_scale = count * weight / rules.usual_workload / stage.workload_slope
    stage.diameter_scale = count * (1 - weight) / rules.usual_diameter / stage.diameter_slope
    for k in range(len(state.members)):
        districts[k].load_cost = load_cost(rules, stage, districts[k])
        districts[k].shape_cost = shape_cost(rules, stage, districts[k])
    return outside
