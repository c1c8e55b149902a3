import numpy as np
import pytest

from solver import read_instance
from solver.geography.graphs import pieces
from solver.geography.hexagons import Honeycomb
from solver.models.on_time.otlmdp.tessellation import basic_units
from tests.support.towns import KM, solve, town

ASKED = {"model": "on_time", "method": "otlmdp", "max_iterations": 30}


def town_with_villages():
    random = np.random.default_rng(0)
    centres = np.repeat([(0, 0), (14, 3), (-11, 9), (2, -15)], [180, 4, 4, 4], axis=0)
    return read_instance(town(centres + random.normal(0, 1.5, centres.shape)))


def test_basic_units_are_joined_by_few_empty_hexagons_and_have_no_holes():
    turns = np.linspace(0, 2 * np.pi, 60)
    km = np.vstack([3 * np.column_stack([np.cos(turns), np.sin(turns)]), [20, 0]])
    units = basic_units(km * KM, 0.5)
    assert pieces(units.pairs, len(units.cells)).max() == 0
    assert units.holes(np.zeros(len(units.cells), int), 1) == 0
    assert len(units.cells) < 0.6 * len(Honeycomb.over(km * KM, 0.5).cells)


def test_hexagons_grow_until_the_shapes_pass():
    asked = ASKED | {"districts": 4, "deadline_minutes": 200, "hexagon_km": 0.4}
    result = solve(town_with_villages(), **asked).result
    assert result.feasible
    assert "hexagons_grown" in [warning.code for warning in result.warnings]


@pytest.mark.parametrize("seed", range(3))
def test_no_district_is_without_customers(seed):
    asked = ASKED | {"districts": 12, "deadline_minutes": 60, "min_compactness": 0, "seed": seed}
    result = solve(town_with_villages(), **asked).result
    assert min(row.customers for row in result.districts) > 0
