"""Times with no full matrix, held against the full matrix of a small town."""

import json

import numpy as np
import pytest
from shapely.geometry import shape

from solver import TourParameters, read_instance
from solver.city.road_times import road_times
from solver.city.travel import travel_between_stops
from solver.day.drives import road_minutes
from solver.roads.graph import Roads
from solver.roads.hierarchy import Hierarchy
from solver.writing.downloads import routes_geojson
from solver.writing.stored_times import dump_times, load_times
from tests.support.effort import brief_search
from tests.support.maps import grid_map, road
from tests.support.towns import KM, adding, point, solve, town

pytestmark = pytest.mark.usefixtures("no_full_matrix")


def city(count=600, days=1, depots=1):
    random = np.random.default_rng(0)
    own = [{"day": str(k % days)} for k in range(count)]
    more = [point(k * KM, 3 * KM, f"depot {k}", role="depot") for k in range(1, depots)]
    document = adding(town(random.uniform(0, 4, (count, 2)), own), *more)
    return read_instance(document, streets=grid_map(17, km=0.25))


def exact(instance):
    every = np.arange(len(instance.places))
    return Hierarchy.of(Roads(instance.streets, instance.places, 30)).table(every, every)


def test_times_are_exact_to_depots_and_near_stops_and_close_elsewhere():
    instance = city(1500, depots=3)
    times, expected = road_times(instance, TourParameters()), exact(instance)
    every = np.arange(len(expected))
    error = np.abs(times[every[:, None], every] - expected)
    assert max(error[:3].max(), error[:, :3].max()) < 1e-4
    assert error[times.clusters.is_exact(every[:, None], every, 3)].max() < 1e-4
    nearest = np.take_along_axis(error, np.argsort(expected, axis=1)[:, :5], axis=1)
    assert (nearest < 1e-4).mean() > 0.95
    assert 0 < error.mean() < 0.03 * expected.mean()


def test_a_cell_keeps_to_its_bank():
    banks = [road((0, y), (5, y), speed_kmh=60) for y in (0, 0.05)]
    km = [(x, y) for y in (0, 0.05) for x in np.linspace(2, 5, 300)]
    instance = read_instance(adding(town(km), *banks, road((0, 0), (0, 0.05))))
    every = np.arange(len(instance.places))
    found = road_times(instance, TourParameters())[every[:, None], every]
    assert np.abs(found - exact(instance)).mean() < 0.05


def test_kernels_and_later_jobs_read_the_same_times():
    instance = city()
    travel, expected = travel_between_stops(instance, TourParameters()), exact(instance)
    start, end = np.random.default_rng(0).integers(1, len(expected), size=(2, 500))
    quick = travel.minutes(start, end)
    assert [road_minutes(travel.times, *pair) for pair in zip(start, end, strict=True)] == list(
        quick
    )
    kept = load_times(dump_times(travel.matrix))
    assert np.array_equal(kept[start, end], quick)
    assert kept.legs(start, end) == pytest.approx(expected[start, end], abs=1e-4)
    assert np.abs(quick - expected[start, end]).max() > 0.1


def test_the_diameter_of_many_stops_is_found_among_the_outermost(monkeypatch):
    monkeypatch.setattr("solver.roads.large_times._HIERARCHY_PLACES", 16)
    instance = city()
    travel = travel_between_stops(instance, TourParameters())
    assert travel.diameter(travel.stops) == pytest.approx(exact(instance)[1:, 1:].max(), rel=0.01)


@pytest.mark.parametrize(
    "parameters",
    [
        {"districts": 4},
        {"districts": 4, "workload": "route"},
        {"districts": 4, "method": "grasp_tabu", "local_search": "one_step"},
        {"districts": 4, "start": "anywhere"},
        {"model": "cost", "districts": 4},
        {"model": "on_time", "districts": 4, "deadline_minutes": 120},
        {"model": "tour", "max_iterations": 10},
    ],
    ids=str,
)
@brief_search()
def test_every_returned_route_has_exact_times(parameters, monkeypatch):
    monkeypatch.setattr("solver.models.tour.network._MAX_MATRIX_NODES", 30)
    instance = city(days=10, depots=1 if "method" in parameters else 2)
    solution, expected = solve(instance, **{"max_iterations": 2} | parameters), exact(instance)
    features = json.loads(routes_geojson(instance, solution))["features"]
    assert features
    for route, feature in zip(solution.plan.routes, features, strict=True):
        places = solution.plan.places(route, instance)
        driven = expected[places[:-1], places[1:]].sum()
        assert route.travel_minutes == pytest.approx(driven, abs=1e-3)
        assert 3 * shape(feature["geometry"]).length / KM == pytest.approx(driven, abs=0.01)


def test_reported_diameters_are_exact():
    instance = city()
    solution, expected = solve(instance, districts=3, max_iterations=2), exact(instance)
    for k, row in enumerate(solution.result.districts):
        own = 1 + instance.stops.of_customer[solution.plan.labels == k]
        assert row.diameter_minutes == pytest.approx(expected[np.ix_(own, own)].max(), abs=1e-3)
