"""The Voronoi cells of the stops, held as the borders between them."""

from dataclasses import dataclass

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from solver.arrays import Floats, Ints
from solver.geography.projection import KM_PER_DEGREE, Frame

_MARGIN_SHARE = 0.02
_MIN_MARGIN_KM = 0.1
_NUDGES = (0, 1e-13, 1e-11, 1e-9)


@dataclass(frozen=True, eq=False)
class Cells:
    """All coordinates are on `frame`'s chart."""

    frame: Frame
    sites: Floats  # (stops, 2)
    area: BaseGeometry  # the service area
    pairs: Ints  # (borders, 2): the stops on the two sides of each border, lower first
    borders: Floats  # (borders, 2, 2): its ends, which may lie outside the area
    decimals: int  # of a degree; enough to keep the two nearest stops apart

    def km(self, pairs: Ints) -> Floats:
        return np.linalg.norm(self.sites[pairs[:, 0]] - self.sites[pairs[:, 1]], axis=1)

    @property
    def precision_km(self) -> float:
        return float(KM_PER_DEGREE * 10.0**-self.decimals)


def voronoi_cells(lonlat: Floats, given_area: BaseGeometry | None = None) -> Cells:
    """The cells of distinct places, inside the area, or else their convex hull with a small
    margin."""
    frame = Frame.around(lonlat)
    sites = frame.chart(lonlat)
    margin = max(_MARGIN_SHARE * float(np.ptp(sites, axis=0).max()), _MIN_MARGIN_KM)
    area = point_set(sites).convex_hull.buffer(margin, quad_segs=4)
    if given_area is not None:
        area = shapely.union_all(
            shapely.make_valid(shapely.get_parts(shapely.transform(given_area, frame.chart)))
        )
        margin = float(np.abs(area.bounds).max())

    corners, triangles = triangulate(sites, margin)
    pairs, sides = inner_edges(triangles, len(sites))
    borders = _circumcentres(corners[triangles])[sides]
    spacing = np.linalg.norm(sites[pairs[:, 0]] - sites[pairs[:, 1]], axis=1).min(initial=1)
    decimals = int(np.clip(np.ceil(3 - np.log10(spacing / KM_PER_DEGREE)), 7, 12))
    return Cells(frame, sites, area, pairs, borders, decimals)


def point_set(points: Floats) -> shapely.LineString:
    """Points as one geometry for hulls and meshes, far cheaper to make than a MultiPoint."""
    return shapely.linestrings(np.vstack([points, points[:1]]))


def triangulate(sites: Floats, margin: float = 1) -> tuple[Floats, Ints]:
    """Delaunay triangles of `sites` and four far corners, which follow them in the numbering.

    The corners make every cell finite, and give one site or sites on a line triangles too.
    GEOS is used because Qhull drops a site that is very near another.
    """
    reach = 4 * (float(np.abs(sites).max()) + margin)
    corners = np.vstack([sites, reach * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])])
    for nudge in _NUDGES:
        nudged = corners + reach * nudge * np.random.default_rng(0).normal(size=corners.shape)
        numbered = point_set(np.column_stack([nudged, np.arange(len(corners))]))
        rings = shapely.get_coordinates(shapely.delaunay_triangles(numbered), include_z=True)
        triangles = rings[:, 2].reshape(-1, 4)[:, :3].astype(np.int64)
        # GEOS can leave a flat triangle among sites on a line. Its circle would hold a corner.
        with np.errstate(divide="ignore", invalid="ignore"):
            if (np.abs(_circumcentres(corners[triangles])) < 4 * reach).all():
                break
    return corners, triangles


def inner_edges(triangles: Ints, sites: int) -> tuple[Ints, Ints]:
    """The edges between real sites, and the two triangles beside each."""
    ends = np.sort(triangles[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2), axis=1)
    real = np.flatnonzero(ends[:, 1] < sites)
    twins = real[np.argsort(ends[real, 0] * sites + ends[real, 1])].reshape(-1, 2)
    return ends[twins[:, 0]], twins // 3


def _circumcentres(triangles: Floats) -> Floats:
    # Measured from the corner opposite the longest side, where rounding does the least harm.
    opposite = np.roll(triangles, 1, axis=1) - np.roll(triangles, 2, axis=1)
    first = np.linalg.norm(opposite, axis=2).argmax(axis=1)
    origin, b, c = (triangles[np.arange(len(first)), (first + k) % 3] for k in range(3))
    (bx, by), (cx, cy) = (b - origin).T, (c - origin).T
    b2, c2, cross = bx * bx + by * by, cx * cx + cy * cy, 2 * (bx * cy - by * cx)
    return np.asarray(
        origin + np.column_stack([cy * b2 - by * c2, bx * c2 - cx * b2]) / cross[:, None]
    )
