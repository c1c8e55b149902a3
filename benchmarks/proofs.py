"""`auto` against plans that are known to be best."""

from typing import get_args

import solver
from benchmarks.cases import Case, Setup
from benchmarks.tables import Table
from solver.generate.thesis import Family, generate

_PROOF_SECONDS = 120


def optima(setup: Setup) -> list[Table]:
    table = Table(
        [
            "50 customers, 5 districts",
            "instances",
            "proved",
            "auto equal",
            "slowest run of exact, s",
        ]
    )
    for family in get_args(Family):
        proved = equal = slowest = 0.0
        for seed in range(5):
            instance, parameters = generate(
                family, 50, 5, "tight" if seed % 2 else "less-restricted", seed
            )
            case = Case(family, solver.read_instance(instance), parameters)
            exact = _until_proved(case)
            ours = case.solve(time_limit_seconds=setup.seconds or 1).result
            if _settled(exact):
                proved, slowest = proved + 1, max(slowest, exact.timings.total_seconds)
                same = abs(ours.metrics.objective - exact.metrics.objective) < 2e-6
                equal += ours.feasible == exact.feasible and (same or not exact.feasible)
        table.add(family, 5, f"{proved:.0f}", f"{equal:.0f}", f"{slowest:.1f}")
    return [table]


def _until_proved(case: Case) -> solver.Result:
    """Short limits come first, since only the first stage need end."""
    for seconds in (3, 15, _PROOF_SECONDS):
        result = case.solve(method="exact", time_limit_seconds=seconds).result
        if _settled(result):
            break
    return result


def _settled(result: solver.Result) -> bool:
    infeasible = any(warning.code == "proved_infeasible" for warning in result.warnings)
    return infeasible or getattr(result.metrics, "gap", None) == 0
