"""Travel times between more places than a matrix could hold.

Each stop belongs to the cell of the hub that is nearest by road. Times are exact between hubs,
from a stop to the stops of the cells around it, and between a stop and its cell's *gates*: the
depots and the hubs nearby. Any other drive takes the time between the two hubs, corrected at each
end by how much farther the stop is than its hub from the gate that lies most on the way.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from solver.arrays import Bools, Floats, Ints, Records, groups
from solver.geography.projection import Frame
from solver.roads.patches import patches
from solver.roads.tables import TILE_SIDE, Report, Table, full_table, in_parallel, part_of

PLACE = np.dtype([("row", np.int64), ("cell", np.int32), ("slot", np.int32)])
# `leave` and `arrive` are columns in the rows of the two places. Where `arrive` is EXACT, the
# time itself is in the first place's row, at `leave` plus the second place's slot.
CELL_PAIR = np.dtype([("minutes", np.float32), ("leave", np.uint16), ("arrive", np.uint16)])
EXACT = np.iinfo(np.uint16).max

_MIN_CELL_STOPS = 24
_MAX_CELLS, _MAX_STRANDED_CELLS = 3600, 500  # the pairs of so many cells take 134 MB
# A stop is stranded if its round trip to a hub takes this many times a short one, plus so much.
_STRANDED_FACTOR, _STRANDED_MINUTES = 4, 1
_HUBS_TO_CHOOSE_FROM = 8
_GATE_HUBS = 32
_STOPS_BESIDE = 12
_NEAR_STOPS = 300  # the cells around a stop are added until they hold so many


class ClusteredTimes(NamedTuple):
    places: Records  # (places,) PLACE
    pairs: Records  # (cells, cells) CELL_PAIR
    # float32. From a place's `row` on: its corrections for leaving by each gate, those for
    # arriving by each, and the minutes to the stops of the cells around.
    rows: Floats

    def minutes(self, start: Ints | int, end: Ints | int) -> Floats:
        """Between broadcastable arrays of places."""
        a, b = self.places[start], self.places[end]
        pair = self.pairs[a["cell"], b["cell"]]
        exact = pair["arrive"] == EXACT
        first = self.rows[a["row"] + pair["leave"] + exact * b["slot"]].astype(float)
        last = self.rows[b["row"] + np.where(exact, 0, pair["arrive"])]
        return np.where(exact, first, np.maximum(first + pair["minutes"] + last, 0))

    def is_exact(self, start: Ints, end: Ints, depots: int) -> Bools:
        pair = self.pairs[self.places["cell"][start], self.places["cell"][end]]
        return (pair["arrive"] == EXACT) | (start < depots) | (end < depots)


NO_CLUSTERS = ClusteredTimes(
    np.zeros(0, PLACE), np.zeros((0, 0), CELL_PAIR), np.zeros(0, np.float32)
)


class _Patch(NamedTuple):
    hubs: Ints  # the nearest of each stop
    stranded: Ints
    gain: float


class _Cell(NamedTuple):
    near: Ints  # cells, its own first
    rows: Floats  # (places, columns)


def cluster_times(
    table: Table, lonlat: Floats, depots: int, report: Report, side: int = TILE_SIDE
) -> ClusteredTimes:
    """The first `depots` places are depots, and each is a cell of its own. `side` is that of the
    largest table to ask for at once."""
    xy = Frame.around(lonlat[depots:]).ground(lonlat)
    hubs, cell_of = _cells(table, xy, depots, part_of(report, 0, 0.15))
    members, sizes = groups(cell_of, len(hubs)), np.bincount(cell_of)
    beside = _nearest(xy, _STOPS_BESIDE)
    between = full_table(table, hubs, hubs, part_of(report, 0.15, 0.35), side)
    gates = _gates(between, depots)
    pairs = np.zeros(between.shape, CELL_PAIR)
    pairs["minutes"] = between
    backwards = np.ascontiguousarray(between.T)

    def measure(cell: int) -> _Cell:
        own = gates[cell]
        pairs["leave"][cell] = _gates_on_the_way(between, cell, own, depots)
        pairs["arrive"][:, cell] = len(own) + _gates_on_the_way(backwards, cell, own, depots)
        to_gates = table(members[cell], hubs[own])
        from_gates = table(hubs[own], members[cell]).T
        nearest_gates = own[np.argsort((to_gates + from_gates).min(axis=0), kind="stable")]
        near = _near_cells(cell, cell_of[beside[members[cell]]], nearest_gates, sizes)
        to_near = table(members[cell], np.concatenate([members[k] for k in near]))
        leaving, arriving = to_gates - between[cell, own], from_gates - between[own, cell]
        return _Cell(near, np.hstack([leaving, arriving, to_near]))

    cells = in_parallel(measure, range(len(hubs)), part_of(report, 0.35, 1))
    return _packed(cells, members, pairs, first_near_column=2 * gates.shape[1])


def _cells(table: Table, xy: Floats, depots: int, report: Report) -> tuple[Ints, Ints]:
    """The hubs, and each place's cell. A cell keeps to one bank of a river."""
    size = max(_MIN_CELL_STOPS, -(-len(xy) // _MAX_CELLS))
    parts = [depots + rows for rows in patches(xy[depots:], size)]
    hubs = np.array([rows[_middle(xy[rows])] for rows in parts])
    choices = _nearest(xy[hubs], _HUBS_TO_CHOOSE_FROM)

    def assign(part: int) -> _Patch:
        stops, choice = parts[part], hubs[choices[part]]
        round_trips = table(stops, choice) + table(choice, stops).T
        nearest = choices[part][round_trips.argmin(axis=1)]
        return _Patch(nearest, *_stranded(table, stops, round_trips.min(axis=1)))

    found = in_parallel(assign, range(len(parts)), report)
    cell_of = np.arange(len(xy))
    cell_of[np.concatenate(parts)] = depots + np.concatenate([own.hubs for own in found])
    neediest = sorted(found, key=lambda own: -own.gain)[:_MAX_STRANDED_CELLS]
    for stranded in (own.stranded for own in neediest if own.gain):
        cell_of[stranded] = depots + len(hubs)
        hubs = np.append(hubs, stranded[0])
    cell_of[hubs] = depots + np.arange(len(hubs))
    return np.append(np.arange(depots), hubs), cell_of


def _stranded(table: Table, stops: Ints, to_hub: Floats) -> tuple[Ints, float]:
    """The stops of a patch that need a hub of their own, that one first, and the minutes that it
    saves on the round trips `to_hub`. They are across a river or a motorway from all the others."""
    far = to_hub > _STRANDED_FACTOR * np.quantile(to_hub, 0.25) + _STRANDED_MINUTES
    if to_hub[far].sum() <= to_hub.sum() / 2:
        return stops[:0], 0.0
    among = table(stops[far], stops[far])
    savings = np.maximum(to_hub[far] - among - among.T, 0)
    hub = savings.sum(axis=1).argmax()
    if (gain := float(savings[hub].sum())) <= to_hub.sum() / 2:
        return stops[:0], 0.0
    return np.append(stops[far][hub], stops[far][savings[hub] > 0]), gain


def _nearest(xy: Floats, count: int) -> Ints:
    """For each position: itself, and those nearest to it in a straight line."""
    return KDTree(xy).query(xy, 1 + np.arange(min(count, len(xy))))[1]


def _middle(xy: Floats) -> int:
    return int(np.linalg.norm(xy - np.median(xy, axis=0), axis=1).argmin())


def _gates(between: Floats, depots: int) -> Ints:
    """For each cell, the cells of the depots and then those of the nearest hubs."""
    round_trips = between[:, depots:] + between.T[:, depots:]
    count = min(_GATE_HUBS, round_trips.shape[1])
    nearest = np.argpartition(round_trips, count - 1, axis=1)[:, :count]
    return np.hstack([np.tile(np.arange(depots), (len(between), 1)), depots + nearest])


def _gates_on_the_way(between: Floats, cell: int, gates: Ints, depots: int) -> Ints:
    """Towards each cell, the gate whose drive from here shares the most with that cell's."""
    shared = between[cell, gates, None] - between[gates]  # twice that, less a constant
    best = shared.argmax(axis=0)
    best[:depots] = np.arange(depots)
    return best


def _near_cells(cell: int, beside: Ints, nearest_gates: Ints, sizes: Ints) -> Ints:
    """Itself; the cells in `beside`, the commonest first; and then those of the gates."""
    cells, counts = np.unique(beside, return_counts=True)
    ranked = np.concatenate([[cell], cells[np.argsort(-counts, kind="stable")], nearest_gates])
    ranked = ranked[np.sort(np.unique(ranked, return_index=True)[1])]
    return ranked[: 1 + np.searchsorted(np.cumsum(sizes[ranked]), _NEAR_STOPS)]


def _packed(
    cells: Iterable[_Cell], members: list[Ints], pairs: Records, first_near_column: int
) -> ClusteredTimes:
    sizes = np.array([len(own) for own in members])
    places, blocks, row = np.zeros(sizes.sum(), PLACE), [], 0
    for k, (near, rows) in enumerate(cells):
        slots = np.arange(sizes[k])
        places["row"][members[k]] = row + slots * rows.shape[1]
        places["cell"][members[k]] = k
        places["slot"][members[k]] = slots
        pairs["leave"][k, near] = first_near_column + np.cumsum(sizes[near]) - sizes[near]
        pairs["arrive"][k, near] = EXACT
        blocks.append(rows.ravel())
        row += rows.size
    return ClusteredTimes(places, pairs, np.concatenate(blocks))
