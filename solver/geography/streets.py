"""A street network: snapping places to it, and the shortest drives between them."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import connected_components, dijkstra
from shapely.geometry.base import BaseGeometry

from solver.arrays import Bools, Floats, Ints
from solver.errors import refuse_field
from solver.geography.projection import Frame, great_circle_km, wrap

MAX_SEGMENTS = 1_000_000
MAX_SNAP_KM = 0.5

_JUNCTION_KM = 0.0005  # a line that ends this near another joins it
_DECIMALS = 7
_INSTANT = 1e-9  # minutes; a sparse matrix would lose an arc of 0
_CONTRACTIONS = 30
_MAX_CONTRACTED_ARCS = 6
_CELLS_AT_ONCE = 5_000_000


class Streets(NamedTuple):
    """Straight segments between nodes."""

    lonlat: Floats  # (nodes, 2)
    ends: Ints  # (segments, 2)
    speed_kmh: Floats  # NaN where the job's speed holds
    one_way: Bools  # from the first end to the second


class Snapped(NamedTuple):
    segment: Ints
    along: Floats  # from 0 at the segment's first end to 1
    km: Floats  # from the place


def check_size(segments: int) -> None:
    if segments > MAX_SEGMENTS:
        message = (
            f"There are over {MAX_SEGMENTS:,} street segments. Send a smaller area, or use OSRM."
        )
        refuse_field("too_large", "streets", message)


def streets_of_lines(lines: Sequence[BaseGeometry], speed_kmh: Floats, one_way: Ints) -> Streets:
    """Lines join where they share a point, or one ends on another. A mere crossing is a bridge."""
    parts, line = shapely.get_parts(lines, return_index=True)
    points, part = shapely.get_coordinates(parts, return_index=True)
    check_size(len(points) - len(parts))
    lonlat, node = np.unique(points.round(_DECIMALS), axis=0, return_inverse=True)
    within = part[1:] == part[:-1]
    ends, line = np.column_stack([node[:-1], node[1:]])[within], line[part[1:][within]]
    ends = np.where(one_way[line, None] < 0, ends[:, ::-1], ends)
    streets = Streets(lonlat, ends, speed_kmh[line], one_way[line] != 0)

    tips = np.unique(node[np.append(True, ~within) | np.append(~within, True)])
    xy = Frame.around(lonlat).ground(lonlat)
    tip, segment = shapely.STRtree(shapely.linestrings(xy[ends])).query(
        shapely.points(xy[tips]), "dwithin", _JUNCTION_KM
    )
    apart = (ends[segment] != tips[tip, None]).all(axis=1)
    tip, segment = tips[tip[apart]], segment[apart]
    return _split(streets, segment, _along(xy[ends[segment]], xy[tip]), tip)


def main_part(streets: Streets) -> Streets:
    """The longest part in which a van can drive from anywhere to anywhere."""
    part = connected_components(
        _graph(*_arcs(streets, 1), len(streets.lonlat)), connection="strong"
    )[1][streets.ends]
    km = _km(streets) * (part[:, 0] == part[:, 1])
    if not km.any():
        refuse_field(
            "invalid_instance", "streets", "No street can be driven there and back. Check oneway."
        )
    kept = (part == np.bincount(part[:, 0], km).argmax()).all(axis=1)
    nodes, ends = np.unique(streets.ends[kept], return_inverse=True)
    return Streets(
        streets.lonlat[nodes], ends.reshape(-1, 2), streets.speed_kmh[kept], streets.one_way[kept]
    )


def snap(streets: Streets, lonlat: Floats) -> Snapped:
    frame = Frame.around(streets.lonlat)
    segments, xy = frame.ground(streets.lonlat)[streets.ends], frame.ground(lonlat)
    tree = shapely.STRtree(shapely.linestrings(segments))
    (_, segment), km = tree.query_nearest(
        shapely.points(xy), return_distance=True, all_matches=False
    )
    return Snapped(segment, _along(segments[segment], xy), km)


class Roads:
    """Streets with a node at each of some places. The van stops there; the rest is a walk."""

    def __init__(self, streets: Streets, lonlat: Floats, speed_kmh: float) -> None:
        segment, along, _ = snap(streets, lonlat)
        a, b = streets.lonlat[streets.ends[segment].T]
        step = wrap(b - a)
        added = len(streets.lonlat) + np.arange(len(lonlat))
        # Places at one point share a node, or on a one-way street one would be a block behind.
        _, first, same = np.unique(
            segment + 1j * along.round(9), return_index=True, return_inverse=True
        )
        at_end = (along <= 0) | (along >= 1)
        self.nodes = np.where(at_end, streets.ends[segment, (along >= 1) * 1], added[first][same])
        new = first[~at_end[first]]
        grown = streets._replace(
            lonlat=np.vstack([streets.lonlat, wrap(a + along[:, None] * step)])
        )
        self.streets = _split(grown, segment[new], along[new], added[new])
        self.graph = _graph(*_arcs(self.streets, speed_kmh), len(self.streets.lonlat))

    def minutes(self, report: Callable[[float], None]) -> Floats:
        """Between all the places. `report` is told the share that is done."""
        graph, nodes = _contracted(self.graph, self.nodes)
        matrix, step = (
            np.empty((len(nodes),) * 2, np.float32),
            max(_CELLS_AT_ONCE // graph.shape[0], 1),
        )
        for first in range(0, len(nodes), step):
            report(first / len(nodes))
            matrix[first : first + step] = dijkstra(graph, indices=nodes[first : first + step])[
                :, nodes
            ]
        return matrix

    def lines(self, tours: list[Ints], limits: list[Floats]) -> list[Floats]:
        """The positions along each tour of places. No leg takes longer than its limit."""
        wanted: dict[int, dict[int, float]] = defaultdict(dict)
        visits = [self.nodes[places].tolist() for places in tours]
        for nodes, own in zip(visits, limits, strict=True):
            for (start, end), limit in zip(pairwise(nodes), own.tolist(), strict=True):
                wanted[start][end] = limit
        legs = {}
        for start, ends in wanted.items():
            before = dijkstra(
                self.graph, indices=start, return_predecessors=True, limit=max(ends.values())
            )[1]
            for end in ends:
                leg = [end]
                while leg[-1] != start:
                    leg.append(before[leg[-1]])
                legs[start, end] = leg[-2::-1]
        lines = (
            [nodes[0], *chain.from_iterable(map(legs.__getitem__, pairwise(nodes)))]
            for nodes in visits
        )
        return [self.streets.lonlat[line + line[: len(line) < 2]] for line in lines]


def _km(streets: Streets) -> Floats:
    return great_circle_km(*streets.lonlat[streets.ends.T])


def _along(segments: Floats, xy: Floats) -> Floats:
    step = segments[:, 1] - segments[:, 0]
    return np.clip(
        ((xy - segments[:, 0]) * step).sum(1) / np.maximum((step**2).sum(1), 1e-30), 0, 1
    )


def _split(streets: Streets, segment: Ints, along: Floats, nodes: Ints) -> Streets:
    """Leads each of `segment` through its node."""
    count = len(streets.ends)
    owner = np.concatenate([np.arange(count), segment, np.arange(count)])
    order = np.lexsort((np.concatenate([np.full(count, -1), along, np.full(count, 2)]), owner))
    path, owner = (
        np.concatenate([streets.ends[:, 0], nodes, streets.ends[:, 1]])[order],
        owner[order],
    )
    within = owner[1:] == owner[:-1]
    ends, owner = np.column_stack([path[:-1], path[1:]])[within], owner[1:][within]
    return Streets(streets.lonlat, ends, streets.speed_kmh[owner], streets.one_way[owner])


def _arcs(streets: Streets, speed_kmh: float) -> tuple[Ints, Floats]:
    minutes = np.maximum(
        60 * _km(streets) / np.nan_to_num(streets.speed_kmh, nan=speed_kmh), _INSTANT
    )
    back = ~streets.one_way
    return np.vstack([streets.ends, streets.ends[back, ::-1]]), np.append(minutes, minutes[back])


def _graph(arcs: Ints, minutes: Floats, size: int) -> csr_array:
    """Of parallel arcs the shortest stands, where a sparse matrix would add them up."""
    order = np.argsort(minutes, kind="stable")
    order = order[arcs[order, 0] != arcs[order, 1]]
    kept = order[np.unique(arcs[order].astype(np.int64) @ (size, 1), return_index=True)[1]]
    return coo_array((minutes[kept], arcs[kept].T), shape=(size, size)).tocsr()


def _contracted(graph: csr_array, kept: Ints) -> tuple[csr_array, Ints]:
    """A smaller graph with the same times between `kept`: bends and dead ends are bridged over."""
    size, random = graph.shape[0], np.random.default_rng(0)
    for _ in range(_CONTRACTIONS):
        arcs = graph.tocoo()
        (start, end), minutes = arcs.coords, arcs.data
        degree = np.bincount(start, minlength=size) + np.bincount(end, minlength=size)
        gone = (degree > 0) & (degree <= _MAX_CONTRACTED_ARCS)
        gone[kept] = False
        rank, both = degree + random.random(size), gone[start] & gone[end]
        gone[np.where(rank[start] > rank[end], start, end)[both]] = False  # no two adjacent
        if gone.sum() < 0.01 * np.count_nonzero(degree):
            break
        entering, stays = np.flatnonzero(gone[end]), ~gone[start] & ~gone[end]
        exits = np.diff(graph.indptr)[end[entering]]
        leaving = np.repeat(graph.indptr[end[entering] + 1] - np.cumsum(exits), exits) + np.arange(
            exits.sum()
        )
        entering = entering.repeat(exits)
        pairs = np.column_stack(
            [np.append(start[stays], start[entering]), np.append(end[stays], end[leaving])]
        )
        graph = _graph(pairs, np.append(minutes[stays], minutes[entering] + minutes[leaving]), size)
    left = np.union1d(np.flatnonzero(np.diff(graph.indptr)), kept)
    return graph[left][:, left], np.searchsorted(left, kept)
