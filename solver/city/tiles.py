"""The map as tiles: the instance's unit polygons, or else the cell around each stop."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import shapely
from scipy.spatial import KDTree
from shapely.geometry.base import BaseGeometry

from solver.arrays import Bools, Floats, Ints, groups
from solver.city.neighbours import across_barriers, cell_neighbours, edge_neighbours
from solver.errors import Notice
from solver.geography.cells import inner_edges, triangulate, voronoi_cells
from solver.geography.polygons import district_shapes, for_geojson
from solver.geography.projection import Frame
from solver.instance import Instance, UnitPolygons

_GRID = 1e-9  # degrees


@dataclass(frozen=True, eq=False)
class Tiles:
    lonlat: Floats  # (tiles, 2): a point inside each
    sites: Floats  # the same on a chart, in kilometres
    stop: Ints  # a stop in each tile, or else the nearest
    neighbours: Ints  # (any, 2), lower first: the pairs between which a district may extend
    # Pairs that join all the tiles into one piece, for land that has been cut off.
    crossings: Ints
    crossing_km: Floats
    barred: Bools  # for each crossing: a barrier is in its way
    draw: Callable[
        [Ints, int], list[BaseGeometry]
    ]  # the shapes, from each tile's label and a count
    warnings: list[Notice]


def tile_of_stops(instance: Instance) -> Ints:
    if instance.units is None:
        return np.arange(len(instance.stops.lonlat))
    return instance.units.of_customer[instance.stops.first_customer].astype(np.int64)


def tile_count(instance: Instance) -> int:
    return len(instance.stops.lonlat if instance.units is None else instance.units.ids)


def tiles_of(instance: Instance, cross_barriers: bool) -> Tiles:
    if instance.units is not None:
        return _polygon_tiles(instance, instance.units)
    cells = voronoi_cells(instance.stops.lonlat, instance.area)
    barred = partial(across_barriers, instance, cells.frame, cells.sites)
    warnings: list[Notice] = []
    if instance.edges is None:
        neighbours = cell_neighbours(instance, cells)
    else:
        neighbours, warnings = edge_neighbours(instance, cells)
        if not cross_barriers:
            neighbours = neighbours[~barred(neighbours)]
    return Tiles(
        lonlat=instance.stops.lonlat,
        sites=cells.sites,
        stop=np.arange(len(cells.sites)),
        neighbours=neighbours,
        crossings=cells.pairs,
        crossing_km=cells.km(cells.pairs),
        barred=barred(cells.pairs),
        draw=partial(district_shapes, cells),
        warnings=warnings,
    )


def _polygon_tiles(instance: Instance, units: UnitPolygons) -> Tiles:
    shapes = np.array(units.shapes, dtype=object)
    lonlat = shapely.get_coordinates(shapely.point_on_surface(shapes))
    frame = Frame.around(instance.stops.lonlat)
    sites = frame.chart(lonlat)
    stop = KDTree(frame.chart(instance.stops.lonlat)).query(sites)[1]
    holding, first = np.unique(tile_of_stops(instance), return_index=True)
    outside = tile_of_stops(instance)[stop[holding]] != holding
    stop[holding[outside]] = first[outside]

    touching = shapely.STRtree(shapes).query(shapes, "intersects").T
    touching = touching[touching[:, 0] < touching[:, 1]]
    bordering = touching[shapely.length(shapely.intersection(*shapes[touching.T])) > 0]
    near, _ = inner_edges(triangulate(sites)[1], len(sites))
    crossings = np.unique(np.vstack([touching, near]), axis=0)
    # The gap between two polygons decides, and where there is none, the way between their middles.
    gaps = shapely.distance(*shapely.transform(shapes, frame.chart)[crossings.T])
    middles = np.linalg.norm(sites[crossings[:, 0]] - sites[crossings[:, 1]], axis=1)
    barred = partial(across_barriers, instance, frame, sites)
    return Tiles(
        lonlat=lonlat,
        sites=sites,
        stop=stop,
        neighbours=np.unique(bordering[~barred(bordering)], axis=0),
        crossings=crossings,
        crossing_km=gaps + 1e-3 * middles,
        barred=barred(crossings),
        draw=partial(_unions, shapes),
        warnings=[],
    )


def _unions(shapes: np.ndarray, labels: Ints, count: int) -> list[BaseGeometry]:
    return [for_geojson(shapely.union_all(shapes[own]), _GRID) for own in groups(labels, count)]
