import numpy as np
import pytest

from solver import OnTimeParameters, read_instance
from solver.models.on_time.days import design_days, scored_days
from tests.support.towns import scattered, solve


def history(days, each):
    count = days * each
    return read_instance(scattered(count, 0, [{"day": f"d{k % days}"} for k in range(count)]))


def designed_on(instance, seconds):
    asked = OnTimeParameters(districts=2, deadline_minutes=60, time_limit_seconds=seconds)
    return design_days(instance, asked, scored_days(instance, asked), np.random.default_rng(0))


def test_a_long_history_is_sampled_by_whole_days_and_more_with_more_time():
    instance = history(365, 40)
    days, scored = designed_on(instance, seconds=1)
    assert days.size == scored == 250
    assert np.bincount(days.day).tolist() == [40] * 250
    assert [days.labels[k] for k in days.day] == [
        instance.days[k] for k in instance.day[days.customer]
    ]
    assert designed_on(instance, seconds=10)[0].size == 365


def test_a_short_history_is_dealt_over_more_days_of_the_same_sizes():
    days, scored = designed_on(history(10, 20), seconds=60)
    assert (days.size, scored) == (110, 10)
    assert np.bincount(days.day).tolist() == [20] * 110
    assert np.bincount(days.customer).tolist() == [11] * 200


@pytest.mark.parametrize("method", ["auto", "otlmdp"])
def test_thousands_of_days_get_a_plan_that_is_scored_on_all_of_them(method):
    instance = history(5000, 2)
    asked = {"districts": 4, "deadline_minutes": 12, "time_limit_seconds": 1}
    solution = solve(instance, model="on_time", method=method, max_iterations=None, **asked)
    routes = solution.plan.routes
    assert solution.result.metrics.days == len(solution.result.days) == 5000
    assert sorted(np.concatenate([route.customers for route in routes])) == list(range(10_000))
    punctual = sum(np.count_nonzero(route.arrival_minutes <= 12) for route in routes)
    assert solution.result.metrics.on_time_orders == punctual > 0
