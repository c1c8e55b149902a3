"""A day has an end."""

import numpy as np
import pytest

import solver
from tests.support.towns import solve, street, town

TODAY = {"model": "cost", "method": "evaluate", "current_plan": "van"}


def codes(result):
    return [warning.code for warning in result.warnings]


def busy_town(count=40, minutes=60):
    """Forty hours of service, in a town that takes minutes to cross."""
    return town(
        np.random.default_rng(0).uniform(-2, 2, (count, 2)), [{"service_minutes": minutes}] * count
    )


def orders(days, seed, daily=120):
    random = np.random.default_rng(seed)
    day = np.repeat(np.arange(days), random.poisson(daily, days))
    return solver.read_instance(
        town(random.normal(0, 2, (len(day), 2)), [{"day": f"d{k:03}"} for k in day])
    )


@pytest.mark.parametrize(("most", "vans"), [(None, 5), (0, 6), (400, 3)])
def test_auto_keeps_to_the_longest_day_though_overtime_is_cheap(most, vans):
    asked = {"districts": "auto", "overtime_cost_per_hour": 5, "max_overtime_minutes": most}
    result = solve(busy_town(), model="cost", **asked).result
    assert result.metrics.longest_day_minutes <= 480 + (120 if most is None else most)
    assert (result.metrics.districts, result.feasible) == (vans, True)
    assert "long_days" not in codes(result)


def test_a_van_has_its_own_longest_day():
    vans = [{"name": "keen", "max_overtime_minutes": 300}, {"name": "other", "count": 4}]
    result = solve(busy_town(), model="cost", vans=vans, max_overtime_minutes=0).result
    longest = {row.van: 0 for row in result.districts}
    for row in result.districts:
        longest[row.van] = max(longest[row.van], row.longest_day_minutes)
    assert result.feasible and longest["other"] <= 480 < longest["keen"] <= 780


def test_no_driver_takes_the_overtime_of_all_the_others():
    result = solve(busy_town(90), model="cost", districts="auto", max_overtime_share=0.2).result
    assert result.feasible and result.metrics.longest_day_minutes <= 600


def test_too_few_vans_share_the_overtime_out_and_are_told():
    result = solve(busy_town(), model="cost", districts=3).result
    assert sorted(row.customers for row in result.districts) == [13, 13, 14]
    [warning] = [each for each in result.warnings if each.code == "long_days"]
    assert "3 of 3 van-days have more than 120" in warning.message and result.feasible


def test_one_customer_who_takes_all_day_does_not_free_the_other_vans():
    document = busy_town()
    document["features"][1]["properties"] = {"service_minutes": 700}
    result = solve(document, model="cost", districts="auto", overtime_cost_per_hour=5).result
    *others, longest = sorted(row.longest_day_minutes for row in result.districts)
    assert max(others) <= 600 and longest < 720
    assert result.feasible and "long_days" in codes(result)


def test_a_day_beyond_the_limit_is_a_violation():
    result = solve(street(), shift_minutes=60, max_overtime_minutes=5, **TODAY).result
    [broken] = result.violations
    assert (broken.limit, broken.district, broken.allowed) == ("max_overtime_minutes", "far", 5)
    assert broken.value == pytest.approx(7) and "long_days" not in codes(result)


def test_a_van_is_not_idle_if_its_work_would_make_a_long_day():
    document = street()
    document["features"][-1]["properties"] = {"van": "far", "service_minutes": 530}
    assert "idle_van" not in codes(solve(document, **TODAY).result)


def test_the_share_holds_on_days_to_come():
    asked = {"model": "cost", "shift_minutes": 190, "max_overtime_share": 0.1}
    plan = solve(orders(12, seed=0), districts="auto", max_iterations=30, **asked).plan
    later = solve(orders(100, seed=1), plan, method="evaluate", time_limit_seconds=2, **asked)
    assert later.result.metrics.overtime_share <= 0.1


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        (
            {"districts": 4, "max_overtime_minutes": 60},
            "max_overtime_minutes: 2400 minutes .* 5 districts",
        ),
        ({"districts": "auto", "shift_minutes": 40, "max_overtime_minutes": 20}, "alone takes"),
        (
            {"model": "balanced", "vans": [{"name": "v", "max_overtime_minutes": 9}]},
            "has no overtime",
        ),
    ],
)
def test_refusals(asked, words):
    with pytest.raises(solver.InputError, match=words):
        solve(busy_town(), **{"model": "cost"} | asked)
