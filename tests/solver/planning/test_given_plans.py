"""A plan that is scored as it is, on orders that it was not drawn for."""

import pytest

from solver import read_instance
from tests.support.maps import grid_map
from tests.support.towns import adding, land, scattered, solve, town


def pieces(solution):
    return [row.pieces for row in solution.result.districts]


@pytest.fixture(scope="module")
def north_and_south():
    """Their border is the equator."""
    rows = [(x, y) for y in (1, -1) for x in range(-4, 5)]
    vans = [{"van": "north" if y > 0 else "south"} for _, y in rows]
    return solve(town(rows, vans), method="evaluate", current_plan="van").plan


@pytest.mark.parametrize("model", ["balanced", "cost"])
def test_a_neighbours_stops_between_a_districts_own_do_not_cut_it(north_and_south, model):
    later = town([(-3, 0.9), (3, 0.9), (0, -0.1), (0, -1)])
    asked = {"model": model, "method": "evaluate", "max_imbalance": None}
    scored = solve(later, plan=north_and_south, **asked)
    assert scored.plan.assignments == ["north", "north", "south", "south"]
    assert pieces(scored) == [1, 1]
    assert scored.result.feasible


def test_a_river_still_cuts_it(north_and_south):
    river = land("barrier", "LineString", [(0, 0), (0, 9)])
    later = town([(x, y) for y in (0.8, -0.8) for x in (-3, -1, 1, 3)])
    scored = solve(adding(later, river), plan=north_and_south, method="evaluate")
    assert pieces(scored) == [2, 1]
    assert [each.limit for each in scored.result.violations] == ["contiguous"]


def test_so_does_a_polygon_in_two_parts():
    rows = [(x, y) for x in (-2, 0, 2) for y in (-1, 1)]
    document = town(rows, [{"van": "outer" if x else "inner"} for x, _ in rows])
    plan = solve(document, method="evaluate", current_plan="van").plan
    assert pieces(solve(document, plan=plan, method="evaluate")) == [1, 2]


@pytest.mark.parametrize("seed", range(4))
def test_a_contiguous_design_is_contiguous_on_any_other_day(seed):
    plan = solve(scattered(400, seed), districts=30, max_iterations=2).plan
    scored = solve(scattered(150, seed + 100), plan=plan, method="evaluate")
    assert max(pieces(scored)) == 1


@pytest.mark.parametrize("kind", ["street", "unit"])
@pytest.mark.parametrize(
    "model", [{}, {"model": "cost"}, {"model": "on_time", "deadline_minutes": 60}], ids=str
)
def test_a_split_street_or_unit_is_told(kind, model):
    km = [(x + along, 0.02) for x in (0, 0.5) for along in (0.1, 0.25, 0.4)]
    units = [
        land("unit", "Polygon", [[(x, 0), (x + 0.5, 0), (x + 0.5, 1), (x, 1), (x, 0)]], id=str(x))
        for x in (0, 0.5)
    ]

    def told(vans):
        document = town(km, [{"van": van} for van in vans])
        asked = {"method": "evaluate", "current_plan": "van", **model}
        if kind == "street":
            scored = solve(
                read_instance(document, streets=grid_map(5)), whole_streets=True, **asked
            )
        else:
            scored = solve(adding(document, *units), **asked)
        return [each.message for each in scored.result.warnings if each.code == "units_split"]

    assert not told("111222")
    (message,) = told("112222")
    assert message.rstrip(".").endswith(": c3")
