"""Mends boundary polygons into a coverage: no overlaps, and borders that neighbours share exactly.

The work is done in degrees, so that a border that needs no mending keeps its coordinates.
"""

from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from solver.arrays import Bools, Floats, Ints
from solver.geography.projection import KM_PER_DEGREE, Frame

Polygons = NDArray[Any]  # of valid Polygons and MultiPolygons

# A gap is narrow, and is closed, up to this share of a typical polygon's width, and this many
# degrees (55 m). Anything wider is a lake, a river or land that was left out on purpose.
_GAP_SHARE = 0.025
_WIDEST_GAP = 5e-4
# Corners closer than this share of a narrow gap are one corner. It is above the noise of a buffer.
_SNAP_SHARE = 0.02
# A notch in the outer border counts as a gap once its outline is this many gaps long.
_NOTCH_GAPS = 8
# Polygons that overlap by more than this share of their area are catchments, not tiles.
_MOST_OVERLAP = 0.2
_LARGE_BUILDING_KM2 = 0.01


class Coverage(NamedTuple):
    shapes: Polygons  # empty where nothing was left of a polygon
    trimmed: Bools  # lost land that another polygon had too
    widened: Bools  # gained a gap beside it


def mend_coverage(polygons: Polygons) -> Coverage:
    """An overlap goes to the smaller polygon, so an enclave survives a missing hole around it."""
    gap = narrow_gap(polygons)
    snap = _SNAP_SHARE * gap
    shapes = polygons
    if not shapely.coverage_is_valid(shapes, gap_width=snap):
        shapes = _cleaned(shapes, snap)
        # Sharp corners fail that check too. If snapping joined nothing, it was not needed.
        if shapely.coverage_is_valid(polygons) and _shores(shapes) == _shores(polygons):
            shapes = polygons
    gaps = _narrow_gaps(shapes, gap)
    if len(gaps):
        shapes = _cleaned(_grown_into(shapes, gaps, gap), snap)
    shapes = _without_crumbs(shapes, polygons, gap)

    changed = ~shapely.equals_exact(polygons, shapes)
    trimmed = np.zeros(len(polygons), bool)
    widened = np.zeros(len(polygons), bool)
    before, after = polygons[changed], shapes[changed]
    trimmed[changed] = shapely.area(shapely.difference(before, after)) > snap**2
    widened[changed] = shapely.area(shapely.difference(after, before)) > snap**2
    return Coverage(shapes, trimmed, widened)


def narrow_gap(polygons: Polygons) -> float:
    """The width of the widest gap that is closed, in degrees."""
    return min(_GAP_SHARE * float(np.sqrt(np.median(shapely.area(polygons)))), _WIDEST_GAP)


def are_tiles(polygons: Polygons) -> bool:
    """Whether the polygons divide land among them, as towns do and buildings do not."""
    count = len(polygons)
    first, second = shapely.STRtree(polygons).query(polygons, "dwithin", narrow_gap(polygons))
    near = coo_matrix((np.ones(len(first)), (first, second)), (count, count))
    _, piece = connected_components(near)
    piece_sizes = np.bincount(piece)[piece]
    km2 = np.median(shapely.area(polygons)) * KM_PER_DEGREE**2
    mostly_one_piece = piece_sizes.max() > max(count / 2, 1)
    large_with_neighbours = km2 > _LARGE_BUILDING_KM2 and np.mean(piece_sizes > 1) >= 0.5
    if not mostly_one_piece and not large_with_neighbours:
        return False
    overlap = 1 - shapely.union_all(polygons).area / shapely.area(polygons).sum()
    return bool(overlap <= _MOST_OVERLAP)


def nearest_polygon(polygons: Polygons, lonlat: Floats) -> tuple[Ints, Floats]:
    """The polygon that holds each position or else is nearest, and the kilometres to it."""
    found = np.full(len(lonlat), -1)
    km = np.zeros(len(lonlat))
    holders, held = shapely.STRtree(shapely.points(lonlat)).query(polygons, "intersects")
    found[held] = holders
    outside = np.flatnonzero(found < 0)
    if len(outside):
        frame = Frame.around(lonlat[outside])
        tree = shapely.STRtree(shapely.transform(polygons, frame.ground))
        (_, found[outside]), km[outside] = tree.query_nearest(
            shapely.points(frame.ground(lonlat[outside])), return_distance=True, all_matches=False
        )
    return found, km


def _cleaned(polygons: Polygons, snap: float) -> Polygons:
    with np.errstate(invalid="ignore"):
        return shapely.coverage_clean(
            polygons, gap_width=snap, snapping_distance=snap, merge_strategy="min_area"
        )


def _shores(coverage: Polygons) -> int:
    """How many rings bound the land."""
    return len(shapely.get_rings(shapely.get_parts(shapely.union_all(coverage))))


def _narrow_gaps(coverage: Polygons, gap: float) -> Polygons:
    """The narrow strips between two polygons, whether land encloses them or not."""
    land = shapely.union_all(coverage)
    closed = land.buffer(gap / 2, join_style="mitre").buffer(-gap / 2, join_style="mitre")
    strips = shapely.get_parts(shapely.difference(_valid(closed), land))
    snap = _SNAP_SHARE * gap
    strips = strips[~shapely.is_empty(shapely.buffer(strips, -snap / 4))]

    strip, _ = shapely.STRtree(coverage).query(strips, "dwithin", snap)
    strips = strips[np.bincount(strip, minlength=len(strips)) > 1]
    outlines = shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(land)))
    filled = shapely.union_all(outlines)
    shapely.prepare(filled)
    enclosed = shapely.intersects(filled, shapely.point_on_surface(strips))
    return strips[enclosed | (shapely.length(strips) > _NOTCH_GAPS * gap)]


def _grown_into(coverage: Polygons, gaps: Polygons, gap: float) -> Polygons:
    """Each polygon takes the gaps within its reach. Those on two sides of one then overlap."""
    grown = coverage.copy()
    tree = shapely.STRtree(gaps)
    for k in np.unique(tree.query(coverage, "dwithin", _SNAP_SHARE * gap)[0]):
        reach = coverage[k].buffer(gap, join_style="mitre", mitre_limit=2)
        # One gap may run through the whole map. Clipping to a box first is far cheaper.
        near = _valid(shapely.clip_by_rect(gaps[tree.query(reach)], *reach.buffer(gap).bounds))
        taken = shapely.get_parts(shapely.intersection(near, reach))
        taken = taken[(shapely.area(taken) > 0) & shapely.dwithin(taken, coverage[k], gap / 100)]
        grown[k] = shapely.union_all([coverage[k], *taken])
    return grown


def _without_crumbs(coverage: Polygons, given: Polygons, gap: float) -> Polygons:
    """A crumb is a thin part that mending cut off, or that hangs by a corner. An islet is none.

    It goes to the polygon that it shares most of its outline with, if there is one.
    """
    shapes = coverage.copy()
    tree = shapely.STRtree(coverage)
    for k in np.flatnonzero(shapely.get_num_geometries(coverage) > 1):
        parts = shapely.get_parts(shapes[k])
        main = parts[shapely.area(parts).argmax()]
        cut_off = ~shapely.covers(parts[:, None], shapely.get_parts(given[k])).any(axis=1)
        cut_off &= len(parts) > shapely.get_num_geometries(given[k])
        thin = shapely.is_empty(shapely.buffer(parts, -gap / 2))
        crumbs = thin & (cut_off | shapely.touches(parts, main)) & (parts != main)
        if crumbs.any():
            shapes[k] = shapely.union_all(parts[~crumbs])
        for crumb in parts[crumbs]:
            near = tree.query(crumb)
            shared = shapely.length(shapely.intersection(shapes[near], crumb))
            if shared.max() > 0:
                taker = near[shared.argmax()]
                shapes[taker] = shapely.union(shapes[taker], crumb)
    return shapes


def _valid(geometry: Any) -> Any:
    return shapely.make_valid(geometry, method="structure", keep_collapsed=False)
