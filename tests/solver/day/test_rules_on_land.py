"""The rules of a day beside streets, OSRM and units."""

import json

import numpy as np
import pytest
import shapely

import solver
from solver.writing.downloads import routes_geojson
from tests.support.effort import brief_search
from tests.support.maps import grid_map, road
from tests.support.towns import KM, adding, land, solve, town

RULES = {
    "model": "cost",
    "districts": 3,
    "windows": "hours",
    "breaks": [{"minutes": 15, "earliest": "09:00", "latest": "10:00"}],
    "limits": {"kg": {"max": 12}},
    "reload_minutes": 5,
    "end": "anywhere",
    "max_iterations": 4,
}


def shops(count=60):
    random = np.random.default_rng(0)
    rows = [{"kg": 1, "hours": ("8-9:30", "10-12", "")[k % 3]} for k in range(count)]
    return town(random.uniform(0.1, 3.9, (count, 2)), rows)


def assert_kept(instance, solution):
    assert solution.result.feasible
    hours = instance.column("hours")
    for route in solution.plan.routes:
        assert np.bincount(route.trips).max() <= 12
        assert route.minutes <= 120 or [own.kind for own in route.pauses].count("break") == 1
        for customer, begins in zip(route.customers, route.arrival_minutes, strict=True):
            opens, closes = {"8-9:30": (0, 90), "10-12": (120, 240), "": (0, 999)}[hours[customer]]
            assert opens <= begins <= closes + 0.01


@pytest.mark.parametrize("is_large", [False, True])
@brief_search()
def test_on_streets(request, is_large):
    if is_large:
        request.getfixturevalue("no_full_matrix")
    instance = solver.read_instance(shops(), streets=grid_map(17, km=0.25))
    assert_kept(instance, solve(instance, **RULES))


@brief_search()
def test_over_osrm(osrm):
    instance, asked = solver.read_instance(shops()), RULES | {"travel": "osrm"}
    assert_kept(instance, solver.solve(instance, solver.read_parameters(asked), osrm_url=osrm.url))
    with pytest.raises(solver.InputError, match="no distances"):
        solver.check(
            instance, solver.read_parameters(asked | {"limits": {"distance_km": {"max": 9}}})
        )


@brief_search()
def test_with_units():
    boxes = [shapely.box(x, y, x + 1, y + 1) for x in range(4) for y in range(4)]
    units = [land("unit", "Polygon", [box.exterior.coords]) for box in boxes]
    instance = solver.read_instance(adding(shops(), *units))
    solution = solve(instance, **RULES)
    assert_kept(instance, solution)
    assert (solution.plan.unit_labels[instance.units.of_customer] == solution.plan.labels).all()


def test_kilometres_are_those_of_the_streets_that_are_driven():
    """A fast road leads 10 km east and then 5 north, and a slower one as far west and south."""
    roads = (
        road((0, 0), (10, 0), (10, 5), speed_kmh=90),
        road((0, 0), (-10, 0), (-10, -5), speed_kmh=60),
    )
    instance = solver.read_instance(adding(town([(10, 5), (-10, -5)]), *roads))
    free = solve(instance, model="cost", districts="auto")
    [route] = json.loads(routes_geojson(instance, free))["features"]
    assert route["properties"]["distance_km"] == pytest.approx(60, rel=1e-3)
    assert route["geometry"]["coordinates"][1][1] == pytest.approx(0, abs=KM / 100)

    limits = {"distance_km": {"max": 40}}
    result = solve(instance, model="cost", districts="auto", limits=limits).result
    assert result.feasible
    assert [row.distance_km for row in result.districts] == pytest.approx([30, 30], rel=1e-3)
    [broken] = solve(instance, model="cost", districts=1, limits=limits).result.violations
    assert (broken.limit, round(broken.value)) == ("limits.distance_km", 60)
