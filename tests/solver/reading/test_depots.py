import numpy as np
import pytest

from solver import InputError, read_instance
from solver.geography.projection import Frame, great_circle_km
from solver.reading.fields.placing import MAX_RADIUS_KM, flat_map_stretch
from solver.writing.downloads import instance_geojson
from solver.writing.stored import dump_instance, load_instance
from tests.support.towns import point, town


def two_depots(**members):
    features = [
        point(5.01, 50, "a"),
        point(5, 50, "west", role="depot", docks=4),
        point(5.09, 50, "b"),
        point(5.1, 50, "east", role="depot"),
        point(5, 50, "west", role="depot"),
    ]
    return {"type": "FeatureCollection", "features": features, **members}


def test_depots_come_first_in_the_matrix_and_the_edges_and_survive_storage():
    matrix = (np.arange(16.0).reshape(4, 4) * (1 - np.eye(4))).tolist()
    read = read_instance(two_depots(travel_minutes=matrix, edges=[["east", "b"], ["a", "west"]]))
    for instance in (
        read,
        load_instance(dump_instance(read)),
        read_instance(instance_geojson(read)),
    ):
        assert [(depot.id, depot.lonlat) for depot in instance.depots] == [
            ("west", (5, 50)),
            ("east", (5.1, 50)),
        ]
        assert instance.depots[0].properties["docks"] == 4
        assert instance.travel_minutes.tolist() == matrix
        assert instance.edges.tolist() == [[1, 3], [2, 0]]


def test_depots_with_no_id_are_numbered():
    instance = read_instance(b"role,x,y\ndepot,5,50\n,5.01,50\ndepot,5.1,50\ndepot,5,50\n")
    assert [depot.id for depot in instance.depots] == ["depot", "depot 2"]


@pytest.mark.parametrize("asked", ["5,50.1;5.1,50.1;5.2,50", [(5, 50.1), (5.1, 50.1), (5.2, 50)]])
def test_the_option_gives_several_depots(asked):
    instance = read_instance(two_depots(), depot=asked)
    assert [depot.id for depot in instance.depots] == ["west", "east", "depot 3"]
    assert instance.depots[1].lonlat == (5.1, 50.1)
    assert [warning.code for warning in instance.warnings] == ["depot_replaced"]


def test_a_misplaced_depot_is_named():
    with pytest.raises(InputError, match=r"'east' is .* latitude first"):
        read_instance(two_depots(), depot="5,50;50,5.1")


@pytest.mark.parametrize("missing", [np.s_[2, :], np.s_[:, 2], np.s_[0, 2]])
def test_an_unreachable_customer_is_one_fault_and_can_be_skipped(missing):
    matrix = np.ones((4, 4), object)
    matrix[missing] = None
    document = town([(1, 0), (2, 0), (3, 0)], travel_minutes=matrix.tolist())
    with pytest.raises(InputError) as caught:
        read_instance(document)
    assert [fault.id for fault in caught.value.faults] == ["c2"]
    instance = read_instance(document, skip_invalid=True)
    assert instance.ids == ["c1", "c3"]
    assert instance.travel_minutes.tolist() == (1 - np.eye(3)).tolist()


def test_an_unreachable_depot_cannot_be_skipped():
    document = town([(1, 0), (2, 0)], travel_minutes=[[0, None, None], [None, 0, 1], [None, 1, 0]])
    with pytest.raises(InputError) as caught:
        read_instance(document, skip_invalid=True)
    assert [fault.id for fault in caught.value.faults] == ["depot"]


def test_a_country_is_read_with_a_warning():
    cities = b"x,y\n-122,48\n-118,34\n-105,40\n-95,30\n-88,42\n-80,26\n-74,41\n"
    instance = read_instance(cities, depot=(-88, 41))
    assert [warning.code for warning in instance.warnings] == ["wide_area"]


@pytest.mark.parametrize("radius", [500, MAX_RADIUS_KM])
def test_the_stated_stretch_is_the_flat_maps_worst(radius):
    lonlat = np.random.default_rng(0).normal((10, 45), radius / 130, (900, 2))
    lonlat = lonlat[great_circle_km(np.array([10, 45]), lonlat) < radius]
    xy = Frame(10, 45).ground(lonlat)
    a, b = np.triu_indices(len(xy), 1)
    stretch = np.hypot(*(xy[a] - xy[b]).T) / great_circle_km(lonlat[a], lonlat[b]) - 1
    assert 0.9 * flat_map_stretch(radius) < np.abs(stretch).max() <= flat_map_stretch(radius)


def test_a_far_town_with_its_own_depot_is_no_stray():
    rows = b"x,y\n" + b"-3.7,40.4\n" * 20 + b"-15.4,28.1\n"
    assert len(read_instance(rows, depot="-3.7,40.4;-15.5,28").ids) == 21
    with pytest.raises(InputError, match="km from the other customers"):
        read_instance(rows, depot="-3.7,40.4")


def test_a_town_that_mirrors_a_countrys_middle_is_not_swapped():
    towns = b"x,y\n29,41\n27,38\n33,40\n35,38\n38,35\n40,37\n41,40\n"
    assert len(read_instance(towns).ids) == 7


def test_many_lost_signs_make_no_country():
    instance = read_instance(b"x,y\n" + b"-9.1,38.7\n" * 7 + b"9.1,38.7\n" * 3, skip_invalid=True)
    assert len(instance.skipped) == 3
