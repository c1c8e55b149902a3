"""Reads the streets that a van may drive from an OpenStreetMap extract."""

import bz2
import io
from array import array
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from solver.arrays import Floats, Ints
from solver.errors import InputError, refuse_field
from solver.geography.projection import great_circle_km, wrap
from solver.reading.decoding import too_large, unpacked
from solver.reading.streets.osm_tags import NODE_KEYS, Access, Way, read_node, read_way
from solver.roads.streets import MAX_SEGMENTS, Box, Streets, Use, check_size

_SHORT_OF_BARRIER_KM = 0.001  # farther than the gap across which lines are joined


class _Node(NamedTuple):
    id: int
    lon: float
    lat: float


def read_osm(
    data: bytes, around: Floats | None, max_bytes: int, max_segments: int = MAX_SEGMENTS
) -> Streets:
    """`.pbf` or `.osm`, plain or packed. Only the ways in a wide box around the places `around`,
    if given, are kept."""
    import osmium

    data = _unpacked(data, max_bytes)
    if data.lstrip()[:1] == b"{":
        message = "This is JSON. Send .pbf or .osm; from Overpass, ask for [out:xml]."
        refuse_field("invalid_file", "streets", message)
    try:
        extract = _Extract(data)
        streets, node_ids = _streets(extract, Box.around(around), max_segments)
        return _obstructed(streets, node_ids, extract.obstacles())
    except InputError:
        raise
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        refuse_field(
            "invalid_file", "streets", f"This is no .pbf or .osm file that can be read: {error}"
        )


def _unpacked(data: bytes, max_bytes: int) -> bytes:
    if not data.startswith(b"BZh"):
        return unpacked(data, max_bytes)
    try:
        data = bz2.BZ2File(io.BytesIO(data)).read(max_bytes + 1)
    except (OSError, EOFError):
        refuse_field("invalid_file", "streets", "The bzip2 data is damaged. Send it again.")
    if len(data) > max_bytes:
        raise too_large(max_bytes)
    return data


class _Extract:
    """A file whose nodes and ways may come in any order."""

    def __init__(self, data: bytes) -> None:
        import osmium

        self._file = osmium.io.FileBuffer(data, "pbf" if b"OSMHeader" in data[:99] else "osm")
        self._drafts: dict[int, _Node] | None = None
        self.ways_without_nodes = 0

    def ways(self) -> Iterator[tuple[Way, list[_Node | None]]]:
        """Those that a van may drive. A node that the file lacks is None."""
        import osmium

        positions = osmium.index.create_map("flex_mem")
        locator = osmium.NodeLocationsForWays(positions)
        locator.ignore_errors()
        with osmium.io.Reader(self._file, osmium.osm.NODE) as nodes:
            osmium.apply(nodes, locator)
        ways = osmium.FileProcessor(self._file, osmium.osm.WAY)
        ways = ways.with_filter(osmium.filter.KeyFilter("highway", "route"))
        # Overpass's "out geom" puts the positions on the ways, and has no nodes.
        if self._has_nodes():
            ways = ways.with_filter(locator)
        each: Any
        for each in ways:
            if way := read_way(dict(each.tags)):
                found = [self._placed(node) for node in each.nodes]
                self.ways_without_nodes += not any(found)
                yield way, found

    def obstacles(self) -> dict[int, Access]:
        """By node id."""
        import osmium

        tagged = self._nodes().with_filter(osmium.filter.KeyFilter(*NODE_KEYS))
        return {node.id: read_node(dict(node.tags)) for node in tagged}

    def _nodes(self) -> Any:
        import osmium

        return osmium.FileProcessor(self._file, osmium.osm.NODE)

    def _has_nodes(self) -> bool:
        return next(iter(self._nodes()), None) is not None

    def _placed(self, node: Any) -> _Node | None:
        location = node.location
        if location.valid():
            return _Node(node.ref, location.lon, location.lat)
        if node.ref >= 0:
            return None
        # Editors and converters give new nodes negative ids, which osmium's index leaves out.
        if self._drafts is None:
            self._drafts = {
                each.id: _Node(each.id, each.lon, each.lat)
                for each in self._nodes()
                if each.id < 0 and each.location.valid()
            }
        return self._drafts.get(node.ref)


def _streets(extract: _Extract, box: Box, max_segments: int) -> tuple[Streets, Ints]:
    """And the id of each of their nodes."""
    ids, positions, kinds = array("q"), array("d"), array("d")
    for way, nodes in extract.ways():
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
        if extract.ways_without_nodes:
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


def _speed(way: Way, nodes: list[_Node | None]) -> float:
    """A ferry's follows from its duration, if the file has the whole crossing."""
    if not way.minutes or not all(nodes):
        return way.speed_kmh
    line = np.array([(node.lon, node.lat) for node in nodes if node])
    km = float(great_circle_km(line[:-1], line[1:]).sum())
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
