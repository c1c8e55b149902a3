import subprocess
import sys

import numba
import pytest

import solver
from solver.generate.city import demo_city
from tests.support.effort import brief_search
from tests.support.towns import scattered, solve, street

CITY = solver.read_instance(demo_city(150))
JOBS = [
    {"districts": 7},
    {"districts": 7, "method": "grasp_tabu", "max_iterations": 8},
    {"districts": 7, "workload": "route", "max_iterations": 16},
    {"model": "on_time", "districts": 7, "deadline_minutes": 90, "max_iterations": 10},
    {"model": "on_time", "districts": 4, "deadline_minutes": 90, "method": "otlmdp"},
    {"model": "tour", "max_iterations": 3},
    {"model": "tour", "method": "grasp_vnd", "max_iterations": 5},
    {"model": "cost", "districts": 5, "shift_minutes": 240, "max_iterations": 12},
]


@pytest.mark.parametrize("parameters", JOBS)
def test_a_seed_gives_the_same_plan_at_any_thread_count(parameters):
    one, three = (
        solve(CITY, threads=threads, **{"max_iterations": 70} | parameters) for threads in (1, 3)
    )
    assert one.plan.assignments == three.plan.assignments
    assert one.result.metrics == three.result.metrics
    assert one.result.iterations == three.result.iterations


@pytest.mark.parametrize("parameters", [*JOBS, {"districts": 3, "method": "exact"}])
@pytest.mark.parametrize(("reason", "seconds"), [("cancelled", 3600), ("time_limit", 1e-6)])
def test_a_search_stopped_at_once_still_returns_a_whole_plan(parameters, reason, seconds):
    instance = solver.read_instance(demo_city(80)) if parameters.get("method") == "exact" else CITY
    asked = solver.read_parameters(
        parameters | {"time_limit_seconds": seconds, "max_iterations": None}
    )
    solution = solver.solve(instance, asked, should_stop=lambda: reason == "cancelled")
    assert solution.result.stopped_by == reason
    assert len(set(solution.plan.assignments)) == parameters.get("districts", 1)
    assert sum(len(route.customers) for route in solution.plan.routes) == len(instance.ids)


@pytest.mark.parametrize(
    "parameters",
    [
        {"districts": 2},
        {"districts": 2, "method": "grasp_tabu"},
        {"model": "tour"},
        {"model": "cost", "districts": 2},
        {"model": "on_time", "districts": 2, "deadline_minutes": 60},
    ],
)
def test_a_converged_search_does_not_wait_for_its_limit(parameters):
    assert (
        solve(
            street(), max_iterations=None, time_limit_seconds=3600, **parameters
        ).result.stopped_by
        == "converged"
    )


def test_progress_and_plans_so_far_are_passed_on():
    progress, solutions = [], []
    final = solver.solve(
        CITY,
        solver.BalancedParameters(districts=7, time_limit_seconds=3600),
        should_stop=lambda: bool(solutions) and progress[-1].best_objective is not None,
        on_progress=progress.append,
        on_solution=solutions.append,
    )
    assert (solutions[0].result.final, solutions[0].result.stopped_by, final.result.final) == (
        False,
        None,
        True,
    )
    assert progress[-1].phase != "preparing"
    assert [each.fraction for each in progress] == sorted(each.fraction for each in progress)


def test_an_error_in_a_callback_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        solver.solve(CITY, solver.BalancedParameters(districts=7), should_stop=lambda: 1 / 0)


def test_no_job_compiles_a_kernel_that_warming_up_has_not():
    script = "import solver, tests.solver.test_solving as t; solver.warm_up(); t.run_every_job()"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@brief_search()
def run_every_job():
    with numba.core.event.install_recorder("numba:compiler_lock") as recorder:
        for matrix in (False, True):
            loads = [
                {"deliveries": 1, "load": (-1) ** k * 2, "day": k // 2 % 2} for k in range(140)
            ]
            instance = scattered(140, 0, loads, matrix=matrix)
            for parameters in [
                *JOBS,
                {"model": "tour", "vehicle_capacity": 3, "max_iterations": 3},
            ]:
                solve(instance, **parameters)
            solve(
                scattered(8, 0, loads, matrix=matrix),
                districts=2,
                method="exact",
                max_iterations=None,
            )
    assert not recorder.buffer


def test_the_default_time_limit_grows_with_the_stops():
    limits = [
        solver.check(
            solver.read_instance(demo_city(size)), solver.TourParameters()
        ).time_limit_seconds
        for size in (100, 10_000)
    ]
    assert limits == [10, 20]


def test_every_bad_parameter_is_named():
    with pytest.raises(solver.InputError) as caught:
        solver.read_parameters(
            {"districts": True, "balance_weight": 2, "vehicle_capacity": 1, "seed": float("nan")}
        )
    assert {fault.field for fault in caught.value.faults} == {
        "districts",
        "balance_weight",
        "vehicle_capacity",
        "seed",
    }


@pytest.mark.parametrize("parameters", [JOBS[0], JOBS[2], JOBS[3], JOBS[5], JOBS[7]])
def test_a_resumed_search_starts_from_the_plan_that_it_had(parameters):
    earlier = solve(CITY, **parameters)
    asked = solver.read_parameters(parameters | {"max_iterations": None, "time_limit_seconds": 60})
    fresh, resumed = (
        solver.solve(CITY, asked, resume=plan, should_stop=lambda: True).result
        for plan in (None, earlier.plan)
    )
    assert resumed.trace[0].objective <= 1.05 * earlier.result.trace[-1].objective
    assert resumed.trace[0].objective != fresh.trace[0].objective
