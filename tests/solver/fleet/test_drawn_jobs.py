"""Jobs that draw on all the options together, checked from their downloads and by brute force."""

import math

import numpy as np
import pytest

import solver
from solver.writing.downloads import DOWNLOADS
from tests.support.brute_force import plans_inside_limits
from tests.support.effort import brief_search
from tests.support.fleet_jobs import draw_job
from tests.support.fleet_rules import (
    BALANCES,
    broken_rules,
    diameter,
    read_crews,
    routed_days,
    share_of,
    shift_of,
    workload,
)
from tests.support.towns import solve


def planned(job, iterations):
    """The result and its crews; or None for both if arithmetic rules the job out."""
    instance = solver.read_instance(job.document)
    try:
        solution = solve(instance, max_iterations=iterations, **job.parameters)
    except solver.InputError as error:
        if error.code != "impossible_limits":
            raise
        return None, None
    downloads = {name: own.write(instance, solution) for name, own in DOWNLOADS.items()}
    crews = read_crews(job, downloads)
    in_pieces = any(each.limit == "contiguous" for each in solution.result.violations)
    assert solution.result.feasible == (not broken_rules(job, crews) and not in_pieces)
    return solution.result, crews


def objective(job, crews, metrics):
    heaviest = max(workload(job, crew) / share_of(job, crew.van) for crew in crews)
    widest = max(diameter(job, crew) for crew in crews)
    return (heaviest / metrics.usual_workload_minutes + widest / metrics.usual_diameter_minutes) / 2


@pytest.mark.parametrize("seed", range(40))
def test_a_plan_is_feasible_exactly_when_its_downloads_keep_every_rule(seed):
    job = draw_job(seed)
    result, crews = planned(job, iterations=6)
    if result:
        assert result.metrics.objective == pytest.approx(objective(job, crews, result.metrics))
        assert not result.feasible or result.metrics.lower_bound <= result.metrics.objective


@pytest.mark.parametrize("seed", range(40))
def test_a_small_job_gets_what_brute_force_finds(seed):
    job = draw_job(seed, small=True)
    if job.parameters["districts"] == "auto":
        job.parameters["districts"] = len({customer["today"] for customer in job.customers})
    result, crews = planned(job, iterations=60)
    inside = list(plans_inside_limits(job, job.parameters["districts"]))
    feasible = [plan for plan in inside if not broken_rules(job, plan)]
    if result is None:
        assert not inside
        return
    best = min((objective(job, plan, result.metrics) for plan in feasible), default=math.inf)
    assert result.metrics.lower_bound <= best + 1e-6
    # The search sees an empty unit as lying at the nearest stop, which brute force does not.
    has_empty_units = bool(job.units.keys() - {customer["unit"] for customer in job.customers})
    if has_empty_units and any(word in str(job.parameters) for word in ("diameter", "centroid")):
        return
    assert result.feasible == bool(feasible)
    assert not inside or broken_rules(job, crews) <= set(BALANCES)
    if feasible and not has_empty_units and "current_plan" not in job.parameters:
        assert result.metrics.objective == pytest.approx(best, abs=1e-5)


def daily_cost(job, crews):
    overtime = [np.maximum(routed_days(job, crew) - shift_of(job, crew.van), 0) for crew in crews]
    driving = [crew.driving for crew in crews]
    return 250 * len(crews) + (15 * np.sum(driving) + 45 * np.sum(overtime)) / 60 / len(job.days)


@pytest.mark.parametrize("seed", range(30))
@brief_search()
def test_a_cost_plan_is_feasible_exactly_when_its_downloads_keep_every_rule(seed):
    job = draw_job(seed, model="cost")
    result, crews = planned(job, iterations=5)
    if result:
        assert result.metrics.objective == pytest.approx(daily_cost(job, crews))


@pytest.mark.parametrize("seed", range(30))
def test_a_small_cost_job_is_as_cheap_as_brute_force_finds(seed):
    job = draw_job(seed, model="cost", small=True)
    if job.parameters["districts"] == "auto":
        job.parameters["districts"] = len({customer["today"] for customer in job.customers})
    result, crews = planned(job, iterations=30)
    inside = list(plans_inside_limits(job, job.parameters["districts"]))
    feasible = [plan for plan in inside if not broken_rules(job, plan)]
    if result is None:
        assert not feasible
    elif feasible:
        assert result.feasible
        assert daily_cost(job, crews) <= min(daily_cost(job, plan) for plan in feasible) + 1e-3
