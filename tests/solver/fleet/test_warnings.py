"""Where a plan's figures are true but could mislead, it says so and names a cure that works."""

import pytest

import solver
from tests.support.towns import scattered, solve, street, town

FREE = {"max_imbalance": None}
# Monday's customers are all in the west and Tuesday's in the east, in two rows.
WEEK = town(
    [(side * x, y) for side in (-1, 1) for x in (5, 5.2) for y in (-1, 1)],
    [{"day": day, "service_minutes": 100, "kg": 10} for day in ("Mon", "Tue") for _ in range(4)],
)


def told(result, code):
    return [warning.message for warning in result.warnings if warning.code == code]


def test_a_real_day_that_passes_the_shift_is_told_and_every_day_cures_it():
    asked = {"districts": 2, "workload": "route", "max_workload_minutes": 300}
    result = solve(WEEK, **asked).result
    assert result.feasible and result.metrics.longest_day_minutes > 400
    (message,) = told(result, "long_days")
    assert f"{result.metrics.longest_day_minutes:.1f} on " in message
    assert "2 of 4 van-days" in message and 'Set day to "every"' in message
    cured = solve(WEEK, day="every", **asked).result
    assert cured.feasible and cured.metrics.longest_day_minutes <= 300
    assert not told(cured, "long_days")


def test_a_real_day_that_passes_a_measure_is_told():
    asked = {"districts": 2, "limits": {"kg": {"max": 25}}}
    (message,) = told(solve(WEEK, **asked).result, "long_days")
    assert "25 kg with 20.0 as planned, but has 40.0" in message
    cured = solve(WEEK, day="every", **asked).result
    assert cured.feasible and [row.measures["kg"] for row in cured.districts] == [20, 20]


def test_a_route_that_passes_the_shift_which_its_line_haul_keeps_is_told():
    (message,) = told(
        solve(street(), districts=2, max_workload_minutes=45, **FREE).result, "long_days"
    )
    assert 'Set workload to "route" to' in message
    assert not told(
        solve(street(), districts=2, max_workload_minutes=70, **FREE).result, "long_days"
    )


def test_a_broken_limit_is_a_violation_and_not_a_warning_too():
    result = solve(street(), method="evaluate", current_plan="van", max_workload_minutes=40).result
    assert "max_workload_minutes" in [each.limit for each in result.violations]
    assert not told(result, "long_days")


def two_towns(west, east):
    places = [(-15 + k % 4 / 4, k // 4 / 4) for k in range(west)]
    return town(places + [(15 + k % 4 / 4, k // 4 / 4) for k in range(east)])


def test_a_van_that_crosses_the_county_for_the_balance_is_told():
    solution = solve(two_towns(24, 16), districts=2, delivery_minutes=15, max_imbalance=0.05)
    (message,) = told(solution.result, "balance_costs_driving")
    saved = int(message.partition("at least ")[2].split()[0])
    apart = solve(two_towns(24, 16), districts=2, delivery_minutes=15, **FREE).result
    assert saved == pytest.approx(
        solution.result.metrics.driving_minutes - apart.metrics.driving_minutes, abs=3
    )
    assert not told(apart, "balance_costs_driving")


def test_driving_that_a_limit_forces_is_not_blamed_on_the_balance():
    result = solve(two_towns(24, 16), districts=2, delivery_minutes=15, max_deliveries=20).result
    assert result.feasible and not told(result, "balance_costs_driving")


def test_customers_with_nothing_to_do_are_named():
    document = town([(1, 0), (2, 0), (30, 0)], [{"deliveries": k} for k in (1, 1, 0)])
    (message,) = told(solve(document, districts=1).result, "empty_customers")
    assert "still driven to" in message and message.endswith("c3.")
    assert not told(solve(street(), districts=1).result, "empty_customers")


def test_a_job_whose_time_went_on_preparing_says_so():
    instance = solver.read_instance(scattered(60, 0, [{"van": k % 3} for k in range(60)]))
    asked = solver.BalancedParameters(current_plan="van", time_limit_seconds=1)
    result = solver.solve(instance, asked, elapsed_seconds=2).result
    assert "Raise time_limit_seconds" in told(result, "little_search")[0]
    assert not told(solve(instance, current_plan="van").result, "little_search")


def test_a_weight_is_called_unused_only_where_no_limit_names_it():
    table = b"longitude,latitude,weight_kg\n4.90,52.37,12.5\n4.91,52.38,3.5\n4.92,52.37,7.25\n"
    for limits, is_unused in ((None, True), ({"weight_kg": {"max": 30}}, False)):
        warnings = solve(table, districts=1, limits=limits).result.warnings
        assert ("unused_measure" in [warning.code for warning in warnings]) == is_unused
