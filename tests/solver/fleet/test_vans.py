"""Vans, depots and measures."""

from collections import Counter

import numpy as np
import pytest

import solver
from solver.city.city import City
from solver.compiled.kernels import NEVER, new_rng
from solver.models.balanced.graph import build_graph
from solver.models.balanced.problem import Problem
from solver.partition.even.cooling import Cooling
from solver.partition.even.state import new_state
from tests.support.towns import KM, adding, land, point, scattered, solve, street, town

FREE = {"max_imbalance": None}
ROW = [(x, 0) for x in range(1, 13)]
RIVER = land("barrier", "LineString", [(6.5, -50), (6.5, 50)])


def by_van(result, figure):
    return sorted((row.van, getattr(row, figure)) for row in result.districts)


def carrying(most, measure="deliveries"):
    return {measure: {"max": most}}


def with_east_depot(document):
    return adding(document, point(14 * KM, 0, "east", role="depot"))


def test_full_vans_of_two_sizes_each_get_what_they_hold():
    vans = [{"name": "big", "limits": carrying(6)}, {"name": "small", "count": 2}]
    result = solve(town(ROW), vans=vans, max_deliveries=3, **FREE).result
    assert result.feasible
    assert by_van(result, "customers") == [("big", 6), ("small", 3), ("small", 3)]


def test_work_is_shared_in_proportion_to_the_shifts():
    vans = [{"name": "full", "shift_minutes": 480}, {"name": "half", "shift_minutes": 240}]
    result = solve(scattered(60, 0), vans=vans, max_imbalance=0.03).result
    work = dict(by_van(result, "workload_minutes"))
    assert result.feasible and work["full"] / work["half"] == pytest.approx(2, rel=0.07)


def test_fewer_districts_than_vans_take_those_that_fit():
    vans = [{"name": "bike", "count": 2, "limits": carrying(2)}, {"name": "van", "count": 2}]
    result = solve(town(ROW), vans=vans, districts=2).result
    assert result.feasible and [row.van for row in result.districts] == ["van", "van"]


def test_the_annealer_swaps_vans_that_no_border_could_mend():
    loads = [{"kg": 1}] * 6 + [{"kg": 10}] * 6
    vans = [
        {"name": name, "limits": carrying(kg, "kg")} for name, kg in (("big", 60), ("small", 6))
    ]
    asked = solver.BalancedParameters(districts=2, vans=vans, **FREE)
    graph = build_graph(Problem.of(City(solver.read_instance(town(ROW, loads)), asked), asked))
    graph.nodes["locked"] = True
    state = new_state(graph, np.repeat([0, 1], 6), vans=np.array([0, 1]))
    Cooling(0.1, 0.1, 0.1, NEVER).polish(state, 60, 0.8, new_rng(0))
    assert state.districts["van"].tolist() == [1, 0] and not state.districts["overload"].any()


def test_a_van_starts_at_the_nearest_depot_unless_it_has_its_own():
    document = with_east_depot(street())
    free = solve(document, districts=2)
    assert {route.depot: len(route.customers) for route in free.plan.routes} == {
        "depot": 3,
        "east": 3,
    }
    assert [row.line_haul_minutes for row in free.result.districts] == pytest.approx([6, 6])
    tied = solve(document, vans=[{"name": "v", "count": 2, "depot": "east"}], **FREE).result
    assert [row.depot for row in tied.districts] == ["east", "east"]


def test_a_scored_plan_keeps_its_vans_and_depots():
    document = with_east_depot(street())
    vans = [{"name": "a", "depot": "east"}, {"name": "b", "limits": carrying(3)}]
    first = solve(document, vans=vans)
    again = solve(document, first.plan, vans=vans, method="evaluate")
    assert again.result.districts == first.result.districts


def test_a_realignment_leaves_each_district_its_van():
    document, vans = scattered(60, 1), [{"name": name} for name in "abcd"]
    first = solve(document, vans=vans)
    again = solve(document, first.plan, vans=vans, pickup_minutes=16, seed=1)
    assert again.result.comparison.moved_customers and again.plan.vans == first.plan.vans


def test_starting_anywhere_counts_no_drive_from_a_depot():
    result = solve(street(), districts=2, start="anywhere", workload="route").result
    assert [row.route_minutes for row in result.districts] == pytest.approx([19, 19])
    assert [(row.depot, row.stem_minutes) for row in result.districts] == [(None, 0)] * 2


def test_a_stop_is_paid_for_once_a_day():
    days = [{"day": day} for day in ("Mon", "Mon", "Mon", "Tue")]
    solution = solve(town([(1, 0)] * 4, days), districts=1, stop_minutes=10, delivery_minutes=1)
    assert [route.service_minutes for route in solution.plan.routes] == [13, 11]


def test_a_measure_is_balanced_in_place_of_the_work():
    document = town(ROW, [{"turnover": 2.5}] * 2 + [{"turnover": 0.5}] * 10)
    result = solve(document, districts=2, balance={"turnover": 0.01}, **FREE).result
    assert sorted((row.customers, row.measures["turnover"]) for row in result.districts) == [
        (2, 5),
        (10, 5),
    ]


def test_the_balance_gives_way_to_a_limit_however_little_it_is_passed():
    document = town(ROW, [{"kg": 1000}] * 6 + [{"kg": 1}] * 6)
    result = solve(document, districts=2, limits=carrying(3999.99, "kg"), max_iterations=80).result
    assert {each.limit for each in result.violations} == {"max_imbalance"}


def test_the_side_of_a_barrier_with_the_heavy_goods_gets_the_vans():
    places = [(x, y) for x, _ in ROW for y in (0, 1)]
    document = adding(town(places, [{"kg": 10 if x < 6.5 else 0.1} for x, _ in places]), RIVER)
    asked = {"districts": 7, "limits": carrying(20, "kg"), "cross_barriers": False}
    solution = solve(document, **asked, **FREE)
    assert solution.result.feasible
    assert sorted(Counter(solution.plan.assignments).values()) == [2] * 6 + [12]


def test_land_whose_vans_cannot_carry_its_load_is_joined():
    document = adding(town(ROW, [{"kg": 2}] * 6 + [{"kg": 1}] * 6), RIVER)
    result = solve(
        document, districts=2, limits=carrying(10, "kg"), start="anywhere", **FREE
    ).result
    assert result.feasible and "land_joined" in [each.code for each in result.warnings]


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ({"limits": carrying(5, "kg")}, "12 kg do not fit in 2 districts of 5"),
        ({"limits": carrying(1e-320, "kg")}, "12 kg do not fit"),
        ({"limits": {"kg": {"min": 7}}}, "need 14 kg to reach their minimums, and there are 12"),
        ({"limits": carrying(5, "diameter_minutes")}, "3 customers are all more than 5 minutes"),
        ({"limits": carrying(5, "lb")}, "No customer or unit has a number for 'lb'"),
        (
            {"vans": [{"name": str(kg), "limits": carrying(kg, "kg")} for kg in (3, 8)]},
            "the 2 largest vans, which hold 11",
        ),
        ({"vans": [{"name": "one"}]}, "2 districts need as many vans, and there are 1"),
        ({"vans": [{"name": "v", "count": 2, "depot": "west"}]}, "has the depot 'west'"),
        ({"workload": "route", "max_workload_minutes": 50}, "alone takes 53 minutes"),
        ({"districts": 1, "cross_barriers": False}, "cut the customers into 2 pieces"),
        ({"group_by": "code", "cross_barriers": False}, "c6 and c7 must stay together"),
        ({"method": "grasp_tabu", "limits": carrying(9)}, "Use the method auto"),
    ],
)
def test_what_cannot_work_is_refused_with_its_numbers(asked, words):
    properties = [{"kg": 1, "code": "A" if x in (6, 7) else None} for x, _ in ROW]
    with pytest.raises(solver.InputError, match=words):
        solve(adding(town(ROW, properties), RIVER), **{"districts": 2} | asked)


def test_a_country_is_planned():
    cities = [
        (2.35, 48.85),
        (3.06, 50.63),
        (4.83, 45.76),
        (-1.55, 47.2),
        (7.26, 43.7),
        (-4.48, 48.4),
    ]
    document = {"type": "FeatureCollection", "features": [point(*each) for each in cities]}
    result = solve(document, districts=2, start="anywhere", **FREE).result
    assert result.feasible and "wide_area" in [each.code for each in result.warnings]


def test_a_plan_that_splits_a_stop_has_no_bound_above_its_objective():
    document = town([(1, 0)] * 8 + [(1.1, 0)], [{"van": k % 2} for k in range(9)])
    result = solve(document, method="evaluate", current_plan="van", **FREE).result
    assert result.metrics.lower_bound <= result.metrics.objective
