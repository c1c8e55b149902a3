import pytest

from solver import InputError
from solver.generate.city import demo_city
from tests.support.towns import solve, street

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
