"""The cost search: its kernels against the plain evaluator, and its plans against all others."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import solver
from solver.city.city import City
from solver.compiled.kernels import NEVER, new_rng
from solver.day.scheduler import Scheduler
from solver.models.cost.days import NO_DAYS, History
from solver.models.cost.overtime import expected_overtime
from solver.models.cost.parameters import CostParameters
from solver.models.cost.pricing import anneal
from tests.support.cost_search import stage_of, workshop
from tests.support.towns import assert_valid_map, solve, town


@settings(max_examples=16)
@given(st.integers(0, 10**6), st.booleans(), st.sampled_from([1, 2, 4]), st.booleans())
def test_mended_tours_have_the_plain_evaluators_minutes(seed, matrix, days, anywhere):
    designer, shop = workshop(seed, matrix, days, start="anywhere" if anywhere else "depot")
    problem, stage, before = designer.problem, stage_of(designer, 30), shop.state.labels.copy()
    stage["steps"] = 1500
    anneal(shop.state, shop.tours, stage, new_rng(seed), NEVER)
    draft, city = shop.draft(), problem.city
    assert (draft.labels != before).any()
    assert shop.state.districts["driving"] == pytest.approx(draft.driving.mean(axis=1), abs=1e-3)
    router, labels = Scheduler(city), draft.labels[problem.node_of_unit][city.units.of_customer]
    for k, district in enumerate(draft.districts):
        tours = np.split(district.order - city.travel.depots, np.cumsum(district.stops)[:-1])
        for position, day in enumerate(designer.calendar.real):
            customers = city.instance.stops.first_customer[tours[position]]
            due = np.flatnonzero((labels == k) & (city.instance.day == day))
            assert sorted(customers) == list(due)
            if len(due):
                route = router.route("", day, customers, district.depot)
                assert district.driving[position] == pytest.approx(route.travel_minutes, abs=1e-2)
                assert district.service[position] == pytest.approx(route.service_minutes)


@pytest.mark.parametrize(("matrix", "days"), [(False, 1), (True, 2), (False, 4), (True, 4)])
def test_every_move_that_is_priced_as_a_gain_is_one(matrix, days):
    designer, shop = workshop(1, matrix, days)
    stage, rng, costs = stage_of(designer, 1e-9), new_rng(0), []
    stage["steps"] = 4
    for _ in range(300):
        costs.append(designer.judge.value(shop.draft()).cost)
        anneal(shop.state, shop.tours, stage, rng, NEVER)
    assert np.diff(costs).max() < 1e-3 and costs[-1] < costs[0] - 1


def test_expected_overtime_is_that_of_drawn_days():
    random, volumes = np.random.default_rng(0), np.array([0.8, 1, 1.2])
    days = 60 + 300 * random.choice(volumes, 10**5) + random.normal(0, 35, 10**5)
    drawn = np.maximum(days - 400, 0).mean()
    assert expected_overtime(300, 0, 35**2, 340, volumes)[0] == pytest.approx(drawn, rel=0.03)


def test_days_with_a_weekly_pattern_are_not_dealt_anew():
    random = np.random.default_rng(0)
    day = np.arange(600) % 6
    for apart, alike in ((0, True), (4, False)):
        km = random.normal(0, 2, (600, 2)) + apart * (day[:, None] % 2)
        city = City(
            solver.read_instance(town(km, [{"day": int(k)} for k in day])), CostParameters()
        )
        sample = History(city).sample(24, NO_DAYS, False, random)
        assert (sample.days, len(sample.volumes) > 0) == (24 if alike else 6, alike)
        assert sample.service.sum() == 5 * 100 * sample.days


def two_towns():
    random = np.random.default_rng(0)
    return town(random.normal(0, 0.4, (24, 2)) + np.repeat([(15, 0), (-15, 0)], 12, axis=0))


def test_each_town_gets_its_own_van():
    instance = solver.read_instance(two_towns())
    plan = solve(instance, model="cost", districts=2, shift_minutes=150).plan
    assert len(set(plan.labels[:12])) == len(set(plan.labels[12:])) == 1
    assert_valid_map(instance, plan)


@pytest.mark.parametrize(
    ("prices", "vans"),
    [
        ({}, 1),
        ({"van_cost_per_day": 20}, 2),
        ({"max_overtime_share": 0}, 2),
        ({"max_deliveries": 6}, 4),
        ({"max_deliveries": 7, "balance": {"customers": 0}}, 4),
    ],
)
def test_auto_finds_the_cheapest_fleet(prices, vans):
    result = solve(two_towns(), model="cost", districts="auto", shift_minutes=150, **prices).result
    assert (result.metrics.districts, result.feasible) == (vans, True)


def test_a_hand_over_ends_overtime_within_its_budget():
    km = np.random.default_rng(0).uniform(-2, 2, (60, 2))
    document = town(km, [{"van": "east" if x > -0.6 else "west"} for x, _ in km])
    asked = {"current_plan": "van", "contiguous": False, "shift_minutes": 200}
    free, tight = (
        solve(document, model="cost", max_moved_share=share, **asked).result
        for share in (0.3, 0.05)
    )
    assert free.comparison.before.overtime_minutes > 20 and free.metrics.overtime_minutes == 0
    assert tight.comparison.moved_customers == 3 and tight.feasible
    assert 0 < tight.comparison.saving.daily_cost < free.comparison.saving.daily_cost
