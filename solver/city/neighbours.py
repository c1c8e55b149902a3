"""Which stops are neighbours: the graph that contiguity is judged on."""

import numpy as np
import shapely

from solver.arrays import Bools, Floats, Ints
from solver.city.road_times import places_of_nodes
from solver.city.travel import Travel
from solver.errors import Notice
from solver.geography.cells import Cells, inner_edges, triangulate
from solver.geography.graphs import bridges
from solver.geography.projection import Frame
from solver.instance import Instance

# A passage between two cells must be this many rounding steps wide to survive rounding.
_MIN_PASSAGE = 8
# A detour is a drive of this many times the straight line, plus these minutes. The straight line
# is timed at the pace of the quarter of the pairs that are joined most directly.
_DETOUR, _DETOUR_MINUTES, _DIRECT_SHARE = 4, 1.5, 0.25


def edge_neighbours(instance: Instance, cells: Cells) -> tuple[Ints, list[Notice]]:
    """The pairs of stops that the instance's edges join, made into one piece."""
    stops = np.sort(places_of_nodes(instance)[instance.edges], axis=1) - len(instance.depots)
    given = np.unique(stops[(stops[:, 0] >= 0) & (stops[:, 0] < stops[:, 1])], axis=0)
    added = bridges(given, cells.pairs, cells.km(cells.pairs), len(cells.sites))
    if not len(added):
        return given, []
    names = [[instance.ids[k] for k in pair] for pair in instance.stops.first_customer[added[:5]]]
    message = (
        f"The edges leave the customers in {len(added) + 1} pieces, so each piece was joined "
        f"to its nearest neighbour, for example {', '.join(' to '.join(two) for two in names)}."
    )
    return np.vstack([given, added]), [Notice(code="pieces_joined", message=message)]


def cell_neighbours(instance: Instance, cells: Cells) -> Ints:
    """Stops whose cells share a border on the ground, and also as drawn.

    Cells are drawn on the chart, which is slightly stretched, so the two differ where four
    stops are nearly on one circle. Needing both keeps a contiguous district one polygon.
    """
    count = len(cells.sites)
    on_ground, _ = inner_edges(triangulate(cells.frame.ground(instance.stops.lonlat))[1], count)
    width = _passage_km(cells)
    kept = (width > _MIN_PASSAGE * cells.precision_km) & np.isin(
        cells.pairs @ (count, 1), on_ground @ (count, 1)
    )
    open_ = _on_the_same_land(instance, cells) & ((width > 0) | (instance.area is None))
    pairs = cells.pairs[kept & open_]
    return np.vstack([pairs, bridges(pairs, cells.pairs[open_], -width[open_], count)])


def _on_the_same_land(instance: Instance, cells: Cells) -> Bools:
    """For each of `cells.pairs`: no barrier is between them, and they are on one part of the
    area."""
    same = ~across_barriers(instance, cells.frame, cells.sites, cells.pairs)
    if len(parts := shapely.get_parts(cells.area)) > 1:
        part = shapely.STRtree(parts).nearest(shapely.points(cells.sites))[cells.pairs]
        same &= part[:, 0] == part[:, 1]
    return same


def across_barriers(instance: Instance, frame: Frame, sites: Floats, pairs: Ints) -> Bools:
    """Whether a barrier lies on the straight line between each pair of `sites`."""
    across = np.zeros(len(pairs), bool)
    if instance.barriers and len(pairs):
        between = shapely.STRtree(shapely.linestrings(sites[pairs]))
        barriers = shapely.transform(instance.barriers, frame.chart)
        across[between.query(barriers, "intersects")[1]] = True
    return across


def without_detours(pairs: Ints, sites: Floats, travel: Travel) -> Ints:
    """Drops the pairs whose drive, the shorter way, is far longer than their straight line."""
    if not len(pairs):
        return pairs
    km = np.linalg.norm(sites[pairs[:, 0]] - sites[pairs[:, 1]], axis=1)
    here, there = travel.stops[pairs.T]
    minutes = np.minimum(travel.minutes(here, there), travel.minutes(there, here))
    pace = np.quantile(minutes / km, _DIRECT_SHARE)
    kept = pairs[minutes <= _DETOUR * pace * km + _DETOUR_MINUTES]
    return np.vstack([kept, bridges(kept, pairs, minutes, len(sites))])


def _passage_km(cells: Cells) -> Floats:
    """The width of each border inside the service area, as seen from the stops beside it."""
    ends = cells.borders.copy()
    shapely.prepare(cells.area)
    leaves = ~shapely.contains_xy(cells.area, ends[..., 0], ends[..., 1]).all(axis=1)
    if cells.area.area < 0.999 * cells.area.convex_hull.area:
        shapely.prepare(outline := cells.area.boundary)
        leaves |= shapely.intersects(outline, shapely.linestrings(ends))
    inside = shapely.intersection(shapely.linestrings(ends[leaves]), cells.area)
    parts, border = shapely.get_parts(inside, return_index=True)
    order = np.argsort(shapely.length(parts))  # of a border in several parts, the longest counts
    order = order[shapely.length(parts[order]) > 0]
    clipped = np.zeros((len(inside), 2, 2))
    for end in (0, -1):
        clipped[border[order], end] = shapely.get_coordinates(shapely.get_point(parts[order], end))
    ends[leaves] = clipped
    rays = ends - cells.sites[cells.pairs[:, 0], None]
    doubled_area = np.abs(rays[:, 0, 0] * rays[:, 1, 1] - rays[:, 0, 1] * rays[:, 1, 0])
    return np.asarray(doubled_area / np.maximum(np.linalg.norm(rays, axis=2).max(axis=1), 1e-12))
