"""The cost model's figures, warnings and refusals, on towns that can be checked by hand."""

import numpy as np
import pytest

from solver import InputError, read_instance
from tests.support.towns import solve, street, town

TODAY = {"model": "cost", "method": "evaluate", "current_plan": "van"}


def codes(result):
    return [warning.code for warning in result.warnings]


def test_the_daily_cost_of_one_day():
    # The near van drives 12 minutes and the far one 52. Each serves for 15.
    result = solve(street(), shift_minutes=60, **TODAY).result
    metrics, (far, near) = result.metrics, result.districts
    assert metrics.objective == pytest.approx(500 + 64 / 60 * 15 + 7 / 60 * 45)
    assert (metrics.driving_minutes, metrics.overtime_minutes) == pytest.approx((64, 7))
    assert (metrics.overtime_share, metrics.longest_day_minutes) == pytest.approx((0.5, 67))
    assert (far.daily_cost, near.daily_cost) == pytest.approx((268.25, 253))
    assert (far.stem_minutes, far.stops_per_hour) == pytest.approx((48, 3 / (67 / 60)))
    assert result.feasible and result.forecast is None


def test_overtime_is_counted_on_each_day_and_not_on_the_mean():
    days = [{"day": "mon", "deliveries": 10}, {"day": "tue", "deliveries": 2}]
    asked = {"model": "cost", "districts": 1, "shift_minutes": 40, "van_cost_per_day": 0}
    metrics = solve(town([(1, 0), (1, 0)], days), **asked).result.metrics
    assert (metrics.overtime_minutes, metrics.overtime_share) == pytest.approx((7, 0.5))
    assert metrics.objective == pytest.approx(1 + 7 / 60 * 45)


def test_a_plan_over_its_share_of_overtime_is_not_feasible():
    [broken] = solve(street(), shift_minutes=60, max_overtime_share=0.4, **TODAY).result.violations
    assert (broken.limit, broken.district, broken.value) == ("max_overtime_share", "far", 0.5)


def test_each_van_has_its_own_price_and_shift():
    vans = [
        {"name": "long", "shift_minutes": 70, "cost_per_day": 100},
        {"name": "short", "shift_minutes": 30, "cost_per_day": 40},
    ]
    result = solve(street(), vans=vans, **TODAY).result
    assert [row.van for row in result.districts] == ["long", "short"]
    assert result.metrics.objective == pytest.approx(140 + 16)


def test_a_customer_with_nothing_to_do_has_a_district_and_no_visit():
    document = town([(1, 0), (2, 0), (9, 0)], [{}, {}, {"deliveries": 0}])
    solution = solve(document, model="cost", districts=1)
    assert solution.plan.assignments == ["1"] * 3
    assert sorted(solution.plan.routes[0].customers) == [0, 1]
    assert solution.result.metrics.driving_minutes == pytest.approx(8)


def test_an_idle_van_is_told_with_the_saving():
    result = solve(street(), **TODAY).result
    [warning] = [each for each in result.warnings if each.code == "idle_van"]
    assert "District near" in warning.message and "253.00" in warning.message


@pytest.mark.parametrize(
    "rule", [{"max_deliveries": 5}, {"shift_minutes": 81, "max_overtime_share": 0}]
)
def test_a_van_that_a_limit_needs_is_not_idle(rule):
    assert "idle_van" not in codes(solve(street(), **TODAY, **rule).result)


def test_a_comparison_gives_the_saving():
    vans = [{"van": name} for name in "ababab"]
    document = town([(x, 0) for x in (1, 2, 3, 11, 12, 13)], vans)
    result = solve(document, model="cost", current_plan="van", shift_minutes=70).result
    saving, before = result.comparison.saving, result.comparison.before
    assert (before.driving_minutes, result.metrics.driving_minutes) == pytest.approx((100, 64))
    assert (saving.driving_minutes, saving.daily_cost) == pytest.approx((36, 9))


def history(days, seed=0, daily=60):
    random = np.random.default_rng(seed)
    rows = [{"day": f"d{k % days:04}"} for k in range(days * daily)]
    return read_instance(town(random.normal(0, 3, (len(rows), 2)), rows))


def test_the_forecast_is_of_days_that_the_design_had_not_seen(monkeypatch):
    from solver.models.cost.days import History

    fitted, sample = [], History.sample
    monkeypatch.setattr(
        History, "sample", lambda *given: fitted.append(sample(*given)) or fitted[-1]
    )
    instance = history(12)
    result = solve(instance, model="cost", districts=3, max_iterations=8).result
    unseen = {instance.days.index(day) for day in result.forecast.days}
    assert len(unseen) == 2 and not unseen & set(fitted[0].real)
    assert set(fitted[-1].real) == set(range(12))
    assert result.forecast.driving_minutes == pytest.approx(result.metrics.driving_minutes, rel=0.2)


@pytest.mark.parametrize("model", ["cost", "balanced"])
def test_five_thousand_day_labels_get_a_whole_plan_and_routes(model):
    instance = history(5000, daily=2)
    solution = solve(instance, model=model, districts=4, max_iterations=None, time_limit_seconds=1)
    served = np.concatenate([route.customers for route in solution.plan.routes])
    assert sorted(served) == list(range(10_000)) and len(set(solution.plan.assignments)) == 4


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        ({"districts": 7}, "7 districts need as many stops"),
        ({"districts": 2, "max_deliveries": 2}, "6 deliveries do not fit"),
        ({"districts": "auto", "shift_minutes": 50, "max_overtime_share": 0}, "alone takes 53"),
        ({"districts": "auto", "max_districts": 2, "max_deliveries": 2}, "do not fit"),
        ({"districts": 2, "workload": "route"}, "no such parameter"),
    ],
)
def test_refusals(parameters, words):
    with pytest.raises(InputError, match=words):
        solve(street(), model="cost", **parameters)
