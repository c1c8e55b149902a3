"""Which stops are neighbours: the graph that contiguity is judged on."""

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components, minimum_spanning_tree

from solver.arrays import Floats, Ints
from solver.errors import Notice
from solver.geography.cells import Cells, inner_edges, triangulate
from solver.geography.travel import places_of_nodes
from solver.instance import Instance

# A passage between two cells must be this many rounding steps wide to survive rounding.
_MIN_PASSAGE = 8


def find_neighbours(instance: Instance, cells: Cells) -> tuple[Ints, list[Notice]]:
    """Pairs of stops, lower first, that join all the stops into one piece."""
    if instance.edges is None:
        return _cell_neighbours(instance, cells), []
    places = np.sort(places_of_nodes(instance)[instance.edges], axis=1)
    given = np.unique(places[(places[:, 0] > 0) & (places[:, 0] < places[:, 1])] - 1, axis=0)
    km = np.linalg.norm(np.diff(cells.sites[cells.pairs], axis=1)[:, 0], axis=1)
    added = bridges(given, cells.pairs, km, len(cells.sites))
    if not len(added):
        return given, []
    names = [[instance.ids[k] for k in pair] for pair in instance.stops.first_customer[added[:5]]]
    message = (
        f"The edges leave the customers in {len(added) + 1} pieces, so each piece was joined "
        f"to its nearest neighbour, for example {', '.join(' to '.join(two) for two in names)}."
    )
    return np.vstack([given, added]), [Notice(code="pieces_joined", message=message)]


def pieces(pairs: Ints, count: int) -> Ints:
    """Numbers the connected pieces of `count` stops."""
    graph = coo_array((np.ones(len(pairs), bool), pairs.T), shape=(count, count))
    return np.asarray(connected_components(graph, directed=False)[1])


def count_pieces(pairs: Ints, district: Ints, stop: Ints, districts: int) -> Ints:
    """How many pieces each district is in, given each district's stops. They may share a stop."""
    visits, stops = len(stop), int(stop.max()) + 1
    at = coo_array((np.ones(visits, bool), (np.arange(visits), stop)), shape=(visits, stops))
    beside = coo_array((np.ones(len(pairs), bool), pairs.T), shape=(stops, stops))
    joined = np.transpose((at @ beside @ at.T).nonzero())
    piece = pieces(joined[district[joined[:, 0]] == district[joined[:, 1]]], visits)
    return np.bincount(district[np.unique(piece, return_index=True)[1]], minlength=districts)


def _cell_neighbours(instance: Instance, cells: Cells) -> Ints:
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
    return np.vstack([cells.pairs[kept], bridges(cells.pairs[kept], cells.pairs, -width, count)])


def _passage_km(cells: Cells) -> Floats:
    """The width of each border inside the service area, as seen from the stops beside it."""
    ends = cells.borders.copy()
    shapely.prepare(cells.area)
    leaves = ~shapely.contains_xy(cells.area, ends[..., 0], ends[..., 1]).all(axis=1)
    inside = shapely.intersection(shapely.linestrings(ends[leaves]), cells.area)
    is_line = (shapely.get_type_id(inside) == shapely.GeometryType.LINESTRING) & (
        shapely.length(inside) > 0
    )
    clipped = np.zeros((len(inside), 2, 2))
    for end in (0, -1):
        clipped[is_line, end] = shapely.get_coordinates(shapely.get_point(inside[is_line], end))
    ends[leaves] = clipped
    rays = ends - cells.sites[cells.pairs[:, 0], None]
    doubled_area = np.abs(rays[:, 0, 0] * rays[:, 1, 1] - rays[:, 0, 1] * rays[:, 1, 0])
    return np.asarray(doubled_area / np.maximum(np.linalg.norm(rays, axis=2).max(axis=1), 1e-12))


def bridges(pairs: Ints, candidates: Ints, cost: Floats, count: int) -> Ints:
    """The cheapest candidates that join the pieces which `pairs` leave."""
    piece = pieces(pairs, count)
    ranked = candidates[np.argsort(cost, kind="stable")]
    ranked = ranked[piece[ranked[:, 0]] != piece[ranked[:, 1]]]
    if not len(ranked):
        return ranked
    links, first = np.unique(np.sort(piece[ranked], axis=1), axis=0, return_index=True)
    tree = minimum_spanning_tree(coo_array((first + 1.0, links.T), shape=(piece.max() + 1,) * 2))
    return np.asarray(ranked[tree.data.astype(int) - 1])
