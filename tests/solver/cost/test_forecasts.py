"""Figures that promise: the forecast, and the expected saving."""

import numpy as np
import pytest

import solver
from tests.support.towns import solve, town

ASKED = {"model": "cost", "shift_minutes": 150}


def codes(result):
    return [warning.code for warning in result.warnings]


def orders(days, seed, daily=60):
    """Today's routes are stripes, half a kilometre wide, that three vans take in turn."""
    km = np.random.default_rng(seed).normal(0, 2, (days * daily, 2))
    rows = [{"day": f"d{k % days:03}", "route": int(2 * x // 1 % 3)} for k, (x, _) in enumerate(km)]
    return solver.read_instance(town(km, rows))


def cost_of(instance, plan=None, **today):
    asked = ASKED | {"method": "evaluate", "time_limit_seconds": 2} | today
    return solve(instance, plan, **asked).result.metrics.objective


@pytest.mark.parametrize("limits", [None, {"deliveries": {"max": 50}}])
def test_the_forecast_is_of_the_fleet_that_is_returned(limits):
    # Tuesday has fewer orders, and so is set aside. They lie too far apart for one van.
    towns = np.repeat([(0, 0), (20, 0), (-20, 0)], (8, 3, 3), axis=0)
    km = towns + np.random.default_rng(0).uniform(-1, 1, towns.shape)
    document = town(km, [{"day": "Mon"}] * 8 + [{"day": "Tue"}] * 6)
    asked = {"districts": "auto", "shift_minutes": 120, "max_overtime_share": 0, "limits": limits}
    result = solve(document, model="cost", max_iterations=40, **asked).result
    assert result.metrics.van_cost == 500 and result.forecast.days == ["Tue"]
    assert result.forecast.daily_cost > 500


def test_a_limit_that_the_forecast_breaks_is_told():
    # Monday's orders cannot tell a design that all of Tuesday's are in the far town.
    km = [(x, k / 50) for x in (1, 9) for k in range(4)] + [(9, k % 4 / 50) for k in range(6)]
    rows = [{"day": "Mon"}] * 8 + [{"day": "Tue"}] * 6
    result = solve(town(km, rows), model="cost", districts=2, max_deliveries=4).result
    [warning] = [each for each in result.warnings if each.code == "forecast_breaks_limit"]
    assert result.feasible and "a van had 6, where max_deliveries has 4" in warning.message


def test_the_expected_saving_is_near_that_of_later_days():
    solution = solve(orders(18, seed=0), current_plan="route", **ASKED)
    expected, later = solution.result.comparison.expected_saving, orders(60, seed=1)
    truth = cost_of(later, current_plan="route") - cost_of(later, solution.plan)
    assert expected.days == 6 and 0 < expected.margin < expected.daily_cost / 2
    assert truth == pytest.approx(expected.daily_cost, abs=2 * expected.margin)
    assert "too_few_days" not in codes(solution.result)


def test_luck_is_not_promised_as_a_saving():
    plan = solve(orders(30, seed=0), districts=3, **ASKED).plan
    comparisons = [
        solve(orders(9, seed), plan, tidiness=0, **ASKED).result.comparison for seed in range(1, 5)
    ]
    saving = np.mean([each.saving.daily_cost for each in comparisons])
    assert np.mean([each.expected_saving.daily_cost for each in comparisons]) < saving / 2


@pytest.mark.parametrize("days", [1, 7])
def test_too_few_days_give_no_expected_saving(days):
    result = solve(orders(days, seed=0), current_plan="route", max_iterations=4, **ASKED).result
    assert result.comparison.expected_saving is None and "too_few_days" in codes(result)
