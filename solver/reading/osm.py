"""Reads the streets that a van may drive from an OpenStreetMap extract."""

import re
from array import array
from typing import Any

import numpy as np

from solver.arrays import Floats
from solver.errors import InputError, refuse_field
from solver.geography.projection import Frame
from solver.geography.streets import Streets, check_size
from solver.reading.decoding import unpacked

# A van's mean speed in town, with junctions, for each class of `highway`.
SPEEDS_KMH = {
    "motorway": 80, "motorway_link": 45, "trunk": 55, "trunk_link": 35, "primary": 40,
    "primary_link": 30, "secondary": 35, "secondary_link": 25, "tertiary": 30, "tertiary_link": 20,
    "unclassified": 25, "residential": 20, "road": 20, "service": 12, "living_street": 10,
}  # fmt: skip

_ACCESS_TAGS = ("motorcar", "motor_vehicle", "vehicle", "access")  # the most specific first
_CLOSED = {"no", "private", "agricultural", "forestry", "emergency", "military", "bus", "psv"}
_MARGIN_KM, _MARGIN_SHARE = 5, 0.3


def read_osm(data: bytes, around: Floats | None, max_bytes: int) -> Streets:
    """`.pbf` or `.osm`. Only the ways in a wide box around the places `around`, if given, are
    kept."""
    import osmium

    data, (west, south, east, north) = unpacked(data, max_bytes), _box(around)
    rows = array("d")  # for each segment: its nodes' ids and positions, its speed, and one-way
    try:
        ways = osmium.FileProcessor(
            osmium.io.FileBuffer(data, "pbf" if b"OSMHeader" in data[:99] else "osm")
        )
        ways = ways.with_locations().with_filter(osmium.filter.EntityFilter(osmium.osm.WAY))
        way: Any
        for way in ways.with_filter(osmium.filter.KeyFilter("highway")):
            if not (speed := _speed(way.tags)):
                continue
            direction = _direction(way.tags)
            nodes = [
                (node.ref, node.lon, node.lat) if node.location.valid() else None
                for node in way.nodes
            ]
            if any(
                node and (node[1] - west) % 360 <= east - west and south <= node[2] <= north
                for node in nodes
            ):
                nodes = nodes[:: direction or 1]
                for a, b in zip(nodes, nodes[1:], strict=False):  # noqa: RUF007
                    if a and b:
                        rows.extend((*a, *b, speed, direction != 0))
                check_size(len(rows) // 8)
    except InputError:
        raise
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        refuse_field(
            "invalid_file", "streets", f"This is no .pbf or .osm file that can be read: {error}"
        )
    if not rows:
        refuse_field(
            "invalid_instance",
            "streets",
            "It has no streets near the customers. Send their city's.",
        )
    table = np.array(rows).reshape(-1, 8)
    points = table[:, :6].reshape(-1, 3)
    _, first, ends = np.unique(points[:, 0], return_index=True, return_inverse=True)
    return Streets(points[first, 1:], ends.reshape(-1, 2), table[:, 6].copy(), table[:, 7] > 0)


def _box(around: Floats | None) -> list[float]:
    if around is None:
        return [-180, -90, 180, 90]
    frame = Frame.around(around)
    xy = frame.chart(around)
    margin = max(_MARGIN_KM, _MARGIN_SHARE * float(np.ptp(xy, axis=0).max()))
    return frame.from_chart(np.array([xy.min(0) - margin, xy.max(0) + margin])).ravel().tolist()


def _speed(tags: Any) -> float:
    """0 where a van may not drive."""
    access = next((tags[name] for name in _ACCESS_TAGS if name in tags), "yes")
    if access in _CLOSED or tags.get("area") == "yes":
        return 0
    speed = SPEEDS_KMH.get(tags["highway"], 0)
    if limit := re.fullmatch(r"([1-9][0-9]{0,2}) ?(mph)?", tags.get("maxspeed", "")):
        return min(speed, int(limit[1]) * (1.609344 if limit[2] else 1))
    return speed


def _direction(tags: Any) -> int:
    implied = tags.get("junction") in ("roundabout", "circular") or tags["highway"] == "motorway"
    word = tags.get("oneway", "yes" if implied else "no")
    return {"yes": 1, "true": 1, "1": 1, "-1": -1, "reverse": -1}.get(word, 0)
