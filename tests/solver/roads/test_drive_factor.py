"""`drive_factor`, with every source of travel times and in every model."""

import numpy as np
import pytest

from solver import read_instance, read_parameters
from solver.city.city import City
from tests.support.maps import grid_map
from tests.support.towns import scattered, solve, town

MODELS = {
    "balanced": {"districts": 2},
    "cost": {"districts": 2},
    "on_time": {"districts": 2, "deadline_minutes": 600},
    "tour": {},
}


def assert_drives_are_longer(instance, factor, **parameters):
    """Than the same routes would take with no factor."""
    plain, places = City(instance, read_parameters(parameters)).route_travel
    for route in solve(instance, drive_factor=factor, max_iterations=3, **parameters).plan.routes:
        usual = plain.legs(np.pad(places[route.customers], 1)).sum()
        assert route.travel_minutes == pytest.approx(factor * usual, rel=1e-5)


@pytest.mark.parametrize("matrix", [False, True])
@pytest.mark.parametrize("model", MODELS)
def test_it_multiplies_every_drive(model, matrix):
    instance = read_instance(scattered(30, 0, [{}] * 30, matrix=matrix))
    assert_drives_are_longer(instance, 1.5, model=model, **MODELS[model])


@pytest.mark.parametrize("is_large", [False, True])
def test_it_leaves_the_kept_times_over_streets_as_they_are(request, is_large):
    if is_large:
        request.getfixturevalue("no_full_matrix")
    document = town(np.random.default_rng(0).uniform(0, 4, (400, 2)))
    instance = read_instance(document, streets=grid_map(17, km=0.25))
    for factor in (2, 0.5):
        assert_drives_are_longer(instance, factor, districts=3)


@pytest.mark.parametrize("matrix", [False, True])
def test_a_speed_that_a_matrix_overrules_is_told_of(matrix):
    warnings = solve(scattered(8, 0, matrix=matrix), districts=1, speed_kmh=20).result.warnings
    told = [each.message for each in warnings if each.code == "parameter_not_used"]
    assert ["drive_factor" in message for message in told] == [True] * matrix
