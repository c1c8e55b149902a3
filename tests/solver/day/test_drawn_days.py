"""Jobs with every pair of the rules of a day, driven again from their downloads; and tiny ones
against brute force."""

import math
from functools import cache
from itertools import combinations, product

import pytest

import solver
from solver.writing.stored import dump_plan, load_plan
from tests.support.day_jobs import RULES, best_day, draw_job, driven
from tests.support.effort import brief_search
from tests.support.towns import solve

PAIRS = list(combinations(RULES, 2))
OF_ONE_DAY = ("two_windows", "windows", "late_cost", "breaks", "reloading", "max_trips", "ends")


def planned(job, **parameters):
    """The result, and its days as they are driven from a plan that has been stored."""
    instance = solver.read_instance(job.document)
    solution = solve(instance, **job.parameters | {"time_limit_seconds": 10} | parameters)
    stored = solver.Solution(load_plan(dump_plan(solution.plan)), solution.result)
    days = driven(job, instance, stored)
    told = {each.limit for each in solution.result.violations} - {"contiguous"}
    assert told == set().union(*(day.broken for day in days))
    return solution.result, days


@pytest.mark.parametrize("rules", PAIRS, ids="+".join)
@brief_search()
def test_a_plan_tells_exactly_the_rules_that_its_downloads_break(rules):
    planned(draw_job(PAIRS.index(rules), rules, count=21), max_iterations=2, time_limit_seconds=3)


@pytest.mark.parametrize("seed", range(4))
@brief_search()
def test_all_the_rules_are_kept_at_once(seed):
    job = draw_job(seed, set(RULES) - {"late_cost", "realigning", "driving", "km"})
    assert planned(job, max_iterations=12)[0].feasible


@pytest.mark.parametrize("rule", RULES)
@brief_search()
def test_a_plan_that_is_only_scored_tells_them_too(rule):
    job = draw_job(1, {rule, "windows", "breaks"} - {"realigning"})
    planned(job, method="evaluate", current_plan="today")


@pytest.mark.parametrize(("one", "other"), list(combinations((*OF_ONE_DAY, "stop_minutes"), 2)))
def test_one_van_has_the_best_day_of_all(one, other):
    job = draw_job(
        len(one + other), (one, other), count=4 if "breaks" in (one, other) else 5, vans=1
    )
    job.parameters["vans"] = [{"name": "only", "depot": "depot"}]
    job.parameters["shift_minutes"] = 180
    late, cost = best_day(job, job.parameters["vans"][0], job.customers)
    result, [day] = planned(job, max_iterations=5, tidiness=0)
    assert result.feasible == (late == 0)
    if late < math.inf:
        assert (day.lates * ("windows" in day.broken), day.cost) == pytest.approx(
            (late, cost), abs=0.01
        )


@pytest.mark.parametrize("rule", ["breaks", "reloading", "needs", "starts", "driving", "late_cost"])
def test_two_vans_share_a_tiny_day_as_brute_force_does(rule):
    job = draw_job(len(rule), ("windows", rule, "pieces"), count=5, vans=2)
    job.parameters.get("breaks", [None])[1:] = []
    day_of = cache(lambda van, own: best_day(job, job.parameters["vans"][van], own))
    plans = []
    for c1, *rest in product(range(2), repeat=4):  # c1 and c2 are one stop
        vans = dict(zip(job.customers, (c1, c1, *rest), strict=True))
        parts = [tuple(name for name in vans if vans[name] == van) for van in range(2)]
        if all(parts):
            plans.append(tuple(map(sum, zip(*map(day_of, range(2), parts), strict=True))))
    result, days = planned(job, max_iterations=20)
    late = sum(day.lates for day in days if "windows" in day.broken)
    assert (late, result.metrics.objective - 500) == pytest.approx(min(plans), abs=0.01)
