import math

import pytest

from solver import InputError, read_instance
from tests.support.towns import assert_valid_map, scattered, solve, street, town

TODAY = {"method": "evaluate", "current_plan": "van"}


def test_the_figures_of_a_plan_that_can_be_checked_by_hand():
    result = solve(street(), **TODAY).result
    far, near = result.districts
    assert (near.workload_minutes, far.workload_minutes) == pytest.approx((15 + 6, 15 + 26))
    assert (near.route_minutes, far.route_minutes) == pytest.approx((15 + 12, 15 + 52))
    usual_workload, usual_diameter = (30 + 26 + 24) / 2, 2 * 26 / math.sqrt(2)
    metrics = result.metrics
    assert metrics.objective == pytest.approx(0.5 * 41 / usual_workload + 0.5 * 4 / usual_diameter)
    assert (metrics.imbalance, metrics.workload_dispersion_minutes) == pytest.approx((10 / 31, 20))
    assert (metrics.max_route_minutes, metrics.route_imbalance) == pytest.approx((67, 20 / 47))
    assert [(each.limit, each.district) for each in result.violations] == [
        ("max_imbalance", "far"),
        ("max_imbalance", "near"),
    ]
    assert result.violations[0].excess == pytest.approx(10 / 31 - 0.1)


@pytest.mark.parametrize(
    ("workload", "hauls"),
    [("farthest", [26, 6]), ("closest", [22, 2]), ("centroid", [24, 4]), ("route", [52, 12])],
)
def test_each_line_haul(workload, hauls):
    rows = solve(street(), workload=workload, **TODAY).result.districts
    assert [row.line_haul_minutes for row in rows] == pytest.approx(hauls)


def test_uneven_routes_point_to_the_route_workload():
    [warning] = solve(street(), **TODAY).result.warnings
    assert warning.code == "uneven_routes"
    assert "27 to 67 minutes" in warning.message
    assert not solve(street(), workload="route", **TODAY).result.warnings


@pytest.mark.parametrize(
    ("day", "service", "routes"), [("average", 12.5, 2), ("busiest", 20, 1), ("mon", 5, 1)]
)
def test_the_day_chooses_the_demand(day, service, routes):
    demand = [{"day": "mon"}, {"day": "tue", "deliveries": 3}, {"day": "tue"}]
    solution = solve(town([(1, 0), (1, 0), (2, 0)], demand), districts=1, day=day)
    assert solution.result.districts[0].service_minutes == service
    assert len(solution.plan.routes) == routes


def test_a_plan_in_pieces_that_splits_a_stop_is_scored_as_it_is():
    vans = [{"van": name} for name in "abba"]
    solution = solve(town([(1, 0), (1, 0), (2, 0), (3, 0)], vans), max_imbalance=None, **TODAY)
    assert [(row.stops, row.pieces) for row in solution.result.districts] == [(2, 2), (2, 1)]
    assert [violation.limit for violation in solution.result.violations] == ["contiguous"]
    assert solution.plan.assignments == list("abba")
    assert solution.plan.shapes[0].geom_type == "MultiPolygon"


def test_customers_with_no_district_join_the_nearest_with_a_warning():
    document = street()
    document["features"][4]["properties"] = {}
    solution = solve(document, **TODAY)
    assert solution.plan.assignments[3] == "far"
    assert "c4" in solution.result.warnings[0].message


def test_a_designed_plan_scores_the_same_when_laid_over_its_instance():
    instance = read_instance(scattered(70, 3))
    designed = solve(instance, districts=4)
    scored = solve(instance, designed.plan, method="evaluate")
    assert scored.result.districts == designed.result.districts
    assert_valid_map(instance, scored.plan)


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        ({"districts": 7}, "7 districts need as many stops"),
        ({"districts": 2, "max_deliveries": 2}, "6 deliveries do not fit in 2 districts of 2"),
        (
            {"districts": 6, "max_workload_minutes": 30},
            "c6, max_workload_minutes: .* alone takes 31 minutes",
        ),
        ({"districts": 2, "day": "sun"}, "no day 'sun'"),
        ({}, "districts: Say how many"),
        ({"method": "evaluate"}, "needs a plan"),
        ({**TODAY, "current_plan": "vna"}, "properties are: van"),
        ({**TODAY, "districts": 3}, "has 2 districts"),
        ({"districts": 2, "method": "exact", "workload": "route"}, "only line hauls"),
    ],
)
def test_what_arithmetic_rules_out_is_refused_with_the_numbers(parameters, words):
    with pytest.raises(InputError, match=words):
        solve(street(), **parameters)
