"""How good a plan under search is."""

from solver.arrays import Record, Records
from solver.compiled.kernels import inlined, lean
from solver.partition.limits import SLACK, too_wide

# (excess, objective, dispersion): plans compare in that order, and lower is better.
Score = tuple[float, float, float]

_TIE = 1e-10


@inlined
def relative_workload(district: Record) -> float:
    """The workload as it would be for a van with the mean shift."""
    return float((district.service + district.haul) / district.share)


@inlined
def out_of_balance(rules: Record, district: Record, mean_workload: float) -> float:
    """The sum of the shares by which the workload and the measures are outside their bands."""
    off_mean = abs(relative_workload(district) - mean_workload) / max(mean_workload, 1e-12)
    return float(max(off_mean - rules.max_imbalance - SLACK, 0.0) + district.unevenness)


@inlined
def over_limits(district: Record) -> float:
    """The same for the shift and the limits, but for that on the diameter."""
    overtime = (district.service + district.haul) / district.shift - 1
    return float(max(overtime - SLACK, 0.0) + district.overload)


@inlined
def extremes(districts: Records) -> tuple[float, float, float]:
    """The mean and the largest relative workload, and the largest diameter."""
    total = shares = heaviest = widest = 0.0
    for k in range(len(districts)):
        total += districts[k].service + districts[k].haul
        shares += districts[k].share
        heaviest = max(heaviest, relative_workload(districts[k]))
        widest = max(widest, districts[k].diameter)
    return total / shares, heaviest, widest


@lean
def score(rules: Records, districts: Records) -> Score:
    rule = rules[0]
    mean, heaviest, widest = extremes(districts)
    outside = dispersion = 0.0
    for k in range(len(districts)):
        district = districts[k]
        outside += out_of_balance(rule, district, mean)
        outside += rule.priority * (over_limits(district) + too_wide(district))
        dispersion += abs(relative_workload(district) - mean)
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
