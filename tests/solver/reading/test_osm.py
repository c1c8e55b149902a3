import bz2
import gzip

import numpy as np
import pytest

from solver import InputError, TourParameters, read_instance
from solver.city.road_times import road_times
from solver.writing.downloads import instance_geojson
from solver.writing.stored import dump_instance, load_instance
from tests.support.maps import node, osm, way
from tests.support.towns import KM, town

STREET = {"highway": "residential"}  # 3 minutes a kilometre
SHORT, AROUND = 6, 18


def block(short=STREET, middle=None, sign=1):
    """From node 1 to node 3 it is 2 km by the short way through node 2, and 6 km around."""
    places = [(0, 0), (1, 0), (2, 0), (2, 2), (0, 2)]
    nodes = [node(sign * k, *xy, middle if k == 2 else None) for k, xy in enumerate(places, 1)]
    ids = sign * np.arange(6)
    return nodes, [way(sign, ids[1:4], short), way(sign * 2, ids[[3, 4, 5, 1]], STREET)]


def minutes(extract, customers=((2, 0),)):
    """They must be the same after storing the instance, and after handing it out."""
    instance = read_instance(town(customers), streets=extract)
    copies = load_instance(dump_instance(instance)), read_instance(instance_geojson(instance))
    first, *others = (road_times(each, TourParameters()) for each in (instance, *copies))
    for other in others:
        assert other == pytest.approx(first, abs=1e-3)
    return first


def there_and_back(**changes):
    nodes, ways = block(**changes)
    found = minutes(osm(*nodes, *ways))
    return pytest.approx((found[0, 1], found[1, 0]), abs=0.02)


def tags(text):
    return dict(pair.split("=", 1) for pair in text.split(" | "))


@pytest.mark.parametrize(
    ("text", "there", "back"),
    [
        ("access=private", AROUND, AROUND),
        ("access=taxi", AROUND, AROUND),
        ("motor_vehicle=agricultural;forestry", AROUND, AROUND),
        ("access=no | motor_vehicle=yes", SHORT, SHORT),
        ("motor_vehicle=no | goods=yes", SHORT, SHORT),
        ("hgv=no", SHORT, SHORT),
        ("access=destination", AROUND, AROUND),
        ("highway=service | service=emergency_access", AROUND, AROUND),
        ("highway=footway", AROUND, AROUND),
        ("oneway=reversible", AROUND, AROUND),
        ("oneway=alternating", SHORT, SHORT),
        ("oneway=-1", AROUND, SHORT),
        ("junction=roundabout", SHORT, AROUND),
        ("oneway:motor_vehicle=yes", SHORT, AROUND),
        ("oneway=yes | oneway:motor_vehicle=no", SHORT, SHORT),
        ("maxheight=2.1", AROUND, AROUND),
        ("maxheight=2,1 m", AROUND, AROUND),
        ("maxheight=7'6\"", AROUND, AROUND),
        ("maxheight=12'", SHORT, SHORT),
        ("maxheight=default", SHORT, SHORT),
        ("maxweight=2", AROUND, AROUND),
        ("maxweight=3.5", SHORT, SHORT),
        ("maxspeed=10 km/h", 12, 12),
        ("maxspeed=10 mph", 7.456, 7.456),
        ("maxspeed=50", SHORT, SHORT),
        ("maxspeed=0", SHORT, SHORT),
        ("oneway=yes | maxspeed:forward=10", 12, AROUND),
        ("oneway=yes | maxspeed:backward=10", SHORT, AROUND),
        ("maxspeed=10 | maxspeed:goods=50", SHORT, SHORT),
        ("access:conditional=destination @ (weight>5.5)", SHORT, SHORT),
        ("access:conditional=destination @ (weight>3.5)", SHORT, SHORT),
        ("access:conditional=no @ (weight>=3.5)", AROUND, AROUND),
        ("access:conditional=no @ weight > 2800 kg", AROUND, AROUND),
        ("vehicle:conditional=no @ (length>5 AND height>2)", AROUND, AROUND),
        ("vehicle:conditional=no @ (length>5 AND height>3)", SHORT, SHORT),
        ("access=no | access:conditional=yes @ (weight<7.5)", SHORT, SHORT),
        ("access:conditional=no @ (width>1); yes @ (weight<7.5)", SHORT, SHORT),
        ("access:conditional=no @ (weight>2) | goods=yes", SHORT, SHORT),
        ("access:conditional=no @ (22:00-06:00; Su)", SHORT, SHORT),
        ("access=no | access:conditional=yes @ (06:00-11:00)", AROUND, AROUND),
        ("oneway:conditional=yes @ (weight>2)", SHORT, AROUND),
        ("motor_vehicle:backward=no", SHORT, AROUND),
        ("vehicle:forward=no", AROUND, SHORT),
        ("vehicle:forward=no | motor_vehicle=yes", SHORT, SHORT),
        ("vehicle=no | vehicle:backward=yes", AROUND, SHORT),
        ("motor_vehicle:backward=destination", SHORT, AROUND),
        ("oneway=yes | motor_vehicle:forward=no", AROUND, AROUND),
        ("maxweightrating=2.8", AROUND, AROUND),
        ("maxweightrating=3.5", SHORT, SHORT),
        ("maxweightrating:goods=2.8", AROUND, AROUND),
        ("maxweightrating:hgv=2.8", SHORT, SHORT),
        ("maxaxleload=1.5", AROUND, AROUND),
        ("maxheight:backward=2", SHORT, AROUND),
        ("maxheight=3 | maxheight:physical=2.5", AROUND, AROUND),
        ("impassable=yes", AROUND, AROUND),
        ("status=impassable", AROUND, AROUND),
        ("smoothness=impassable", AROUND, AROUND),
        ("construction=yes", AROUND, AROUND),
        ("construction=minor", SHORT, SHORT),
    ],
)
def test_a_ways_tags(text, there, back):
    assert there_and_back(short=STREET | tags(text)) == (there, back)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("barrier=bollard", AROUND),
        ("barrier=bollard | motor_vehicle=yes", SHORT),
        ("access=no", AROUND),
        ("barrier=gate", SHORT),
        ("barrier=gate | access=private", AROUND),
        ("barrier=gate | access=destination", AROUND),
        ("barrier=height_restrictor | maxheight=2", AROUND),
        ("barrier=toll_booth", SHORT),
        ("barrier=gate | locked=yes", AROUND),
        ("maxweightrating=2", AROUND),
        ("access:conditional=no @ (weight>2)", AROUND),
        ("barrier=gate | access:conditional=destination @ (weight>5.5)", SHORT),
    ],
)
def test_a_nodes_tags(text, expected):
    assert there_and_back(middle=tags(text)) == (expected, expected)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("motor_vehicle=yes | duration=00:15", 15),
        ("motorcar=yes | foot=yes | duration=PT7M30S", 7.5),
        ("name=Ferry", 12),
        ("foot=yes", AROUND),
        ("motor_vehicle=no", AROUND),
        ("access=private", AROUND),
    ],
)
def test_ferries(text, expected):
    assert there_and_back(short={"route": "ferry"} | tags(text)) == (expected, expected)


def test_a_van_drives_up_to_a_bollard_from_either_side():
    nodes, ways = block(middle={"barrier": "bollard"})
    found = minutes(osm(*nodes, *ways), [(0.9, 0), (1.1, 0)])
    assert found[0, 1:] == pytest.approx([2.7, AROUND + 2.7], abs=0.02)


@pytest.mark.parametrize(
    ("text", "pace"),
    [
        ("highway=residential | access=destination", 3),
        ("highway=pedestrian | motor_vehicle=delivery", 10),
        ("highway=pedestrian | vehicle=no | vehicle:conditional=delivery @ (6:00-11:00; Sa)", 10),
        ("highway=pedestrian | motor_vehicle:conditional=yes @ (Mo-Fr 06:00-11:00)", 10),
        ("highway=pedestrian | vehicle=no | vehicle:conditional=yes @ (weight<7.5 AND 6-11)", 10),
        ("highway=residential | vehicle=no | vehicle:conditional=yes @ delivery", 3),
        ("highway=residential | maxweight=2 | maxweight:conditional=none @ destination", 3),
        ("highway=residential | access=private", 3),
        ("highway=residential | motor_vehicle=permit", 3),
        ("highway=service | access=private", 5),
    ],
)
def test_a_street_for_destinations_serves_its_own_stops_and_no_others(text, pace):
    nodes, ways = block(short=tags(text))
    found = minutes(osm(*nodes, *ways), [(0.5, 0), (1.5, 0), (2, 0)])
    expected = pace * np.abs(np.subtract.outer(*[[0, 0.5, 1.5, 2]] * 2))
    expected[0, 3] = expected[3, 0] = AROUND
    assert found == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize(
    ("gate", "street", "enters"),
    [
        ("barrier=gate | access=private", "name=Drive", True),
        ("barrier=lift_gate | motor_vehicle=residents", "access=private", True),
        ("barrier=no", "motor_vehicle:backward=destination", True),
        ("barrier=gate | access=no", "access=private", False),
        ("barrier=gate | access=private | locked=yes", "name=Drive", False),
        ("barrier=bollard | access=private", "name=Drive", False),
    ],
)
def test_a_van_enters_an_estate_to_deliver(gate, street, enters):
    nodes = node(1, -2, 0), node(2, 1, 0, tags(gate)), node(3, 2, 0), node(4, 0, 0)
    extract = osm(*nodes, way(1, (1, 4, 2), STREET), way(2, (2, 3), STREET | tags(street)))
    if enters:
        assert minutes(extract) == pytest.approx(SHORT * (1 - np.eye(2)), abs=0.02)
    else:
        with pytest.raises(InputError, match=r"c1 .* 1.0 km from a street"):
            minutes(extract)


@pytest.mark.parametrize(
    "text",
    [
        "access=yes",
        "access=private",
        "access:conditional=yes @ (08:00-20:00)",
        "motor_vehicle=private",
        "motor_vehicle:conditional=delivery @ (06:00-11:00 AND weight<2.8)",
        "motor_vehicle:conditional=yes @ disabled",
    ],
)
def test_a_pedestrian_street_is_closed_to_vans_unless_it_says_otherwise(text):
    nodes, ways = block(short={"highway": "pedestrian"} | tags(text))
    with pytest.raises(InputError, match=r"c1 .* 1.0 km from a street"):
        minutes(osm(*nodes, *ways), [(1, 0)])


def test_a_van_does_not_stop_on_the_motorway_behind_a_house():
    nodes, ways = block(short={"highway": "motorway"})
    assert minutes(osm(*nodes, *ways), [(1.8, 0.1)])[0, 1] == pytest.approx(1.5 + 0.3, abs=0.02)


def test_every_kind_of_export_gives_the_same_times():
    nodes, ways = block()
    plain, drafts = osm(*nodes, *ways), block(sign=-1)
    on_the_way = "".join(f'<nd ref="{k + 1}" lon="{k * KM:.7f}" lat="0"/>' for k in range(3))
    for extract in (
        osm("<note>Overpass</note>", *ways, *nodes[::-1]),
        osm(*drafts[0], *drafts[1]),
        osm(*drafts[1], *drafts[0]),
        osm(f'<way id="1">{on_the_way}<tag k="highway" v="residential"/></way>'),
        osm(*nodes, *ways, way(3, (3, 99), STREET)),
        gzip.compress(plain),
        bz2.compress(plain),
    ):
        assert minutes(extract)[0, 1] == pytest.approx(SHORT, abs=0.02)


@pytest.mark.parametrize(
    ("extract", "cause"),
    [
        (osm(*block()[1]), "without their nodes"),
        (b'{"elements": []}', "out:xml"),
        (bz2.compress(osm(*block()[0]))[:-9], "bzip2 data is damaged"),
        (osm(node(1, 900, 0), node(2, 901, 0), way(1, (1, 2), STREET)), "no streets near"),
    ],
)
def test_a_refusal_gives_the_right_cause(extract, cause):
    with pytest.raises(InputError, match=cause):
        minutes(extract)
