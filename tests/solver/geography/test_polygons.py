import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from solver import read_instance
from solver.geography.hexagons import AREA, Honeycomb
from solver.geography.polygons import locate
from solver.geography.projection import bounding_box
from tests.support.towns import KM, assert_valid_map, scattered, solve, town

RANDOM = np.random.default_rng(0)
TURNS = np.linspace(0, 2 * np.pi, 24, endpoint=False)
GRID = np.indices((7, 7)).reshape(2, -1).T
AWKWARD = {
    "one customer": ([(1, 1)], 1),
    "one district": (RANDOM.normal(size=(30, 2)), 1),
    "a district for each stop": (RANDOM.normal(size=(12, 2)), 12),
    "two customers": ([(1, 1), (2, 1)], 2),
    "a line": ([(k, 0) for k in range(20)], 4),
    "a slanted line": ([(k, 2 * k) for k in range(20)], 4),
    "a grid": (GRID, 5),
    "a district for each point of a grid": (GRID, 49),
    "a circle": (np.column_stack([np.cos(TURNS), np.sin(TURNS)]), 6),
    "50 parcels at one address": ([(1, 1)] * 50 + RANDOM.normal(size=(20, 2)).tolist(), 3),
    "10 cm apart": (GRID * 1e-4, 4),
    "1 mm apart, and far away": ([*(GRID[:9] * 1e-6), (20, 0), (0, 20)], 11),
    "tight clumps": (
        RANDOM.normal(0, 9, (4, 1, 2)).repeat(12, 0).reshape(-1, 2)
        + RANDOM.normal(0, 1e-3, (48, 2)),
        7,
    ),
}


@pytest.mark.parametrize("method", ["auto", "grasp_tabu"])
@pytest.mark.parametrize("origin", [(0, 0), (24.9, 60.2)])
@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_towns_get_exactly_their_districts_as_a_valid_map(name, origin, method):
    km, districts = AWKWARD[name]
    instance = read_instance(town(km, origin=origin))
    solution = solve(instance, districts=districts, method=method, max_iterations=3)
    assert len(set(solution.plan.assignments)) == len(solution.plan.shapes) == districts
    assert all(row.pieces == 1 for row in solution.result.districts)
    assert_valid_map(instance, solution.plan)


@pytest.mark.parametrize("parameters", [{}, {"model": "on_time", "deadline_minutes": 60}])
def test_a_town_across_the_antimeridian_is_cut_there(parameters):
    instance = read_instance(scattered(60, 0, origin=(180, -17)))
    solution = solve(instance, districts=3, **parameters)
    assert_valid_map(instance, solution.plan, multipart=True)
    assert sum(shape.area for shape in solution.plan.shapes) < 1
    assert all(row.pieces == 1 for row in solution.result.districts)
    west, _, east, _ = bounding_box(instance.lonlat)
    assert west > 179 and east < -179


@given(
    st.lists(st.tuples(st.integers(0, 6), st.integers(0, 6)), min_size=1, max_size=30, unique=True),
    st.sampled_from([1e-4, 0.01, 3]),
    st.floats(-70, 70),
    st.floats(0, 1),
)
def test_any_lattice_town_is_a_valid_map(points, spacing, latitude, share):
    instance = read_instance(town(np.array(points) * spacing, origin=(10, latitude)))
    districts = 1 + int(share * (len(points) - 1))
    assert_valid_map(instance, solve(instance, districts=districts, max_iterations=1).plan)


def test_districts_are_numbered_from_the_north_west():
    corners = [(9, -9), (-9, 9), (-9, -9), (9, 9)]
    assert solve(town(corners), districts=4).plan.assignments == ["4", "1", "3", "2"]


def test_a_point_outside_every_shape_goes_to_the_nearest():
    shapes = [shapely.box(0, 0, 1, 1), shapely.Polygon(), shapely.box(2, 0, 3, 1)]
    labels, inside = locate(shapes, np.array([[0.5, 0.5], [1.8, 0.5], [2, 1]]))
    assert (labels.tolist(), inside.tolist()) == ([0, 2, 2], [True, False, True])


@given(st.integers(0, 1000), st.floats(0.3, 3))
def test_hexagons_agree_with_their_polygons(seed, side):
    random = np.random.default_rng(seed)
    lonlat = random.normal(0, 2 * KM, (12, 2))
    honeycomb = Honeycomb.over(lonlat, side)
    labels = (np.linalg.norm(honeycomb.centres, axis=1) < 1.1 * side).astype(int)
    shapes = honeycomb.shapes(labels, 2)
    assert locate(shapes, lonlat)[0].tolist() == labels[honeycomb.holding(lonlat)].tolist()
    assert [shape.area / KM**2 for shape in shapes] == pytest.approx(
        np.bincount(labels) * AREA * side**2, rel=1e-4
    )
    if shapes[0].geom_type == "Polygon":
        assert honeycomb.holes(labels, 2).tolist() == [len(shapes[0].interiors), 0]
