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
