import numpy as np
import pytest

from solver import InputError, read_instance
from solver.roads.streets import street_of
from tests.support.maps import grid_map, road
from tests.support.towns import KM, adding, solve, town


def test_a_street_runs_around_its_bends_from_one_junction_to_the_next():
    bent, side = road((0, 0), (1, 0), (1, 1), (1, 2), (1, 3)), road((1, 2), (3, 2))
    drawn_twice = road((1, 0), (0, 0), oneway="yes")
    places = [(0.5, 0.02), (0.5, -0.02), (1.02, 1.5), (0.98, 2.5), (2, 2.02), (2.5, 1.98)]
    streets = read_instance(adding(town(places), bent, side, drawn_twice)).streets
    found = street_of(streets, np.array(places) * KM).tolist()
    assert [found.index(street) for street in found] == [0, 0, 0, 3, 4, 4]


@pytest.mark.parametrize(
    "parameters",
    [{}, {"group_by": "firm"}, {"model": "cost"}, {"model": "on_time", "deadline_minutes": 120}],
    ids=str,
)
def test_no_street_is_shared(parameters):
    """Six houses stand beside each of the 40 blocks of a grid, and one firm has two far apart."""
    houses = [(along, side) for along in (0.1, 0.25, 0.4) for side in (-0.02, 0.02)]
    east = [np.add((x / 2, y / 2), houses) for x in range(4) for y in range(5)]
    km = np.vstack([*east, *(block[:, ::-1] for block in east)])
    firms = [{"firm": "one" if k in (0, 30) else None} for k in range(len(km))]
    instance = read_instance(town(km, firms), streets=grid_map(5))

    def shared(**more):
        labels = solve(instance, districts=7, max_iterations=3, **parameters, **more).plan.labels
        assert "group_by" not in parameters or labels[0] == labels[30]
        return np.count_nonzero(np.ptp(labels.reshape(-1, 6), axis=1))

    assert shared() > 0
    assert shared(whole_streets=True) == 0


def test_it_needs_streets_and_our_own_method():
    with pytest.raises(InputError, match="whole_streets: The instance has no streets"):
        solve(town([(1, 0), (0, 1)]), districts=2, whole_streets=True)
    instance = read_instance(town([(1, 0), (0, 1)]), streets=grid_map(3))
    with pytest.raises(InputError, match=r"whole_streets: .* Use the method auto"):
        solve(instance, districts=2, whole_streets=True, method="grasp_tabu")
