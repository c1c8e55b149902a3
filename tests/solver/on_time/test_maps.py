"""Several depots, unit polygons, groups and barriers."""

import numpy as np
import pytest
import shapely

from solver import InputError, read_instance
from tests.support.towns import KM, adding, assert_valid_map, land, point, scattered, solve, town

ASKED = {"model": "on_time", "deadline_minutes": 60}
SCORE = ASKED | {"method": "evaluate"}
BANKS = [(x, y) for y in (0, 0.1) for x in np.arange(1, 21) / 10]
RIVER = land("barrier", "LineString", [(-1, 0.05), (3, 0.05)])


def two_towns(east_depot=40):
    """40 km apart, which is 80 minutes."""
    km = np.random.default_rng(0).uniform(-1, 1, (32, 2))
    km[16:, 0] += 40
    vans = [{"van": "west"}] * 16 + [{"van": "east"}] * 16
    return adding(town(km, vans), point(east_depot * KM, 0, "far", role="depot"))


def square(name, x, y, side=1):
    outline = shapely.box(x, y, x + side, y + side).exterior.coords
    return land("unit", "Polygon", [outline]) | {"id": name}


def postcodes(without=()):
    """Five by five. The northern row has no customers."""
    cells = [(x, y) for x in range(5) for y in range(5) if (x, y) not in without]
    random = np.random.default_rng(0)
    km = [cell + random.uniform(0.1, 0.9, 2) for cell in cells if cell[1] < 4 for _ in range(3)]
    return read_instance(adding(town(km), *(square(f"{x}-{y}", x, y) for x, y in cells)))


def test_each_district_gets_the_depot_that_it_is_on_time_from():
    solution = solve(two_towns(), **ASKED, districts=4)
    assert solution.result.metrics.on_time_share == 1
    depot = {row.district: row.depot for row in solution.result.districts}
    assert [depot[name] for name in solution.plan.assignments] == ["depot"] * 16 + ["far"] * 16
    assert solution.plan.depots == list(depot.values())
    for route in solution.plan.routes:
        assert route.depot == depot[route.district]
        assert route.arrival_minutes[0] < 3


def test_a_plan_that_names_no_depots_gets_the_best():
    result = solve(two_towns(), **SCORE, current_plan="van").result
    assert {row.district: row.depot for row in result.districts} == {"east": "far", "west": "depot"}


def test_the_best_depot_is_not_the_one_with_the_nearest_customer():
    km = [(0.1, 0), *[(40 + k / 10, 0) for k in range(8)]]
    document = adding(town(km, [{"van": "a"}] * 9), point(45 * KM, 0, "far", role="depot"))
    [row] = solve(document, **SCORE, current_plan="van").result.districts
    assert (row.depot, row.on_time_orders) == ("far", 8)


@pytest.mark.parametrize("method", ["evaluate", "auto"])
def test_a_given_plan_keeps_its_own_depots(method):
    plan = solve(two_towns(), **ASKED, districts=2).plan
    moved = solve(two_towns(east_depot=90), plan, **ASKED, method=method).plan
    assert moved.depots == plan.depots == ["depot", "far"]


def test_a_tour_starts_at_its_districts_depot():
    plan = solve(two_towns(), **ASKED, districts=2).plan
    for given, depot_km in ((plan, 40), (plan, 90), (None, 40)):
        extra = {} if given else {"current_plan": "van"}
        solution = solve(two_towns(depot_km), given, model="tour", max_iterations=4, **extra)
        [eastern] = [route for route in solution.plan.routes if route.customers[0] >= 16]
        assert {route.depot for route in solution.result.routes} == {"depot", "far"}
        assert {row.depot for row in solution.result.districts} == {"depot", "far"}
        assert eastern.depot == "far"
        assert eastern.arrival_minutes[0] == pytest.approx(2 * (depot_km - 40), abs=3)
        assert eastern.travel_minutes == pytest.approx(4 * (depot_km - 40), abs=20)


def test_districts_are_unions_of_units():
    instance = postcodes()
    solution = solve(instance, **ASKED, districts=4)
    plan, units = solution.plan, instance.units
    assert solution.result.feasible
    assert np.array_equal(plan.labels, plan.unit_labels[units.of_customer])
    assert_valid_map(instance, plan)
    for k, shape in enumerate(plan.shapes):
        own = shapely.union_all(np.array(units.shapes)[plan.unit_labels == k])
        assert shape.symmetric_difference(own).area < 1e-6 * own.area
    assert solve(instance, plan, **SCORE).result.metrics == solution.result.metrics


def test_a_lake_among_the_units_is_no_hole():
    solution = solve(postcodes(without=[(2, 2)]), **ASKED, districts=1)
    assert len(solution.plan.shapes[0].interiors) == 1
    assert solution.result.feasible


def test_a_district_around_another_is_a_violation():
    km = [(x, y) for x in range(3) for y in range(3)]
    vans = [{"van": "middle" if place == (1, 1) else "ring"} for place in km]
    [violation] = solve(town(km, vans), **SCORE, current_plan="van").result.violations
    assert (violation.limit, violation.district) == ("holes", "ring")


def test_every_district_has_customers_though_some_units_have_none():
    result = solve(postcodes(), **ASKED, districts=18).result
    assert min(row.customers for row in result.districts) > 0
    with pytest.raises(InputError, match="with customers, and there are 20"):
        solve(postcodes(), **ASKED, districts=21)


def test_groups_that_meet_in_every_hexagon_stay_whole_and_apart():
    km = np.random.default_rng(0).uniform(0, 4, (400, 2))
    blocks = [f"{x:.0f}-{y:.0f}" for x, y in np.floor(km)]
    instance = read_instance(town(km, [{"block": block} for block in blocks]))
    solution = solve(instance, **ASKED, districts=5, group_by="block", hexagon_km=1)
    assert len(set(zip(blocks, solution.plan.assignments, strict=True))) == 16
    assert len(set(solution.plan.assignments)) == 5
    assert "hexagons_not_used" in [warning.code for warning in solution.result.warnings]


def test_a_large_town_with_a_barrier_is_clustered_and_realigned():
    vans = [{"day": k % 9} for k in range(900)]
    wall = land("barrier", "LineString", [(1, -2), (1, 2)])
    instance = read_instance(adding(scattered(900, 0, vans), wall))
    first = solve(instance, **ASKED, districts=2, max_iterations=3)
    assert first.result.feasible
    assert_valid_map(instance, first.plan)
    second = solve(instance, first.plan, **ASKED, max_moved_share=0.02, seed=1, max_iterations=6)
    assert np.count_nonzero(first.plan.labels != second.plan.labels) <= 18


def test_each_bank_gets_its_own_district():
    assert len(set(solve(town(BANKS), **ASKED, districts=2).plan.assignments[:20])) == 2
    solution = solve(adding(town(BANKS), RIVER), **ASKED, districts=2, min_compactness=0)
    assert [len(set(solution.plan.assignments[k : k + 20])) for k in (0, 20)] == [1, 1]
    assert solution.result.feasible


def test_a_small_bank_is_joined_with_a_warning_unless_barriers_may_not_be_crossed():
    document = adding(town(BANKS[:21]), RIVER)
    asked = ASKED | {"districts": 2, "min_compactness": 0}
    joined = solve(document, **asked)
    assert "land_joined" in [warning.code for warning in joined.result.warnings]
    assert joined.plan.assignments[20] in joined.plan.assignments[:20]
    apart = solve(document, **asked, cross_barriers=False)
    assert apart.plan.assignments[20] not in apart.plan.assignments[:20]
    assert apart.result.feasible
    scored = solve(document, joined.plan, **SCORE, min_compactness=0, cross_barriers=False)
    assert [violation.limit for violation in scored.result.violations] == ["cross_barriers"]
    with pytest.raises(InputError, match="2 pieces"):
        solve(document, **ASKED, districts=1, cross_barriers=False)
