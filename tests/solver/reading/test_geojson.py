import gzip
import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solver import InputError, read_instance
from solver.reading.decoding import parse_document
from solver.writing.downloads import instance_geojson
from solver.writing.stored import dump_instance, load_instance
from tests.support.towns import point, scattered, street, town

JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(st.characters(), max_size=4),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner, max_size=3)
    ),
    max_leaves=6,
)


def collection(*features, **members):
    return {"type": "FeatureCollection", "features": list(features), **members}


def refusal(source):
    with pytest.raises(InputError) as caught:
        read_instance(source)
    return caught.value


def test_a_customer_with_no_counts_has_one_delivery():
    instance = read_instance(
        collection(point(1, 1), point(1, 0, pickups=2), point(2, 0, deliveries="3"))
    )
    assert instance.deliveries.tolist() == [1, 0, 3]
    assert instance.load.tolist() == [-1, 2, -3]
    assert instance.service(5, 10).tolist() == [5, 20, 15]


def test_ids_come_from_the_feature_then_the_property_then_the_position():
    features = (
        point(1, 1, "007", id="no"),
        point(0, 1, role="depot"),
        point(1, 0, id=12.0),
        point(2, 0),
    )
    assert read_instance(collection(*features)).ids == ["007", "12", "3"]


def test_customers_at_one_place_are_one_stop():
    stops = read_instance(town([(2, 0), (1, 0), (2, 0)])).stops
    assert stops.of_customer.tolist() == [1, 0, 1]


def test_without_a_depot_the_median_is_used_with_a_warning():
    instance = read_instance(collection(point(179.9, 1), point(-179.9, 1.1), point(-179.8, 1.2)))
    assert instance.depot == pytest.approx((-179.9, 1.1))
    assert [warning.code for warning in instance.warnings] == ["no_depot"]


def test_days_are_in_natural_order():
    days = [{"day": label} for label in ("day 10", "day 2", "day 10")]
    instance = read_instance(town([(1, 0), (2, 0), (3, 0)], days))
    assert (instance.days, instance.day.tolist()) == (["day 2", "day 10"], [1, 0, 1])


def test_every_bad_record_is_named():
    error = refusal(
        collection(
            point(0, 0, "hub", role="depot"),
            point(10, 120, "swapped"),
            point(1, 1, "fine"),
            point(1, 1, "two faults", deliveries=-1, pickups="some"),
            {"type": "Feature", "id": "nowhere", "geometry": None},
            point(0, 1, "hub", role="depot"),
            7,
        )
    )
    assert [(fault.id, fault.row, fault.field) for fault in error.faults] == [
        ("swapped", 2, "geometry"),
        ("two faults", 4, "deliveries"),
        ("two faults", 4, "pickups"),
        ("nowhere", 5, "geometry"),
        ("hub", 6, "id"),
        ("5", 7, "feature"),
    ]
    assert "Put longitude first" in error.detail


def test_at_most_a_hundred_faults_are_listed_and_all_are_counted():
    error = refusal(collection(*(point(0, 0, deliveries="many") for _ in range(150))))
    assert len(error.faults) == 100
    assert "150 faults" in error.detail


@pytest.mark.parametrize(
    "encode",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: gzip.compress(text.encode()),
    ],
)
def test_encodings_give_the_same_instance(encode):
    text = json.dumps(town([(1, 2)], [{"name": "São João"}]), ensure_ascii=False)
    assert read_instance(encode(text)).properties == [{"name": "São João"}]


def test_the_size_limit_holds_after_gzip():
    with pytest.raises(InputError, match="over the limit"):
        parse_document(gzip.compress(b" " * 5000), max_bytes=1000)


@pytest.mark.parametrize(
    ("members", "words"),
    [
        ({"travel_minutes": [[0]]}, "7 rows of 7"),
        ({"travel_minutes": [[1] * 7] * 6 + [[1] * 6 + [None]]}, "time to c6 is a blank"),
        ({"edges": [["c1", "c9"]]}, "No feature has the id 'c9'"),
        ({"edges": [["c1", "c2", -1]]}, "0 km or more"),
    ],
)
def test_a_bad_network_is_explained(members, words):
    assert words in refusal(street(**members)).detail


@given(
    st.sampled_from(
        [
            "id",
            "geometry",
            "properties",
            "deliveries",
            "day",
            "role",
            "edges",
            "travel_minutes",
            "crs",
        ]
    ),
    JSON,
)
def test_any_value_is_either_kept_whole_or_refused(name, value):
    document = town([(1, 0)], [{}])
    feature = document["features"][1]
    if name in ("edges", "travel_minutes", "crs"):
        document[name] = value
    else:
        (feature if name in ("id", "geometry", "properties") else feature["properties"])[name] = (
            value
        )
    try:
        instance = read_instance(json.dumps(document).encode())
    except InputError as error:
        faults = [fault.model_dump_json() for fault in error.faults]
        assert faults or error.detail  # noqa: PT017
    else:
        assert instance_geojson(load_instance(dump_instance(instance))) == instance_geojson(
            instance
        )


@given(
    st.binary(max_size=40),
    st.sampled_from([b"", b"\x1f\x8b", b"\xff\xfe", b'{"features":[', b"[" * 5000]),
)
def test_any_bytes_are_refused_in_words(tail, head):
    assert refusal(head + tail).detail


def test_an_instance_survives_storage_and_download():
    instance = read_instance(
        scattered(9, 0, matrix=True, edges=[["c1", "c2", 1.5], ["depot", "c3"]])
    )
    for copy in (load_instance(dump_instance(instance)), read_instance(instance_geojson(instance))):
        for name in vars(copy):
            np.testing.assert_equal(getattr(copy, name), getattr(instance, name))


def test_geojson_as_gis_tools_write_it():
    square = [[[2, 48], [2.02, 48], [2.02, 48.02], [2, 48.02], [2, 48]]]
    features = [
        {
            "type": "Feature",
            "id": 7,
            "properties": None,
            "geometry": {"type": "Point", "coordinates": [2, 48, 35]},
        },
        {
            "type": "Feature",
            "properties": {"ID": "a", "Deliveries": 2},
            "geometry": {"type": "MultiPoint", "coordinates": [[2.1, 48]]},
        },
        {"type": "Feature", "id": "mall", "geometry": {"type": "Polygon", "coordinates": square}},
    ]
    instance = read_instance("\n".join(map(json.dumps, features)).encode(), depot=(2, 48))
    assert (instance.ids, instance.deliveries.tolist()) == (["7", "a", "mall"], [1, 2, 1])
    assert instance.lonlat.ravel() == pytest.approx([2, 48, 2.1, 48, 2.01, 48.01])
    assert [(warning.code, "mall" in warning.message) for warning in instance.warnings] == [
        ("interior_point", True)
    ]


def test_half_a_surrogate_pair_in_a_known_name_is_refused():
    assert "cannot be kept" in refusal(town([(1, 0)], [{"load\ud800": 1}])).detail


def test_projected_coordinates_need_their_crs():
    utm = collection(point(500_000, 0))
    assert "set the option crs" in refusal(utm).detail
    named = utm | {"crs": {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32631"}}}
    assert read_instance(named).lonlat[0] == pytest.approx([3, 0])


SAO_PAULO = [point(-46.6 + k / 100, -23.5, f"c{k}") for k in range(20)]


@pytest.mark.parametrize(
    ("stray", "words"),
    [
        ((0, 0), "failed geocode"),
        ((-23.5, -46.6), "swapped"),
        ((46.6, -23.5), "km from the other customers"),
    ],
)
def test_a_misplaced_customer_is_refused_or_skipped_on_request(stray, words):
    document = collection(point(*stray, "stray"), *SAO_PAULO)
    [fault] = refusal(document).faults
    assert fault.id == "stray" and words in fault.message
    instance = read_instance(document, skip_invalid=True)
    assert (len(instance.ids), instance.skipped) == (20, [fault])


def test_a_remote_customer_or_depot_is_only_odd():
    instance = read_instance(
        collection(*SAO_PAULO, point(-45, -23.5, "farm")), depot=(-47.5, -23.5)
    )
    assert [warning.code for warning in instance.warnings] == ["remote_customers", "remote_depot"]
    assert "farm" in instance.warnings[0].message


@pytest.mark.parametrize(
    ("features", "words"),
    [
        ([*SAO_PAULO, point(-23.5, -46.6, role="depot")], "have latitude first"),
        ([point(lon, 40) for lon in range(-100, 100, 10)], "one country's customers at a time"),
        ([point(41.8, -87.6)], "near a pole"),
    ],
)
def test_what_skipping_cannot_mend_is_still_refused(features, words):
    with pytest.raises(InputError, match=words):
        read_instance(collection(*features), skip_invalid=True)


def test_a_skipped_customer_leaves_the_matrix_and_the_edges():
    document = town(
        [(1, 0), (2, 0), (3, 0)],
        [{}, {"pickups": -1}, {}],
        travel_minutes=[[0, 1, None, 3], [1, 0, None, 2], [None] * 4, [3, 2, None, 0]],
        edges=[["c1", "c2"], ["c1", "c3"]],
    )
    instance = read_instance(document, skip_invalid=True)
    assert instance.travel_minutes.tolist() == [[0, 1, 3], [1, 0, 2], [3, 2, 0]]
    assert instance.edges.tolist() == [[1, 2]]
