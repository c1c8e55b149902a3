"""Today's districts keep their vans and depots."""

import numpy as np
import pytest

import solver
from tests.support.towns import KM, adding, point, solve, town

DRIVERS = ["dan", "cat", "bob", "ann"]
VANS = [{"name": name} for name in sorted(DRIVERS)]
each_model = pytest.mark.parametrize("model", ["cost", "balanced"])


def stripes(names=DRIVERS, widths=(1, 1, 1, 1)):
    """Districts side by side, each with ten customers for each kilometre of its width."""
    x = (np.arange(10 * sum(widths)) + 0.5) / 10
    km = np.column_stack([x, np.random.default_rng(0).uniform(-1, 1, len(x))])
    return town(km, [{"today": name} for name in np.repeat(names, 10 * np.array(widths)).tolist()])


def vans(solution):
    return {row.district: row.van for row in solution.result.districts}


def codes(solution):
    return {warning.code for warning in solution.result.warnings}


@each_model
@pytest.mark.parametrize("method", ["evaluate", "auto"])
def test_a_district_gets_the_van_of_its_name(model, method):
    asked = {"model": model, "method": method, "current_plan": "today", "vans": VANS}
    assert vans(solve(stripes(), **asked)) == {name: name for name in DRIVERS}


@each_model
def test_only_the_district_of_a_missing_van_gets_another(model):
    document = stripes(list("1234"))
    given = {str(k + 1): {"van": name} for k, name in enumerate(DRIVERS)}
    asked = {"model": model, "method": "evaluate"}
    plan = solve(document, **asked, current_plan="today", current_vans=given, vans=VANS).plan
    scored = solve(document, plan, **asked, vans=[{"name": "abe"}, *VANS[:2], VANS[3]])
    assert scored.plan.vans == ["dan", "abe", "bob", "ann"] and "van_missing" in codes(scored)
    comparison = scored.result.comparison
    assert (comparison.moved_customers, comparison.changed_driver_customers) == (0, 10)


@each_model
def test_with_one_van_fewer_its_own_district_closes(model):
    asked = {"model": model, "current_plan": "today", "max_imbalance": None, "districts": 3}
    fleet = [van for van in VANS if van["name"] != "cat"]
    solution = solve(stripes(widths=(1, 2, 1, 1)), **asked, vans=fleet, max_moved_share=0.5)
    assert vans(solution) == {name: name for name in ("ann", "bob", "dan")}


@each_model
def test_a_van_is_swapped_for_a_clear_gain_but_not_under_a_budget_of_moves(model):
    fleet = [
        {"name": "dan", "limits": {"deliveries": {"max": 10}}},
        {"name": "cat", "limits": {"deliveries": {"max": 30}}},
    ]
    document = stripes(DRIVERS[:2], (3, 1))
    asked = {"model": model, "current_plan": "today", "vans": fleet, "max_imbalance": None}
    held = solve(document, **asked, max_moved_share=0.1)
    assert vans(held) == {"cat": "cat", "dan": "dan"} and not held.result.feasible
    assert held.result.comparison.changed_driver_customers == 4
    assert solve(document, **asked).result.feasible


@each_model
def test_a_district_does_not_close_for_want_of_a_van_while_one_is_free(model):
    document = stripes(["north", "dan", "south"], (5, 1, 4))
    asked = {"model": model, "current_plan": "today", "max_imbalance": None, "districts": 2}
    assert solve(document, **asked, vans=VANS, max_moved_share=0.1).plan.names == ["north", "south"]


def test_auto_closes_the_district_of_the_dear_van_though_it_is_larger():
    fleet = [{"name": "dan", "cost_per_day": 500}, {"name": "cat", "cost_per_day": 10}]
    asked = {"model": "cost", "current_plan": "today", "districts": "auto", "max_moved_share": 0.7}
    assert solve(stripes(DRIVERS[:2], (2, 1)), **asked, vans=fleet).plan.vans == ["cat"]


@pytest.mark.parametrize("order", [1, -1])
def test_the_saving_of_a_van_that_has_gone_does_not_follow_the_order_of_the_others(order):
    fleet = [{"name": "dan", "cost_per_day": 500}, {"name": "cat", "cost_per_day": 10}][::order]
    document = stripes(DRIVERS[:3], (1, 1, 1))
    result = solve(document, model="cost", current_plan="today", vans=fleet, districts=2).result
    assert result.comparison.before.van_cost == 520


def test_districts_of_one_stop_keep_their_vans_under_a_budget():
    document = adding(
        town([(1, 0), (4, 0)], [{"today": "ann"}, {"today": "bob"}]),
        point(5 * KM, 0, "east", role="depot"),
    )
    fleet = [
        {"name": name, "depot": depot}
        for name, depot in (("ann", "depot"), ("bob", "depot"), ("cy", "east"))
    ]
    asked = {"current_plan": "today", "districts": 2, "max_moved_share": 0, "max_iterations": 40}
    assert solve(document, vans=fleet, **asked).plan.vans == ["ann", "bob"]


def test_a_job_without_vans_passes_their_names_on_and_says_what_it_lacks():
    asked = {"model": "cost", "method": "evaluate"}
    plan = solve(stripes(), **asked, current_plan="today", vans=VANS).plan
    bare = solve(stripes(), plan, **asked)
    assert bare.plan.vans == plan.vans and "van_missing" in codes(bare)


@pytest.mark.parametrize("model", ["cost", "balanced", "on_time"])
def test_a_realigned_district_stays_at_its_depot(model):
    document = adding(stripes(), point(4 * KM, 0, "east", role="depot"))
    given = {name: {"depot": "east" if name == "dan" else "depot"} for name in DRIVERS}
    asked = {"deadline_minutes": 60} if model == "on_time" else {}
    solution = solve(document, model=model, current_plan="today", current_vans=given, **asked)
    assert solution.plan.depots == ["depot", "depot", "depot", "east"]


def test_a_missing_depot_is_told_and_its_customers_are_counted():
    asked = {"model": "cost", "method": "evaluate"}
    document = adding(stripes(), point(4 * KM, 0, "east", role="depot"))
    plan = solve(
        document, **asked, current_plan="today", current_vans={"ann": {"depot": "east"}}
    ).plan
    scored = solve(stripes(), plan, **asked)
    assert "depot_missing" in codes(scored)
    assert scored.result.comparison.changed_depot_customers == 10 * plan.depots.count("east")


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ({"districts": 2, "current_vans": {"dan": {"van": "dan"}}}, "needs a plan"),
        ({"current_plan": "today", "current_vans": {"eve": {}}}, "There is no district 'eve'"),
        ({"current_plan": "today", "current_vans": {"dan": {"shift": 1}}}, "one of: van, depot"),
    ],
)
def test_refusals(asked, words):
    with pytest.raises(solver.InputError, match=words):
        solve(stripes(), **asked)
