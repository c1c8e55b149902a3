"""The districts as shapes that tile the service area."""

from collections.abc import Sequence

import numpy as np
import shapely
from scipy.spatial import KDTree
from shapely.affinity import translate
from shapely.geometry.base import BaseGeometry

from solver.arrays import Bools, Floats, Ints, groups
from solver.geography.cells import Cells, point_set
from solver.geography.projection import Frame

_TIGHT_MARGIN_SHARE = 0.04
_TIGHT_MIN_MARGIN_KM = 0.05
_TIGHT_DECIMALS = 12
_STRAIGHT_DEGREES = 0.05  # a side this long, straight in degrees, bends by under a metre


def district_shapes(cells: Cells, labels: Ints, count: int) -> list[BaseGeometry]:
    """The union of each district's cells, in degrees, for one label a stop.

    The borders between districts are rounded first and then cut the service area into faces.
    Whatever rounding does, faces of one set of lines are valid and tile the area exactly.
    """
    between = cells.borders[labels[cells.pairs[:, 0]] != labels[cells.pairs[:, 1]]]
    area = shapely.transform(cells.area, cells.frame.from_chart)
    area = shapely.clip_by_rect(area, -540, -90, 540, 90)
    lines = shapely.linestrings(cells.frame.from_chart(between.reshape(-1, 2)).reshape(-1, 2, 2))
    grid = 10.0**-cells.decimals
    noded = shapely.union(shapely.multilinestrings(lines), area.boundary, grid_size=grid)
    faces = shapely.get_parts(shapely.polygonize([noded]))
    outside = shapely.area(shapely.intersection(faces, area)) < 0.5 * shapely.area(faces)
    faces = faces[~outside]
    owners = _owners(cells, labels, faces)
    return [for_geojson(shapely.union_all(faces[own]), grid) for own in groups(owners, count)]


def tight_shape(shape: BaseGeometry, customers: Floats) -> BaseGeometry:
    """The part of a district that lies around its customers."""
    if not len(customers):
        return shape
    frame = Frame.around(customers)
    xy = frame.chart(customers)
    margin = max(_TIGHT_MARGIN_SHARE * float(np.ptp(xy, axis=0).max()), _TIGHT_MIN_MARGIN_KM)
    hull = shapely.transform(point_set(xy).convex_hull.buffer(margin, 4), frame.from_chart)
    parts = shapely.get_parts(shape.intersection(for_geojson(hull, 10.0**-_TIGHT_DECIMALS)))
    kept = shapely.dwithin(parts, shapely.multipoints(customers), 1e-7) & (shapely.area(parts) > 0)
    return shapely.orient_polygons(shapely.union_all(parts[kept])) if kept.any() else shape


def locate(shapes: Sequence[BaseGeometry], lonlat: Floats) -> tuple[Ints, Bools]:
    """The shape that holds each point or else is nearest to it, and whether it holds it."""
    labels, inside, _ = locate_with_km(shapes, lonlat)
    return labels, inside


def locate_with_km(shapes: Sequence[BaseGeometry], lonlat: Floats) -> tuple[Ints, Bools, Floats]:
    """And each point's distance from that shape."""
    labels, outside_km = np.full(len(lonlat), -1), np.zeros(len(lonlat))
    shape, point = shapely.STRtree(shapely.points(lonlat)).query(shapes, "intersects")
    labels[point] = shape
    inside = labels >= 0
    if not inside.all():
        # A tree of single sides is far quicker to search than one of whole outlines.
        parts, owner = shapely.get_parts(
            shapely.segmentize(np.array(shapes, object), _STRAIGHT_DEGREES), return_index=True
        )
        rings, part = shapely.get_rings(parts, return_index=True)
        corners, ring = shapely.get_coordinates(rings, return_index=True)
        frame, joined = Frame.around(corners), ring[1:] == ring[:-1]
        km = frame.ground(corners)
        sides = shapely.STRtree(shapely.linestrings(np.stack([km[:-1], km[1:]], axis=1)[joined]))
        points = shapely.points(frame.ground(lonlat[~inside]))
        nearest = sides.nearest(points)
        labels[~inside] = owner[part[ring[1:][joined][nearest]]]
        outside_km[~inside] = shapely.distance(points, sides.geometries[nearest])
    return labels, inside, outside_km


def geographic_order(xy: Floats, labels: Ints, count: int) -> Ints:
    """Each district's rank when the map is read like a page, from the north-west."""
    size = np.bincount(labels, minlength=count)
    x, y = (np.bincount(labels, axis, count) / size for axis in xy.T)
    row = np.argsort(np.lexsort((x, -y))) // np.ceil(np.sqrt(count))
    return np.argsort(np.lexsort((-y, x, row)))


def _owners(cells: Cells, labels: Ints, faces: np.ndarray) -> Ints:
    """The district of each face. A sliver with no stop joins the face it shares most with."""
    inner = cells.frame.chart(shapely.get_coordinates(shapely.point_on_surface(faces)))
    nearest = KDTree(cells.sites, balanced_tree=False).query(inner)[1]
    owners = labels[nearest]
    settled = shapely.intersects_xy(faces, *cells.frame.from_chart(cells.sites[nearest]).T)
    tree = shapely.STRtree(faces)
    for sliver in np.flatnonzero(~settled):
        beside = tree.query(faces[sliver])
        beside = beside[settled[beside]]
        shared = shapely.length(shapely.intersection(faces[beside], faces[sliver]))
        if shared.any() and not _holds_a_stop(cells, faces[sliver]):
            owners[sliver] = owners[beside[shared.argmax()]]
    return np.asarray(owners)


def _holds_a_stop(cells: Cells, face: BaseGeometry) -> bool:
    return bool(shapely.intersects_xy(face, *cells.frame.from_chart(cells.sites).T).any())


def for_geojson(shape: BaseGeometry, grid: float) -> BaseGeometry:
    """Cut at the antimeridian, and wound as RFC 7946 asks."""
    if shape.is_empty:
        return shapely.Polygon()
    west, _, east, _ = shape.bounds
    if west < -180 or east > 180:
        world = shapely.box(-180, -90, 180, 90)
        turns = [translate(shape, turn) for turn in (-360, 0, 360)]
        parts = shapely.get_parts(shapely.intersection(turns, world, grid_size=grid))
        shape = shapely.union_all(parts[shapely.area(parts) > 0])
    return shapely.orient_polygons(shape)
