import json

import networkx
import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from shapely.geometry import shape

import solver
from solver import InputError, TourParameters, check, read_instance
from solver.city.road_times import road_times
from solver.geography import osrm as osrm_client
from solver.geography.projection import great_circle_km
from solver.geography.streets import Roads
from solver.writing.downloads import instance_geojson, routes_geojson
from solver.writing.stored import dump_instance, load_instance
from tests.support.osrm import seconds
from tests.support.towns import KM, adding, assert_valid_map, land, scattered, solve, town

BANKS = [(x, y) for y in (0, 0.1) for x in np.arange(1, 21) / 10]
MODELS = [
    {"districts": 3},
    {"districts": 3, "workload": "route", "max_iterations": 3},
    {"model": "tour", "max_iterations": 2},
    {"model": "on_time", "districts": 3, "deadline_minutes": 50, "max_iterations": 3},
]


def road(*km, **properties):
    return land("street", "LineString", km, **properties)


def grid_town(seed, customers=30):
    """Streets every 500 m with mixed speeds, of which every other one is one-way."""
    random, ticks = np.random.default_rng(seed), np.arange(7) / 2
    lines = [[(x, y) for y in ticks] for x in ticks] + [[(x, y) for x in ticks] for y in ticks]
    one_ways = ["no", "yes", False, -1, None, True, 0] * 2
    streets = [
        road(*line, oneway=way, speed_kmh=[None, 20, 50][random.integers(3)])
        for line, way in zip(lines, one_ways, strict=True)
    ]
    return adding(town(random.uniform(0, 3, (customers, 2))), *streets)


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


@given(st.integers(0, 10**6))
def test_times_are_networkxs_shortest_paths(seed):
    instance = read_instance(grid_town(seed))
    roads = Roads(instance.streets, np.vstack([instance.depot, instance.stops.lonlat]), 30)
    graph, streets = networkx.MultiDiGraph(), roads.streets
    for (a, b), speed, one_way in zip(
        streets.ends.tolist(), streets.speed_kmh, streets.one_way, strict=True
    ):
        time = (
            60
            * great_circle_km(streets.lonlat[a], streets.lonlat[b])
            / np.nan_to_num(speed, nan=30)
        )
        graph.add_weighted_edges_from([(a, b, time), (b, a, time)][: 2 - one_way])
    found = road_times(instance, TourParameters())
    for row in (0, 7, 30):
        expected = networkx.single_source_dijkstra_path_length(graph, roads.nodes[row])
        assert found[row] == pytest.approx([expected[node] for node in roads.nodes], abs=1e-5)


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


def test_an_osm_extract_gives_drivable_ways_with_their_speeds_and_directions():
    nodes = "".join(
        f'<node id="{k + 1}" lon="{x * KM}" lat="{y * KM}"/>'
        for k, (x, y) in enumerate([(0, 0), (2, 0), (2, 2)])
    )

    def way(number, ends, **tags):
        inside = [f'<nd ref="{end}"/>' for end in ends] + [
            f'<tag k="{k}" v="{v}"/>' for k, v in tags.items()
        ]
        return f'<way id="{number}">{"".join(inside)}</way>'

    ways = [
        way(1, (1, 2, 99), highway="residential"),
        way(2, (2, 1), highway="primary", oneway="-1", maxspeed=30),
        way(3, (1, 2), highway="motorway", access="private"),
        way(4, (2, 3), highway="footway"),
    ]
    extract = f'<osm version="0.6">{nodes}{"".join(ways)}</osm>'.encode()
    assert minutes(town([(2, 0), (2, 2)]), streets=extract, skip_invalid=True) == pytest.approx(
        np.array([[0, 4], [6, 0]]), abs=1e-3
    )


def test_road_travel_refuses_too_many_stops_without_finding_any_times():
    instance = read_instance(grid_town(0, customers=5001))
    with pytest.raises(InputError, match="up to 5,000 stops, and there are 5,001"):
        check(instance, TourParameters())
    assert check(instance, TourParameters(travel="straight")) and not instance.road_times


def test_osrm_is_asked_in_tiles_and_again_after_a_failure(osrm):
    instance, shares, osrm.failures = read_instance(scattered(150, 0)), [], 2
    found = road_times(instance, TourParameters(travel="osrm"), osrm.url, shares.append)
    places = np.vstack([instance.depot, instance.stops.lonlat])
    assert found == pytest.approx(
        np.array([[seconds(a, b) / 60 for b in places] for a in places]), abs=1e-3
    )
    assert (len(osrm.paths), max(shares)) == (4 + 2, 0.75)


@pytest.mark.parametrize("parameters", MODELS)
def test_every_model_takes_osrms_times(osrm, parameters):
    instance = read_instance(scattered(30, 0))
    asked = solver.read_parameters({"travel": "osrm", "max_iterations": 5} | parameters)
    route = solver.solve(instance, asked, osrm_url=osrm.url).plan.routes[0]
    assert route.arrival_minutes[0] == pytest.approx(
        seconds(np.zeros(2), instance.lonlat[route.customers[0]]) / 60, abs=1e-3
    )


def test_osrm_errors_name_the_customer_and_not_the_server(osrm, monkeypatch):
    instance, asked = read_instance(town([(1, 0), (1, 41), (2, 0)])), TourParameters(travel="osrm")
    with pytest.raises(InputError, match="DISTRICTER_OSRM_URL"):
        road_times(instance, asked)
    with pytest.raises(InputError, match=r"^c2, geometry: OSRM finds no drive") as caught:
        road_times(instance, asked, osrm.url)
    assert len(caught.value.faults) == 1
    monkeypatch.setattr(osrm_client, "_PAUSES_SECONDS", (0, 0))
    osrm.paths, osrm.failures = [], 99
    with pytest.raises(InputError, match="it answered 503") as caught:
        road_times(instance, asked, osrm.url)
    assert len(osrm.paths) == 3 and osrm.url not in caught.value.detail
