"""A street network, and where on it a van stops for a place."""

from collections.abc import Sequence
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from shapely.geometry.base import BaseGeometry

from solver.arrays import Bools, Floats, Ints
from solver.errors import refuse_field
from solver.geography.graphs import pieces
from solver.geography.projection import Frame, great_circle_km

MAX_SEGMENTS = 1_000_000
MAX_SNAP_KM = 0.5

_JUNCTION_KM = 0.0005  # a line that ends this near another joins it
_DECIMALS = 7
# Vans leave the box of their customers to reach a bridge or a ring road.
_MARGIN_KM, _MARGIN_SHARE = 5, 0.3


class Use(IntEnum):
    ANY = 0
    DESTINATION = 1  # only to reach or leave a stop, never as a way through
    NO_STOPPING = 2  # a motorway or a ferry


# As the property `access` of a street feature.
USES = {use.name.lower(): use for use in Use}


class Streets(NamedTuple):
    """Straight segments between nodes."""

    lonlat: Floats  # (nodes, 2)
    ends: Ints  # (segments, 2)
    speed_kmh: Floats  # NaN where the job's speed holds
    one_way: Bools  # from the first end to the second
    use: Ints  # of `Use`

    @property
    def km(self) -> Floats:
        return great_circle_km(*self.lonlat[self.ends.T])

    def arcs(self) -> tuple[Ints, Ints]:
        """The pairs of nodes that can be driven from one to the other, and each one's segment."""
        two_way = np.flatnonzero(~self.one_way)
        pairs = np.vstack([self.ends, self.ends[two_way, ::-1]])
        return pairs, np.append(np.arange(len(self.ends)), two_way)

    def part(self, segments: Bools) -> "Streets":
        nodes, ends = np.unique(self.ends[segments], return_inverse=True)
        return self._like(segments, self.lonlat[nodes], ends.reshape(-1, 2))

    def split(self, segment: Ints, along: Floats, nodes: Ints) -> "Streets":
        """Leads each of `segment` through its node."""
        every = np.arange(len(self.ends))
        path = np.concatenate([self.ends[:, 0], nodes, self.ends[:, 1]])
        owner = np.concatenate([every, segment, every])
        position = np.concatenate([np.full(len(every), -1), along, np.full(len(every), 2)])
        order = np.lexsort((position, owner))
        path, owner = path[order], owner[order]
        within = owner[1:] == owner[:-1]
        ends = np.column_stack([path[:-1], path[1:]])[within]
        return self._like(owner[1:][within], self.lonlat, ends)

    def _like(self, segments: Bools | Ints, lonlat: Floats, ends: Ints) -> "Streets":
        """Other segments, with the traits of these."""
        return Streets(
            lonlat, ends, self.speed_kmh[segments], self.one_way[segments], self.use[segments]
        )


class Snapped(NamedTuple):
    segment: Ints
    along: Floats  # from 0 at the segment's first end to 1
    km: Floats  # from the place


class Box(NamedTuple):
    west: float
    south: float
    east: float
    north: float

    @classmethod
    def around(cls, lonlat: Floats | None) -> "Box":
        """Wide enough for the drives between the places; without any, the world."""
        if lonlat is None:
            return cls(-180, -90, 180, 90)
        frame = Frame.around(lonlat)
        xy = frame.chart(lonlat)
        margin = max(_MARGIN_KM, _MARGIN_SHARE * float(np.ptp(xy, axis=0).max()))
        corners = frame.from_chart(np.array([xy.min(axis=0) - margin, xy.max(axis=0) + margin]))
        return cls(*corners.ravel().tolist())

    def holds(self, lon: Any, lat: Any) -> Any:
        """For numbers or arrays."""
        between = (lon - self.west) % 360 <= self.east - self.west
        return between & (self.south <= lat) & (lat <= self.north)


def check_size(segments: int, most: int = MAX_SEGMENTS) -> None:
    if segments > most:
        message = f"There are over {most:,} street segments. Send a smaller area, or use OSRM."
        refuse_field("too_large", "streets", message)


def streets_of_lines(
    lines: Sequence[BaseGeometry], speed_kmh: Floats, one_way: Ints, use: Ints
) -> Streets:
    """Lines join where they share a point, or one ends on another. A mere crossing is a bridge."""
    parts, line = shapely.get_parts(lines, return_index=True)
    points, part = shapely.get_coordinates(parts, return_index=True)
    check_size(len(points) - len(parts))
    lonlat, node = np.unique(points.round(_DECIMALS), axis=0, return_inverse=True)
    within = part[1:] == part[:-1]
    ends = np.column_stack([node[:-1], node[1:]])[within]
    line = line[part[1:][within]]
    ends = np.where(one_way[line, None] < 0, ends[:, ::-1], ends)
    streets = Streets(lonlat, ends, speed_kmh[line], one_way[line] != 0, use[line].astype(np.int8))

    tips = np.unique(node[np.append(True, ~within) | np.append(~within, True)])
    xy = Frame.around(lonlat).ground(lonlat)
    tree = shapely.STRtree(shapely.linestrings(xy[ends]))
    tip, segment = tree.query(shapely.points(xy[tips]), "dwithin", _JUNCTION_KM)
    apart = (ends[segment] != tips[tip, None]).all(axis=1)
    tip, segment = tips[tip[apart]], segment[apart]
    return streets.split(segment, _along(xy[ends[segment]], xy[tip]), tip)


def main_part(streets: Streets) -> Streets:
    """The longest part in which a van can drive from anywhere to anywhere."""
    first, second = strong_parts(streets.arcs()[0], len(streets.lonlat))[streets.ends.T]
    km = streets.km * (first == second)
    if not km.any():
        refuse_field(
            "invalid_instance", "streets", "No street can be driven there and back. Check oneway."
        )
    longest = np.bincount(first, km).argmax()
    return streets.part((first == longest) & (second == longest))


def strong_parts(arcs: Ints, nodes: int) -> Ints:
    """Numbers the sets of nodes in which each can be reached from every other."""
    graph = coo_array((np.ones(len(arcs), bool), arcs.T), shape=(nodes, nodes))
    return connected_components(graph, connection="strong")[1]


def snap(streets: Streets, lonlat: Floats) -> Snapped:
    """The nearest point where a van may stop. Where none is near, the nearest of any street."""
    frame = Frame.around(streets.lonlat)
    lines, xy = frame.ground(streets.lonlat)[streets.ends], frame.ground(lonlat)
    segment, km = np.zeros(len(xy), np.int64), np.full(len(xy), np.inf)
    may_stop = streets.use != Use.NO_STOPPING
    for choice in (np.flatnonzero(may_stop), np.flatnonzero(~may_stop)):
        far = np.flatnonzero(km > MAX_SNAP_KM)
        if not len(choice) or not len(far):
            continue
        tree = shapely.STRtree(shapely.linestrings(lines[choice]))
        (_, nearest), gap = tree.query_nearest(
            shapely.points(xy[far]), return_distance=True, all_matches=False
        )
        nearer = gap < km[far]
        segment[far[nearer]] = choice[nearest[nearer]]
        km[far[nearer]] = gap[nearer]
    return Snapped(segment, _along(lines[segment], xy), km)


def street_of(streets: Streets, lonlat: Floats) -> Ints:
    """Numbers, for each place, the stretch of street from one junction to the next on which the
    van stops for it."""
    # Ways that are drawn twice, or once for each direction, make no junction.
    links, link = np.unique(np.sort(streets.ends, axis=1), axis=0, return_inverse=True)
    nodes = links.ravel()
    at_bend = np.flatnonzero(np.bincount(nodes)[nodes] == 2)
    joined = at_bend[np.argsort(nodes[at_bend], kind="stable")].reshape(-1, 2) // 2
    stretch = pieces(joined, len(links))[link[snap(streets, lonlat).segment]]
    return np.unique(stretch, return_inverse=True)[1]


def _along(segments: Floats, xy: Floats) -> Floats:
    step = segments[:, 1] - segments[:, 0]
    share = ((xy - segments[:, 0]) * step).sum(axis=1) / np.maximum((step**2).sum(axis=1), 1e-30)
    return np.clip(share, 0, 1)
