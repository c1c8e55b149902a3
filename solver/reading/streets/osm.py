"""Reads the streets that a van may drive from an OpenStreetMap extract."""

from array import array
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from solver.arrays import Floats, Ints
from solver.errors import refuse_field
from solver.geography.projection import great_circle_km, line_km, wrap
from solver.reading.streets.extract import Extract, Node, opened
from solver.reading.streets.osm_tags import NODE_KEYS, Access, Way, read_node, read_way
from solver.roads.streets import MAX_SEGMENTS, Box, Streets, Use, check_size

_SHORT_OF_BARRIER_KM = 0.001  # farther than the gap across which lines are joined


def read_osm(
    data: bytes, around: Floats | None, max_bytes: int, max_segments: int = MAX_SEGMENTS
) -> Streets:
    """`.pbf` or `.osm`, plain or packed. Only the ways in a wide box around the places `around`,
    if given, are kept."""
    with opened(data, max_bytes) as extract:
        streets, node_ids = _streets(extract, Box.around(around), max_segments)
        obstacles = {node.id: read_node(dict(node.tags)) for node in extract.nodes(*NODE_KEYS)}
        return _obstructed(streets, node_ids, obstacles)


def _ways(extract: Extract) -> Iterator[tuple[Way, list[Node | None]]]:
    """Those that a van may drive."""
    for each in extract.ways("highway", "route"):
        for way in read_way(each.tags):
            yield way, list(map(extract.placed, each.nodes))


def _streets(extract: Extract, box: Box, max_segments: int) -> tuple[Streets, Ints]:
    """And the id of each of their nodes."""
    ids, positions, kinds = array("q"), array("d"), array("d")
    lacks_nodes = False
    for way, nodes in _ways(extract):
        lacks_nodes |= not any(nodes)
        if not any(node and box.holds(node.lon, node.lat) for node in nodes):
            continue
        if way.direction < 0:
            nodes.reverse()
        speed = _speed(way, nodes)
        for a, b in pairwise(nodes):
            if a and b:
                ids.extend((a.id, b.id))
                positions.extend((a.lon, a.lat, b.lon, b.lat))
                kinds.extend((speed, way.direction != 0, way.use))
        check_size(len(ids) // 2, max_segments)
    if not ids:
        message = "It has no streets near the customers. Send their city's."
        if lacks_nodes:
            message = "Its ways come without their nodes. From Overpass, ask for (._;>;);out;"
        refuse_field("invalid_instance", "streets", message)
    node_ids, first, ends = np.unique(ids, return_index=True, return_inverse=True)
    speeds, one_way, use = np.reshape(kinds, (-1, 3)).T
    streets = Streets(
        lonlat=np.reshape(positions, (-1, 2))[first],
        ends=ends.reshape(-1, 2),
        speed_kmh=speeds.copy(),
        one_way=one_way > 0,
        use=use.astype(np.int8),
    )
    return streets, node_ids


def _speed(way: Way, nodes: list[Node | None]) -> float:
    """A ferry's follows from its duration, if the file has the whole crossing."""
    if not way.minutes or not all(nodes):
        return way.speed_kmh
    km = line_km(np.array([(node.lon, node.lat) for node in nodes if node]))
    return 60 * km / way.minutes or way.speed_kmh


def _obstructed(streets: Streets, node_ids: Ints, obstacles: dict[int, Access]) -> Streets:
    """A van drives up to a closed node from either side, and passes a gate only to deliver."""

    def ends_with(access: Access) -> Any:
        ids = [node for node, own in obstacles.items() if own is access]
        return np.isin(node_ids, ids)[streets.ends]

    use = streets.use.copy()
    use[ends_with(Access.DELIVERY).any(axis=1)] = Use.DESTINATION

    segment, side = np.nonzero(ends_with(Access.CLOSED))
    barrier = streets.lonlat[streets.ends[segment, side]]
    other = streets.lonlat[streets.ends[segment, 1 - side]]
    km = np.maximum(great_circle_km(barrier, other), 3 * _SHORT_OF_BARRIER_KM)
    short = wrap(barrier + wrap(other - barrier) * (_SHORT_OF_BARRIER_KM / km)[:, None])
    ends = streets.ends.copy()
    ends[segment, side] = len(streets.lonlat) + np.arange(len(segment))
    return streets._replace(lonlat=np.vstack([streets.lonlat, short]), ends=ends, use=use)
