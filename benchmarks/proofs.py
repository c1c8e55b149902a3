"""`auto` against plans that are known to be best, or planted."""

from typing import get_args

import solver
from benchmarks.cases import Case, Setup
from benchmarks.tables import Table
from solver.generate.thesis import Family, generate

_SIZES = ((50, 5), (200, 10), (450, 15), (1000, 20), (1500, 30))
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


def planted(setup: Setup) -> list[Table]:
    table = Table(["symmetric", "planted", "auto, worst seed", "level after, s"])
    for size, districts in _SIZES:
        instance, parameters = generate("symmetric", size, districts, "tight")
        case = Case("symmetric", solver.read_instance(instance), parameters)
        target = case.solve(method="evaluate", current_plan="planted").result.metrics.objective
        results = [
            case.solve(time_limit_seconds=setup.seconds or 10, seed=seed).result
            for seed in range(setup.seeds)
        ]
        level = max(
            next(
                (
                    at.seconds
                    for at in result.trace
                    if at.feasible and at.objective <= target + 1e-4
                ),
                float("inf"),
            )
            for result in results
        )
        worst = max(result.metrics.objective for result in results)
        table.add(f"{size} / {districts}", f"{target:.4f}", f"{worst:.4f}", f"{level:.2f}")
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
