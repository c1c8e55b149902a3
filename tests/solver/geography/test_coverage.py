import numpy as np
import pytest
import shapely

from solver.geography.coverage import are_tiles, mend_coverage

METRE = 1 / 111_000


def towns(random, count=30):
    """Voronoi cells of about a kilometre, with a corner every 100 m."""
    land = shapely.box(5, 50, 5.06, 50.06)
    seeds = shapely.multipoints(random.uniform((5, 50), (5.06, 50.06), (count, 2)))
    cells = shapely.intersection(shapely.get_parts(shapely.voronoi_polygons(seeds)), land)
    return shapely.coverage_clean(cells)


def shaken(polygons, random):
    dense = shapely.segmentize(polygons, 100 * METRE)
    moved = [
        shapely.Polygon(ring[:-1] + random.uniform(-5, 5, ring[:-1].shape) * METRE)
        for ring in map(shapely.get_coordinates, dense)
    ]
    return shapely.make_valid(moved, method="structure")


DAMAGE = {
    "shaken": shaken,
    "shrunk": lambda polygons, _: shapely.buffer(polygons, -6 * METRE),
    "barely shrunk": lambda polygons, _: shapely.buffer(polygons, -0.1 * METRE),
    "swollen": lambda polygons, _: shapely.buffer(polygons, 6 * METRE),
}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("damage", DAMAGE)
def test_damaged_towns_tile_again(damage, seed):
    random = np.random.default_rng(seed)
    true = towns(random)
    shapes = mend_coverage(DAMAGE[damage](true, random)).shapes
    assert shapely.coverage_is_valid(shapes) and shapely.is_valid(shapes).all()
    assert set(shapely.get_num_geometries(shapes)) == {1}
    land = shapely.union_all(shapes)
    assert land.geom_type == "Polygon" and not land.interiors
    assert shapely.covers(shapes, shapely.buffer(true, -30 * METRE)).all()
    a, b = np.triu_indices(len(true), 1)
    borders = shapely.length(shapely.intersection(true[a], true[b])) > 100 * METRE
    assert set(shapely.get_num_geometries(shapely.union(shapes[a], shapes[b])[borders])) == {1}
    apart = shapely.distance(true[a], true[b]) > 100 * METRE
    assert not shapely.intersects(shapes[a], shapes[b])[apart].any()


def test_lakes_ponds_and_islands_are_left_as_they_are():
    lake = shapely.box(0.008, 0.004, 0.012, 0.006)
    pond = shapely.box(0.002, 0.002, 0.0021, 0.0021)
    west = shapely.box(0, 0, 0.01, 0.01) - lake - pond
    east = (shapely.box(0.01, 0, 0.02, 0.01) - lake) | shapely.box(0.021, 0, 0.022, 0.001)
    coverage = mend_coverage(np.array([west, east]))
    assert list(coverage.shapes) == [west, east]
    assert not coverage.trimmed.any() and not coverage.widened.any()


def test_an_enclave_is_cut_out_of_the_polygon_around_it():
    around, enclave = shapely.box(0, 0, 0.03, 0.03), shapely.box(0.01, 0.01, 0.02, 0.02)
    coverage = mend_coverage(np.array([around, enclave]))
    assert shapely.equals(coverage.shapes, [around - enclave, enclave]).all()
    assert coverage.trimmed.tolist() == [True, False]


def test_towns_are_tiles_but_terraces_and_catchments_are_not():
    true = towns(np.random.default_rng(0))
    x, y = (grid.ravel() * METRE for grid in np.mgrid[0:60:6, 0:150:30])
    assert are_tiles(true)
    assert not are_tiles(shapely.box(x, y, x + 6 * METRE, y + 10 * METRE))
    assert not are_tiles(shapely.buffer(shapely.centroid(true), 0.02))
