"""The cost search: its kernels against the plain evaluator, and its plans against all others."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import solver
from solver.arrays import totals_by
from solver.city.city import City
from solver.compiled.kernels import NEVER, new_rng
from solver.day.scheduler import Scheduler
from solver.geography.graphs import pieces
from solver.models.cost.days import NO_DAYS, History
from solver.models.cost.moves import anneal
from solver.models.cost.overtime import expected_overtime
from solver.models.cost.parameters import CostParameters
from solver.partition.graph import link_ends
from tests.support.cost_search import laid_out, stage_of
from tests.support.towns import assert_valid_map, solve, town


@settings(max_examples=16)
@given(st.integers(0, 10**6), st.booleans(), st.sampled_from([1, 2, 4]), st.booleans())
def test_mended_tours_have_the_plain_evaluators_minutes(seed, matrix, days, anywhere):
    designer, own, sample = laid_out(seed, matrix, days, start="anywhere" if anywhere else "depot")
    before = own.state.labels.copy()
    anneal(own.state, own.pricing, stage_of(designer, own, 30), new_rng(seed), NEVER)
    draft, city, heads = own.draft(), designer.problem.city, own.heads
    assert (draft.labels != before).any()
    assert own.state.districts["driving"] == pytest.approx(heads["driving"].mean(axis=1), abs=1e-3)
    labels, rank = draft.labels[designer.problem.nodes.of_customer], designer.ranks(draft)
    for k, depot in enumerate(draft.postings.depots):
        for head, day in zip(heads[k], sample.real, strict=False):
            due = np.flatnonzero((labels == k) & (city.instance.day == day))
            assert sorted(rank[due]) == list(range(head["size"] - 2))
            if len(due):
                route = Scheduler(city).route("", day, due[np.argsort(rank[due])], depot)
                assert head["driving"] == pytest.approx(route.travel_minutes, abs=1e-2)
                assert head["service"] == pytest.approx(route.service_minutes)


@pytest.mark.parametrize("cluster_share", [0, 1])
@pytest.mark.parametrize(("matrix", "days"), [(False, 1), (True, 2), (False, 4), (True, 4)])
def test_every_move_that_is_priced_as_a_gain_is_one(matrix, days, cluster_share):
    designer, own, _ = laid_out(1, matrix, days)
    stage, rng, costs = stage_of(designer, own, 1e-9, cluster_share), new_rng(0), []
    stage["steps"] = 4
    for _ in range(300):
        costs.append(designer.judge.value(own.draft()).cost)
        anneal(own.state, own.pricing, stage, rng, NEVER)
    assert np.diff(costs).max() < 1e-3 and costs[-1] < costs[0] - 1


@settings(max_examples=12)
@given(st.integers(0, 10**6), st.booleans())
def test_clusters_keep_the_loads_and_the_districts_whole(seed, contiguous):
    designer, own, _ = laid_out(seed, False, 2, max_deliveries=30, contiguous=contiguous)
    stage, before, graph = stage_of(designer, own, 30, 1), own.state.labels.copy(), designer.graph
    stage["limit_weight"] = 100
    anneal(own.state, own.pricing, stage, new_rng(seed), NEVER)
    labels, links = own.state.labels, np.column_stack(link_ends(graph))
    assert (labels != before).any()
    assert own.state.totals == pytest.approx(totals_by(labels, graph.amounts, 4))
    inside = links[labels[links[:, 0]] == labels[links[:, 1]]]
    assert pieces(inside, len(labels)).max() == 3 or not contiguous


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
