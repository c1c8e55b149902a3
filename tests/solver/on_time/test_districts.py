import numpy as np
import pytest
import shapely

from solver import InputError, OnTimeParameters, check, read_instance
from solver.generate.coast import VOLUMES, coastal_city
from solver.geography.hexagons import Honeycomb
from solver.geography.outlines import hexagon_outlines
from solver.models.on_time.holes import without_holes
from tests.support.towns import KM, assert_valid_map, scattered, solve, street, town

COAST, ASKED = read_instance(coastal_city().instance), coastal_city().parameters
LATER = read_instance(coastal_city(later=True).instance)
SCORE = ASKED | {"method": "evaluate", "time_limit_seconds": 0.5}


@pytest.fixture(scope="module")
def designs():
    return {
        name: solve(COAST, **ASKED, method=name, max_iterations=count, time_limit_seconds=600)
        for name, count in (("auto", 6), ("otlmdp", 100))
    }


def test_the_coastal_city_has_the_papers_volumes():
    volumes = zip(
        np.bincount(COAST.day).tolist(),
        np.bincount(COAST.day, COAST.deliveries).tolist(),
        strict=True,
    )
    assert tuple(volumes) == VOLUMES
    assert (len(LATER.days), set(LATER.days) & set(COAST.days)) == (10, set())


@pytest.mark.parametrize("method", ["auto", "otlmdp"])
def test_a_design_is_a_valid_map_whose_figures_add_up(designs, method):
    plan, result = designs[method].plan, designs[method].result
    assert result.feasible
    assert_valid_map(COAST, plan)
    assert not shapely.get_num_interior_rings(plan.shapes).any()
    assert sorted(np.concatenate([route.customers for route in plan.routes])) == list(
        range(len(COAST.ids))
    )
    punctual = sum(
        COAST.deliveries[route.customers][route.arrival_minutes <= 120].sum()
        for route in plan.routes
    )
    metrics = result.metrics
    assert metrics.on_time_share == pytest.approx(punctual / COAST.deliveries.sum())
    assert sum(cell.on_time_orders for day in result.days for cell in day.districts) == punctual
    assert sum(row.on_time_orders for row in result.districts) == punctual
    assert (metrics.critical_day, metrics.critical_day_on_time_share) == (
        "d08",
        result.days[7].on_time_share,
    )
    assert metrics.worst_district_on_time_share == min(
        row.on_time_share for row in result.districts
    )


def test_auto_has_fewer_late_orders_on_later_days(designs):
    ours, theirs = (
        solve(LATER, designs[name].plan, **SCORE).result.metrics.objective
        for name in ("auto", "otlmdp")
    )
    assert ours < theirs < 0.1  # without its full descents, otlmdp has 13% late


def test_customers_outside_the_plan_go_to_the_nearest_district():
    plan = solve(street(), model="on_time", districts=2, deadline_minutes=36).plan
    solution = solve(
        town([(-9, 0), (40, 0)]), plan, model="on_time", method="evaluate", deadline_minutes=36
    )
    assert solution.plan.assignments == ["1", "2"]
    assert [warning.code for warning in solution.result.warnings] == [
        "customers_placed",
        "below_target",
    ]
    assert [row.on_time_share for row in solution.result.districts] == [1, 0]
    assert solution.result.days[0].day is None


def test_resampled_days_have_the_orders_asked_for_and_no_stop_twice(designs):
    light, heavy = (
        solve(COAST, designs["auto"].plan, **SCORE, daily_orders=orders) for orders in (200, 600)
    )
    assert light.result.metrics.on_time_share > heavy.result.metrics.on_time_share
    assert len(heavy.result.days) == 10
    for day in heavy.result.days:
        customers = np.concatenate(
            [route.customers for route in heavy.plan.routes if route.day == day.day]
        )
        assert 600 <= day.orders < 600 + COAST.deliveries.max()
        assert len(set(COAST.stops.of_customer[customers])) == len(customers)


@pytest.mark.parametrize("method", ["auto", "otlmdp"])
def test_a_floor_that_cannot_be_met_ends_with_a_violation(method):
    result = solve(
        scattered(60, 0),
        model="on_time",
        method=method,
        districts=3,
        deadline_minutes=60,
        min_compactness=0.99,
    ).result
    assert [violation.limit for violation in result.violations] == ["min_compactness"] * 3


@pytest.mark.parametrize("method", ["auto", "otlmdp"])
@pytest.mark.parametrize(
    ("km", "districts"),
    [([(1, 1)], 1), ([(1, 1)] * 50 + [(2, 2)], 2), ([(k, 0) for k in range(9)], 9)],
)
def test_awkward_towns(km, districts, method):
    instance = read_instance(town(km))
    solution = solve(
        instance, model="on_time", method=method, districts=districts, deadline_minutes=30
    )
    assert len(solution.plan.shapes) == districts
    assert_valid_map(instance, solution.plan)


def test_a_default_hexagon_keeps_to_the_parameters_own_limit():
    wide = read_instance(town([(-1500, 0), (1500, 0), (0, 900)]))
    asked = check(wide, OnTimeParameters(districts=2, deadline_minutes=60))
    assert OnTimeParameters(**asked.model_dump()).hexagon_km == 100


def test_a_least_share_keeps_a_district_from_being_written_off():
    # Far from the depot, a van has less time left, and reaches fewer of its customers.
    km = np.random.default_rng(0).uniform((0, 0), (20, 4), (120, 2))
    instance = read_instance(town(km))
    asked = {"model": "on_time", "districts": 4, "deadline_minutes": 90, "min_compactness": 0}
    free = solve(instance, **asked).result.metrics
    floor = free.on_time_share - 0.04
    assert free.worst_district_on_time_share < floor
    held = solve(instance, **asked, min_on_time_share=floor).result
    assert held.feasible
    assert held.metrics.worst_district_on_time_share >= floor


def test_a_share_under_the_least_is_a_violation():
    asked = {"model": "on_time", "method": "evaluate", "current_plan": "van"}
    result = solve(street(), **asked, deadline_minutes=23, min_on_time_share=0.5).result
    [violation] = result.violations
    assert (violation.limit, violation.district) == ("min_on_time_share", "far")
    assert violation.value == pytest.approx(1 / 3)


def test_a_design_for_more_orders_is_scored_on_days_of_that_size(designs):
    result = solve(COAST, **ASKED, daily_orders=600, max_iterations=6).result
    assert [day.day for day in result.days] == [f"sample {k}" for k in range(1, 11)]
    assert min(day.orders for day in result.days) >= 600
    usual = solve(COAST, designs["auto"].plan, **SCORE, daily_orders=600).result
    assert result.metrics.orders == usual.metrics.orders
    assert result.metrics.on_time_share > usual.metrics.on_time_share


def test_surrounded_districts_get_a_way_out():
    honeycomb = Honeycomb.over(np.array([[-5, -5], [5, -5], [5, 5], [-5, 5]]) * KM, 0.4)
    rings = np.minimum(np.linalg.norm(honeycomb.centres, axis=1) // 2, 2).astype(int)
    assert honeycomb.holes(rings, 3).tolist() == [0, 1, 1]
    pairs = hexagon_outlines(honeycomb, np.arange(len(rings))).pairs
    shapes = honeycomb.shapes(without_holes(pairs, rings), 3)
    assert [(shape.geom_type, len(shape.interiors)) for shape in shapes] == [("Polygon", 0)] * 3


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        ({"districts": 2, "method": "otlmdp", "daily_orders": 3}, "Use the method auto"),
        ({"districts": 2, "method": "otlmdp", "min_on_time_share": 0.5}, "Use the method auto"),
        ({"districts": 3, "group_by": "van"}, "a stop or a group with customers, and there are 2"),
        ({"method": "evaluate", "current_plan": "van", "daily_orders": 7}, "only 6 orders"),
        ({"districts": 3, "hexagon_km": 50}, "1 hexagons of 50 km"),
        ({"districts": 2, "hexagon_km": 1e-6}, "Give 0.00202 or more"),
        ({"districts": 2, "max_imbalance": 0.1}, "no such parameter"),
    ],
)
def test_refusals(parameters, words):
    with pytest.raises(InputError, match=words):
        solve(street(), model="on_time", deadline_minutes=60, **parameters)
