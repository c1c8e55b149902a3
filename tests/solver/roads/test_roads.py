import json

import numpy as np
import pytest
import shapely
from shapely.geometry import shape

from solver import InputError, TourParameters, check, read_instance
from solver.city.road_times import road_times
from solver.writing.downloads import instance_geojson, routes_geojson
from solver.writing.stored import dump_instance, load_instance
from tests.support.maps import grid_town, road
from tests.support.towns import KM, adding, assert_valid_map, land, solve, town

BANKS = [(x, y) for y in (0, 0.1) for x in np.arange(1, 21) / 10]
MODELS = [
    {"districts": 3},
    {"districts": 3, "workload": "route", "max_iterations": 3},
    {"model": "tour", "max_iterations": 2},
    {"model": "on_time", "districts": 3, "deadline_minutes": 50, "max_iterations": 3},
]


def minutes(document, **options):
    return road_times(read_instance(document, **options), TourParameters(speed_kmh=60))


@pytest.mark.parametrize("method", ["auto", "grasp_tabu"])
@pytest.mark.parametrize(
    "between",
    [
        [road((0, 0), (2.1, 0)), road((0, 0.1), (2.1, 0.1)), road((0, 0), (0, 0.1))],
        [land("barrier", "LineString", [(-1, 0.05), (3, 0.05)])],
        [land("barrier", "Polygon", [[(-1, 0.04), (3, 0.04), (3, 0.06), (-1, 0.06), (-1, 0.04)]])],
        [
            land(
                "area",
                "Polygon",
                [[(0, y - 0.03), (3, y - 0.03), (3, y + 0.03), (0, y + 0.03), (0, y - 0.03)]],
            )
            for y in (0, 0.1)
        ],
    ],
    ids=["a bridge at one end", "a line", "a river", "two islands"],
)
def test_each_bank_gets_its_own_district(between, method):
    assert len(set(solve(town(BANKS), districts=2).plan.assignments[:20])) == 2
    instance = read_instance(adding(town(BANKS), *between))
    solution = solve(instance, districts=2, method=method)
    assert [len(set(solution.plan.assignments[k : k + 20])) for k in (0, 20)] == [1, 1]
    assert solution.result.feasible
    assert_valid_map(instance, solution.plan)


@pytest.mark.parametrize("method", ["auto", "grasp_tabu"])
def test_islands_get_whole_districts_and_an_islet_is_joined_with_a_warning(method):
    random = np.random.default_rng(0)
    km = [
        *random.uniform(0, 2, (90, 2)),
        *random.uniform(0, 2, (60, 2)) + np.array([2.2, 0]),
        (1, 2.6),
    ]
    boxes = [shapely.box(*box) for box in ((0, 0, 2, 2), (2.2, 0, 4.2, 2), (0.9, 2.5, 1.1, 2.7))]
    instance = read_instance(
        adding(town(km), *(land("area", "Polygon", [box.exterior.coords]) for box in boxes))
    )
    solution = solve(instance, districts=5, method=method, max_iterations=60)
    west, east = set(solution.plan.assignments[:90]), set(solution.plan.assignments[90:150])
    assert (len(west), len(east), west & east, solution.result.feasible) == (3, 2, set(), True)
    assert "c151" in next(
        each.message for each in solution.result.warnings if each.code == "land_joined"
    )
    assert sum(each.area for each in solution.plan.shapes) == pytest.approx(
        instance.area.area, rel=1e-4
    )
    assert_valid_map(instance, solution.plan, multipart=True)


def test_districts_fill_a_concave_area_and_a_customer_outside_it_is_named():
    outline = [[(0, 0), (9, 0), (9, 3), (3, 3), (3, 9), (0, 9), (0, 0)]]
    km = [point for point in np.random.default_rng(0).uniform(0, 9, (120, 2)) if min(point) < 3]
    document = adding(town([(8, 8), *km]), land("area", "Polygon", outline))
    with pytest.raises(InputError, match=r"c1 .* outside the area"):
        read_instance(document)
    instance = read_instance(document, skip_invalid=True)
    assert (
        shapely.union_all(solve(instance, districts=4).plan.shapes)
        .symmetric_difference(instance.area)
        .area
        < 1e-4 * instance.area.area
    )
    hexagons = shapely.union_all(solve(instance, **MODELS[3]).plan.shapes)
    assert hexagons.covers(instance.area) and not hexagons.contains(
        shapely.Point(5.5 * KM, 5.5 * KM)
    )


def test_a_one_way_block_takes_longer_backwards():
    block = road((0, 0), (1, 0), (1, 1), (0, 1), (0, 0), oneway="yes")
    assert minutes(adding(town([(0.25, -0.01), (0.75, 0.02)]), block)) == pytest.approx(
        np.array([[0, 0.25, 0.75], [3.75, 0, 0.5], [3.25, 3.5, 0]]), abs=1e-4
    )


def test_a_street_that_ends_on_another_joins_it_and_one_that_crosses_does_not():
    main, side, bridge = road((0, 0), (9, 0)), road((1, 0), (1, 2)), road((3, -1), (3, 2))
    assert minutes(adding(town([(1, 2)]), main, side))[0, 1] == pytest.approx(3, abs=1e-4)
    with pytest.raises(InputError, match=r"c1 .* 2.0 km from a street that a van can reach"):
        read_instance(adding(town([(3, 2)]), main, bridge))


@pytest.mark.parametrize("parameters", MODELS)
def test_every_model_drives_on_the_streets(parameters):
    instance = load_instance(dump_instance(read_instance(grid_town(1))))
    solution = solve(instance, **parameters)
    streets = shapely.multilinestrings(instance.streets.lonlat[instance.streets.ends]).buffer(1e-7)
    features = json.loads(routes_geojson(instance, solution))["features"]
    for feature in features:
        line = shape(feature["geometry"])
        assert line.is_closed and streets.covers(line)
        assert (
            line.length / KM / 50
            <= feature["properties"]["travel_minutes"] / 60
            <= line.length / KM / 20
        )
    assert minutes(instance_geojson(instance)) == pytest.approx(minutes(grid_town(1)))


def test_road_travel_refuses_too_many_stops_without_finding_any_times(monkeypatch):
    monkeypatch.setattr("solver.city.road_times.MAX_ROAD_STOPS", 29)
    instance = read_instance(grid_town(0, customers=30))
    with pytest.raises(InputError, match="up to 29 stops, and there are 30"):
        check(instance, TourParameters())
    assert check(instance, TourParameters(travel="straight")) and not instance.road_times


def test_a_search_over_edges_is_never_long_without_a_report():
    """No other thread runs during one of SciPy's calls, and there is a report before each."""
    count = 2000
    edges = [[f"c{k}", f"c{k + 1}", 1] for k in range(1, count)]
    instance, shares = read_instance(town([(k / 100, 0) for k in range(count)], edges=edges)), []
    found = road_times(instance, TourParameters(speed_kmh=60), report=shares.append)
    assert found[1, 1:] == pytest.approx(np.arange(count)) and len(shares) > 3
