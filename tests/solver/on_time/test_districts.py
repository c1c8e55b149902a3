import numpy as np
import pytest
import shapely

from solver import InputError, OnTimeParameters, check, read_instance
from solver.city.city import City
from solver.generate.coast import VOLUMES, coastal_city
from solver.geography.graphs import pieces
from solver.geography.hexagons import Honeycomb
from solver.models.on_time.auto.fleet import new_fleet
from solver.models.on_time.auto.search import OnTimeSearch
from solver.models.on_time.holes import without_holes
from solver.models.on_time.otlmdp.tessellation import basic_units
from solver.models.on_time.router import OnTimeRouter
from solver.run import Run
from tests.support.towns import KM, assert_valid_map, scattered, solve, street, town

COAST, ASKED = read_instance(coastal_city().instance), coastal_city().parameters
LATER = read_instance(coastal_city(later=True).instance)
SCORE = ASKED | {"method": "evaluate", "time_limit_seconds": 0.5}


@pytest.fixture(scope="module")
def designs():
    return {
        name: solve(COAST, **ASKED, method=name, max_iterations=count, time_limit_seconds=600)
        for name, count in (("auto", 6), ("otlmdp", 500))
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
    assert ours < 0.85 * theirs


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


@pytest.mark.parametrize("clock_starts", ["depot", "first_stop"])
@pytest.mark.parametrize("matrix", [False, True])
def test_annealing_keeps_the_fleet_true_to_its_labels(matrix, clock_starts):
    instance = read_instance(
        scattered(
            150, 1, [{"day": k % 3, "deliveries": 1 + k % 2} for k in range(150)], matrix=matrix
        )
    )
    asked = check(
        instance,
        OnTimeParameters(
            districts=4, deadline_minutes=70, clock_starts=clock_starts, max_iterations=9
        ),
    )
    router = OnTimeRouter(City(instance, asked), asked)
    with Run(max_iterations=9) as run:
        search = OnTimeSearch(instance, asked, router, run)
        fleet = search._start(np.ones(1, np.uint64), sweeps=15)
    fresh, sites = new_fleet(fleet.ground, fleet.labels[:-1]), fleet.ground.city.sites
    assert np.array_equal(fleet.shapes, fresh.shapes)
    assert not search.honeycomb.holes(fleet.labels[fleet.ground.units.of_hexagon], 4).any()
    for cell, van in np.ndenumerate(fleet.vans):
        visits = fleet.visits[cell]["site"][: van["size"]]
        assert sorted(visits) == sorted(fresh.visits[cell]["site"][: fresh.vans[cell]["size"]])
        path = sites[visits[int(clock_starts == "first_stop") : van["count"]]]
        minutes = (
            router.travel.minutes(path["row"][:-1], path["row"][1:]).sum()
            + path["service"][:-1].sum()
        )
        assert van["minutes"] == pytest.approx(minutes, rel=1e-5) and van["minutes"] <= 70


def test_basic_units_are_joined_by_few_empty_hexagons_and_have_no_holes():
    turns = np.linspace(0, 2 * np.pi, 60)
    km = np.vstack([3 * np.column_stack([np.cos(turns), np.sin(turns)]), [20, 0]])
    units = basic_units(km * KM, 0.5)
    assert pieces(units.pairs, len(units.cells)).max() == 0
    assert units.holes(np.zeros(len(units.cells), int), 1) == 0
    assert len(units.cells) < 0.6 * len(Honeycomb.over(km * KM, 0.5).cells)


def test_surrounded_districts_get_a_way_out():
    honeycomb = Honeycomb.over(np.array([[-5, -5], [5, -5], [5, 5], [-5, 5]]) * KM, 0.4)
    rings = np.minimum(np.linalg.norm(honeycomb.centres, axis=1) // 2, 2).astype(int)
    assert honeycomb.holes(rings, 3).tolist() == [0, 1, 1]
    shapes = honeycomb.shapes(without_holes(honeycomb, np.arange(len(rings)), rings), 3)
    assert [(shape.geom_type, len(shape.interiors)) for shape in shapes] == [("Polygon", 0)] * 3


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        ({"districts": 2, "daily_orders": 3}, "goes with the method evaluate"),
        ({"method": "evaluate", "current_plan": "van", "daily_orders": 7}, "only 6 orders"),
        ({"districts": 3, "hexagon_km": 50}, "1 hexagons of 50 km"),
        ({"districts": 2, "hexagon_km": 1e-6}, "Give 0.00202 or more"),
        ({"districts": 2, "max_imbalance": 0.1}, "no such parameter"),
    ],
)
def test_refusals(parameters, words):
    with pytest.raises(InputError, match=words):
        solve(street(), model="on_time", deadline_minutes=60, **parameters)
