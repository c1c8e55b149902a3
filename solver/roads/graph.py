"""Streets as a graph of minutes with some places on it, and the lines of drives over it."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import dijkstra

from solver.arrays import Floats, Ints
from solver.geography.projection import Frame, wrap
from solver.roads.patches import patches
from solver.roads.streets import Streets, Use, snap, strong_parts

_INSTANT = 1e-9  # minutes; a sparse matrix would lose an arc of 0
_LEGS_AT_ONCE = 256
_FIRST_REACH_MINUTES = 1
_MANY_LEGS = 8  # a node at which so many end, such as a depot, gets one search for them all


class Roads:
    """The van stops on the street, and the rest of the way to a place is a walk.

    Streets that are for destinations only, and whatever lies behind them, are in the graph twice:
    once to drive out of, and once to drive into. No path leads into them and out again. So a
    drive from place a to place b runs from node `starts[a]` to node `ends[b]`.
    """

    def __init__(self, streets: Streets, lonlat: Floats, speed_kmh: float) -> None:
        self.streets, self.starts = _with_nodes_at(streets, lonlat)
        arcs, segment = self.streets.arcs()
        speed = np.nan_to_num(self.streets.speed_kmh, nan=speed_kmh)
        minutes = np.maximum(60 * self.streets.km / speed, _INSTANT)[segment]

        size = len(self.streets.lonlat)
        through = self.streets.use[segment] != Use.DESTINATION
        part = strong_parts(arcs[through], size)
        local = part != np.bincount(part).argmax()
        inward = np.where(local, size + np.cumsum(local) - 1, np.arange(size))
        from_local, to_local = local[arcs.T]
        outward = from_local | (through & ~to_local)
        # A van that has not left its own local streets arrives too.
        arriving = np.column_stack([self.starts, inward[self.starts]])

        self.ends = inward[self.starts]
        self.lonlat = np.vstack([self.streets.lonlat, self.streets.lonlat[local]])
        self.graph = shortest_arcs(
            np.vstack([arcs[outward], inward[arcs[to_local]], arriving]),
            np.concatenate([minutes[outward], minutes[to_local], np.full(len(arriving), _INSTANT)]),
            len(self.lonlat),
        )

    def lines(self, tours: list[Ints]) -> list[Floats]:
        """The positions along each tour of places."""
        legs = [
            list(zip(self.starts[tour[:-1]].tolist(), self.ends[tour[1:]].tolist(), strict=True))
            for tour in tours
        ]
        paths = self._paths({leg for own in legs for leg in own})
        lines = []
        for own in legs:
            line = self.lonlat[np.concatenate([paths[leg] for leg in own])]
            moves = np.append(True, (line[1:] != line[:-1]).any(axis=1))
            lines.append(line[moves] if moves.sum() > 1 else line[[0, 0]])
        return lines

    def _paths(self, legs: set[tuple[int, int]]) -> dict[tuple[int, int], Ints]:
        """The nodes of the shortest path for each pair of a start and an end."""
        pairs = np.array(sorted(legs)).reshape(-1, 2)
        popular = np.bincount(pairs[:, 1])[pairs[:, 1]] >= _MANY_LEGS
        xy = Frame.around(self.lonlat).ground(self.lonlat)
        paths = dict(_shortest_paths(self.graph, xy, pairs[~popular]))
        backwards = _shortest_paths(self.graph.T.tocsr(), xy, pairs[popular, ::-1])
        return paths | {(start, end): path[::-1] for (end, start), path in backwards}


def shortest_arcs(arcs: Ints, minutes: Floats, size: int) -> csr_array:
    """Of parallel arcs the shortest stands, where a sparse matrix would add them up."""
    proper = arcs[:, 0] != arcs[:, 1]
    key = arcs[proper].astype(np.int64) @ (size, 1)
    order = np.argsort(key, kind="stable")
    first = np.flatnonzero(np.diff(key[order], prepend=-1))
    shortest = np.minimum.reduceat(minutes[proper][order], first)
    return coo_array((shortest, np.divmod(key[order[first]], size)), shape=(size, size)).tocsr()


def _with_nodes_at(streets: Streets, lonlat: Floats) -> tuple[Streets, Ints]:
    """And the node at which the van stops for each place."""
    segment, along, _ = snap(streets, lonlat)
    # Places at one point share a node, or on a one-way street one would be a block behind.
    _, first, same = np.unique(
        segment + 1j * along.round(9), return_index=True, return_inverse=True
    )
    segment, along = segment[first], along[first]
    nodes = streets.ends[segment, (along > 0.5).astype(int)]
    between = (along > 0) & (along < 1)
    segment, along = segment[between], along[between]
    nodes[between] = len(streets.lonlat) + np.arange(len(segment))
    a, b = streets.lonlat[streets.ends[segment].T]
    added = wrap(a + along[:, None] * wrap(b - a))
    grown = streets._replace(lonlat=np.vstack([streets.lonlat, added]))
    return grown.split(segment, along, nodes[between]), nodes[same]


def _shortest_paths(
    graph: csr_array, xy: Floats, pairs: Ints
) -> Iterator[tuple[tuple[int, int], Ints]]:
    """Every search costs time in proportion to its graph, and most legs are short. So legs that
    start near each other are looked for in the part within reach, and the reach grows."""
    reach = _FIRST_REACH_MINUTES
    while len(pairs):
        found = np.zeros(len(pairs), bool)
        for own in patches(xy[pairs[:, 0]], _LEGS_AT_ONCE):
            for k, path in _paths_within(graph, pairs[own], reach):
                found[own[k]] = True
                yield (int(path[0]), int(path[-1])), path
        pairs = pairs[~found]
        reach *= 4


def _paths_within(graph: csr_array, pairs: Ints, reach: float) -> Iterator[tuple[int, Ints]]:
    """For the pairs that are no farther apart than `reach`: the row, and the path."""
    near = np.isfinite(dijkstra(graph, indices=np.unique(pairs[:, 0]), min_only=True, limit=reach))
    nodes = np.flatnonzero(near)
    part = graph[nodes][:, nodes]
    wanted = defaultdict(list)
    for k in np.flatnonzero(near[pairs[:, 1]]).tolist():
        start, end = np.searchsorted(nodes, pairs[k]).tolist()
        wanted[start].append((k, end))
    for start, ends in wanted.items():
        minutes, before = dijkstra(part, indices=start, return_predecessors=True, limit=reach)
        for k, end in ends:
            if np.isfinite(minutes[end]):
                path = [end]
                while path[-1] != start:
                    path.append(before[path[-1]])
                yield k, nodes[path[::-1]]
