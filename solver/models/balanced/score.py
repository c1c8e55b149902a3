"""How good a plan under search is."""

from solver.arrays import Record, Records
from solver.kernels import inlined, lean

# (excess, objective, dispersion): plans compare in that order, and lower is better.
Score = tuple[float, float, float]

# Half the evaluator's tolerance, so that what passes here passes there.
_SLACK = 5e-10
_TIE = 1e-10


@inlined
def excess(rules: Record, district: Record, mean_workload: float) -> float:
    """How far a district is outside its limits, as the sum of shares of each."""
    workload = district.service + district.haul
    off_mean = abs(workload - mean_workload) / max(mean_workload, 1e-12)
    return float(
        max(off_mean - rules.max_imbalance - _SLACK, 0.0)
        + max(workload / rules.max_workload - 1 - _SLACK, 0.0)
        + max((district.pickups - rules.max_pickups) / max(rules.max_pickups, 1) - _SLACK, 0.0)
        + max(
            (district.deliveries - rules.max_deliveries) / max(rules.max_deliveries, 1) - _SLACK,
            0.0,
        )
    )


@lean
def score(rules: Records, districts: Records) -> Score:
    rule = rules[0]
    total = heaviest = widest = 0.0
    for k in range(len(districts)):
        workload = districts[k].service + districts[k].haul
        total += workload
        heaviest, widest = max(heaviest, workload), max(widest, districts[k].diameter)
    mean = total / len(districts)
    outside = dispersion = 0.0
    for k in range(len(districts)):
        outside += excess(rule, districts[k], mean)
        dispersion += abs(districts[k].service + districts[k].haul - mean)
    objective = (
        rule.balance_weight * heaviest / rule.usual_workload
        + (1 - rule.balance_weight) * widest / rule.usual_diameter
    )
    return outside, objective, dispersion


@inlined
def better(one: Score, other: Score) -> bool:
    """Differences of the size of rounding errors are ties."""
    if abs(one[0] - other[0]) > _TIE:
        return one[0] < other[0]
    if abs(one[1] - other[1]) > _TIE:
        return one[1] < other[1]
    return one[2] < other[2] - 1e3 * _TIE
