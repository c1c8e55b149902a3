from typing import get_args

import numpy as np
import pytest

from solver import read_instance
from solver.generate.city import demo_city
from solver.generate.thesis import Family, generate
from solver.models.balanced.parameters import LocalSearch, SeedMethod
from tests.support.towns import assert_valid_map, scattered, solve, street, town

CITY = read_instance(demo_city(240))


@pytest.mark.parametrize("local_search", get_args(LocalSearch))
def test_each_neighbourhood_meets_tight_limits(local_search):
    instance, limits = generate("urban", 60, 5, "tight")
    result = solve(
        instance,
        method="grasp_tabu",
        local_search=local_search,
        max_imbalance=None,
        max_iterations=10,
        **limits,
    ).result
    assert result.feasible
    assert result.metrics.max_pickups <= limits["max_pickups"]
    assert result.metrics.objective < 1.4 * result.metrics.lower_bound


@pytest.mark.parametrize("seed_method", get_args(SeedMethod))
def test_each_seed_method_gives_a_balanced_map(seed_method):
    solution = solve(
        CITY, districts=6, method="grasp_tabu", seed_methods=[seed_method], max_iterations=4
    )
    assert solution.result.metrics.imbalance <= 0.1
    assert_valid_map(CITY, solution.plan)


@pytest.mark.parametrize("method", ["auto", "grasp_tabu"])
@pytest.mark.parametrize("workload", ["farthest", "closest", "centroid"])
def test_every_limit_is_honoured_with_every_line_haul(method, workload):
    pickups, deliveries = CITY.pickups.sum() / 6 + 2, CITY.deliveries.sum() / 6 + 4
    limits = {"max_pickups": pickups, "max_deliveries": deliveries, "max_workload_minutes": 285}
    result = solve(
        CITY, districts=6, method=method, workload=workload, max_imbalance=0.06, **limits
    ).result
    assert result.feasible
    assert result.metrics.imbalance <= 0.06
    assert result.metrics.max_pickups <= pickups and result.metrics.max_deliveries <= deliveries
    assert result.metrics.max_workload_minutes <= 285
    assert result.trace[-1].objective == pytest.approx(result.metrics.objective, rel=1e-4)


def test_auto_beats_the_published_search_on_both_figures():
    city = read_instance(demo_city(700))
    ours, theirs = (
        solve(city, districts=14, method=name, max_iterations=count).result.metrics
        for name, count in (("auto", 100), ("grasp_tabu", 25))
    )
    assert ours.objective < theirs.objective
    assert ours.mean_diameter_minutes < theirs.mean_diameter_minutes


@pytest.mark.parametrize("family", ["symmetric", "semi-symmetric"])
def test_auto_is_no_worse_than_the_planted_plan(family):
    instance, limits = generate(family, 200, 10, "tight", seed=3)
    planted = solve(instance, method="evaluate", current_plan="planted", **limits).result
    assert planted.feasible and planted.metrics.imbalance < 1e-5
    assert (
        solve(instance, max_iterations=100, **limits).result.metrics.objective
        <= planted.metrics.objective + 1e-6
    )


def test_the_route_workload_evens_the_routed_days():
    usual = solve(CITY, districts=6).result.metrics
    solution = solve(CITY, districts=6, workload="route", max_imbalance=0.05)
    days = np.array([route.minutes for route in solution.plan.routes])
    assert np.abs(days / days.mean() - 1).max() <= 0.05 < usual.route_imbalance
    assert [row.workload_minutes for row in solution.result.districts] == pytest.approx(days)
    assert solution.result.trace[-1].objective == pytest.approx(
        solution.result.metrics.objective, rel=1e-4
    )
    assert solution.result.metrics.lower_bound < solution.result.metrics.objective
    assert_valid_map(CITY, solution.plan)


@pytest.mark.parametrize("method", ["auto", "grasp_tabu"])
def test_with_no_plan_inside_the_limits_the_nearest_is_returned(method):
    heavy = town([(1, 0), (2, 0), (3, 0)], [{"deliveries": 20}, {}, {}])
    solution = solve(heavy, districts=2, method=method)
    assert solution.plan.assignments == ["1", "2", "2"]
    assert not solution.result.feasible and solution.result.metrics.gap is None
    assert "off the mean workload" in solution.result.violations[0].message


def test_without_contiguity_a_district_may_skip_a_stop():
    line = town([(1, 0), (2, 0), (3, 0)], [{}, {"deliveries": 2}, {}])
    solution = solve(line, districts=2, max_deliveries=2, contiguous=False)
    assert solution.result.feasible
    assert solution.plan.assignments[0] == solution.plan.assignments[2]


def test_no_service_and_no_driving_is_still_a_plan():
    result = solve(street(travel_minutes=[[0] * 7] * 7), districts=3, delivery_minutes=0).result
    assert result.feasible and result.metrics.objective == 0


def test_a_one_way_matrix_is_searched_as_it_is_scored():
    result = solve(scattered(120, 5, matrix=True), districts=5).result
    assert result.feasible
    assert result.trace[-1].objective == pytest.approx(result.metrics.objective, rel=1e-5)


@pytest.mark.parametrize("family", get_args(Family))
def test_a_generated_instance_follows_its_seed_and_its_capacity(family):
    tight, loose = (
        generate(family, 200, 10, "tight", 1),
        generate(family, 200, 10, "less-restricted", 1),
    )
    assert tight.instance == loose.instance != generate(family, 200, 10, "tight", 2).instance
    pickups = read_instance(tight.instance).pickups.sum()
    assert tight.parameters["max_pickups"] == np.ceil(pickups / 10) + 3
    assert loose.parameters["max_pickups"] == np.ceil(pickups / 10) + 4
    assert 2 <= 2 * len(tight.instance["edges"]) / 200 <= 4.1
