from itertools import permutations

import numpy as np
import pytest

from solver import InputError, read_instance
from tests.support.towns import scattered, solve, street, town


def loaded(count, seed, **members):
    loads = np.random.default_rng(seed).integers(1, 6, count // 2)
    loads = np.random.default_rng(seed).permutation(np.concatenate([loads, -loads]))
    return scattered(count, seed, [{"load": load} for load in loads.tolist()], **members)


@pytest.mark.parametrize("method", ["auto", "grasp_vnd"])
@pytest.mark.parametrize("capacity", [None, 5, 7])
@pytest.mark.parametrize("seed", range(3))
def test_one_way_times_give_the_brute_force_optimum(seed, capacity, method):
    instance = read_instance(loaded(8, seed, matrix=True))
    orders = np.pad(np.array(list(permutations(range(1, 9)))), ((0, 0), (1, 1)))
    minutes = instance.travel_minutes[orders[:, :-1], orders[:, 1:]].sum(axis=1)
    fits = np.ptp(np.append(0, instance.load)[orders].cumsum(axis=1), axis=1) <= (
        capacity or np.inf
    )
    iterations = 200 if method == "grasp_vnd" else 6
    result = solve(
        instance, model="tour", method=method, vehicle_capacity=capacity, max_iterations=iterations
    ).result
    assert result.feasible
    assert result.metrics.travel_minutes == pytest.approx(minutes[fits].min())


@pytest.mark.parametrize("count", [40, 160])
def test_the_loads_of_a_tight_tour_stay_in_the_van(count):
    instance = read_instance(loaded(count, 0))
    [route] = solve(instance, model="tour", vehicle_capacity=5, max_iterations=3).result.routes
    assert sorted(route.customers) == sorted(instance.ids)
    loads = [route.initial_load, *route.loads]
    assert (min(loads), max(loads)) == (0, 5)
    assert np.diff(loads).tolist() == [
        instance.load[instance.ids.index(name)] for name in route.customers
    ]


def test_points_on_a_circle_are_visited_round_it():
    turns = np.random.default_rng(0).permutation(np.linspace(0, 2 * np.pi, 300, endpoint=False))
    circle = town(5 * np.column_stack([np.cos(turns), np.sin(turns)]), depot=(5, 0))
    assert solve(
        circle, model="tour", max_iterations=2
    ).result.metrics.travel_minutes == pytest.approx(20 * np.pi, rel=1e-4)


def test_arrivals_include_the_service_before_them():
    one_way = [[0, 1, 9], [9, 0, 2], [4, 9, 0]]
    [route] = solve(town([(1, 0), (2, 0)], travel_minutes=one_way), model="tour").result.routes
    assert (route.customers, route.arrival_minutes, route.travel_minutes) == (
        ["c1", "c2"],
        [1, 8],
        7,
    )


def test_a_given_plan_gets_a_tour_for_each_district():
    result = solve(street(), model="tour", current_plan="van", vehicle_capacity=3).result
    assert [(route.district, route.travel_minutes) for route in result.routes] == [
        ("far", pytest.approx(52)),
        ("near", pytest.approx(12)),
    ]


def test_each_day_gets_its_own_tour():
    days = [{"day": "mon"}, {"day": "tue"}, {"day": "mon"}]
    routes = solve(town([(1, 0), (2, 0), (3, 0)], days), model="tour").result.routes
    assert [(route.day, sorted(route.customers)) for route in routes] == [
        ("mon", ["c1", "c3"]),
        ("tue", ["c2"]),
    ]


@pytest.mark.parametrize("method", ["auto", "grasp_vnd"])
@pytest.mark.parametrize("km", [[(1, 0)], [(1, 0)] * 2, [(0, 0)] * 30])
def test_customers_at_one_place(km, method):
    loads = [{"load": (-1) ** k} for k in range(len(km))]
    result = solve(
        town(km, loads), model="tour", method=method, vehicle_capacity=1, max_iterations=3
    ).result
    assert result.feasible
    assert result.metrics.travel_minutes == pytest.approx(4 * km[0][0])


def test_loads_that_fit_in_no_order_are_a_violation():
    loads = [{"load": load} for load in (3, 3, -2, -2, -2)]
    result = solve(
        scattered(5, 0, loads), model="tour", vehicle_capacity=3, max_iterations=3
    ).result
    [violation] = result.violations
    assert (violation.limit, violation.value, violation.excess) == ("vehicle_capacity", 4, 1)


@pytest.mark.parametrize(
    ("loads", "words"),
    [
        ((5, -1), "c1, load: This customer's load is 5"),
        ((3, 3), "add up to 6, .* carry to"),
        ((-3, -3), "bring from"),
    ],
)
def test_a_load_that_the_van_cannot_carry_is_named(loads, words):
    with pytest.raises(InputError, match=words):
        solve(
            town([(1, 0), (2, 0)], [{"load": load} for load in loads]),
            model="tour",
            vehicle_capacity=4,
        )
