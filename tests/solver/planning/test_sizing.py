import pytest

from solver import InputError
from solver.generate.city import demo_city
from tests.support.towns import solve, street, town

CITY = demo_city(200)


def verdicts(result):
    return {trial.districts: trial.meets for trial in result.counts_tried}


def test_the_fewest_districts_that_meet_a_workload():
    result = solve(CITY, districts="auto", max_workload_minutes=200).result
    count = result.metrics.districts
    assert result.feasible and result.metrics.max_workload_minutes <= 200
    assert (verdicts(result)[count], verdicts(result)[count - 1]) == (True, False)


def test_the_fewest_districts_that_meet_a_target():
    result = solve(
        CITY,
        districts="auto",
        model="on_time",
        deadline_minutes=180,
        target_on_time=0.9,
        max_iterations=4,
    ).result
    count = result.metrics.districts
    assert result.metrics.on_time_share >= 0.9
    assert (verdicts(result)[count], verdicts(result)[count - 1]) == (True, False)


def test_a_target_out_of_reach_gives_the_nearest_plan_and_a_warning():
    result = solve(
        street(), districts="auto", model="on_time", deadline_minutes=10, max_iterations=2
    ).result
    assert result.metrics.on_time_share == 0.5
    assert "no_count_found" in [warning.code for warning in result.warnings]


@pytest.mark.parametrize(
    ("limit", "words"), [(None, "needs max_workload_minutes"), (20, "alone takes")]
)
def test_refusals(limit, words):
    with pytest.raises(InputError, match=words):
        solve(street(), districts="auto", max_workload_minutes=limit)


def test_todays_count_is_tried_where_no_other_is_allowed():
    document = town([(x, 0) for x in range(1, 21)], [{"van": x // 2} for x in range(20)])
    asked = {"current_plan": "van", "max_moved_share": 0, "max_imbalance": None}
    result = solve(document, districts="auto", max_workload_minutes=60, **asked).result
    assert (result.feasible, result.metrics.districts) == (True, 10)


def test_the_time_limit_ends_sizing_that_max_iterations_does_not():
    asked = {"max_iterations": 10**9, "time_limit_seconds": 1e-6}
    result = solve(CITY, districts="auto", max_workload_minutes=200, **asked).result
    assert (result.stopped_by, len(result.counts_tried)) == ("time_limit", 1)


ROW = town([(x, 0) for x in range(1, 61)], [{"kg": 0.5}] * 60)


@pytest.mark.parametrize(
    ("limits", "fewest"),
    [({"kg": {"max": 4}}, 8), ({"diameter_minutes": {"max": 2.1}}, 30)],
)
def test_any_limit_sizes_the_fleet(limits, fewest):
    result = solve(ROW, districts="auto", limits=limits, max_imbalance=None).result
    assert (result.feasible, result.metrics.districts) == (True, fewest)


def test_no_count_is_tried_that_a_minimum_rules_out():
    limits = {"kg": {"min": 3}, "diameter_minutes": {"max": 11}}
    result = solve(ROW, districts="auto", limits=limits, max_imbalance=None).result
    assert result.feasible and list(verdicts(result)) == [10]


def test_a_count_that_fails_only_on_balance_is_not_too_few():
    document = town([(1, 0), (2, 0), (3, 0)], [{"service_minutes": k} for k in (90, 10, 10)])
    result = solve(document, districts="auto", max_workload_minutes=100).result
    assert result.metrics.districts == 2
    assert {trial.districts: trial.fails for trial in result.counts_tried}[2] == ["max_imbalance"]
    assert "balance_costs_vans" in [warning.code for warning in result.warnings]


def test_the_vans_that_the_balance_costs_are_told():
    document = town([(1, 0), (2, 0), (3, 0)], [{"deliveries": 10}] * 3)
    result = solve(document, districts="auto", max_deliveries=20).result
    assert (result.feasible, result.metrics.districts) == (True, 3)
    assert any("2 districts keep the limits" in each.message for each in result.warnings)


def test_sizing_stops_at_max_districts():
    result = solve(ROW, districts="auto", max_workload_minutes=130, max_districts=5).result
    assert max(verdicts(result)) <= 5 and not result.feasible
