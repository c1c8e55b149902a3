"""A city whose tiles are hexagons: each occupied one, with the empty land that is nearest to it."""

from functools import cached_property

import numpy as np
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree
from shapely.geometry.base import BaseGeometry

from solver.arrays import Ints
from solver.city.city import City
from solver.city.tiles import Tiles
from solver.city.units import Units
from solver.geography.graphs import distinct_pairs, pieces
from solver.geography.hexagons import Honeycomb, axial, keys
from solver.geography.projection import Frame

_NO_PAIRS = np.zeros((0, 2), np.int64)
_PARTS_OF_THE_MAP = {
    "units",
    "tiles",
    "tile_of_stop",
    "tile_of_customer",
    "neighbours",
    "crossings",
    "shores",
    "todays_tiles",
    "todays_shapes",
}


def suits_hexagons(city: City) -> bool:
    """A hexagon would cut a unit polygon, chain groups together, or straddle a barrier."""
    instance = city.instance
    return instance.units is None and not instance.barriers and not len(city.units.ties)


class HexagonCity(City):
    """It shares all but its map with `city`. The empty land is laid out only when it is needed."""

    def __init__(self, city: City, side_km: float) -> None:
        for name in vars(city).keys() - _PARTS_OF_THE_MAP:
            setattr(self, name, getattr(city, name))
        self._side_km = side_km

    @cached_property
    def tile_of_stop(self) -> Ints:
        lonlat = self.instance.stops.lonlat
        hexagons = axial(Frame.around(lonlat).chart(lonlat), self._side_km)
        return np.unique(keys(hexagons), return_inverse=True)[1]

    @cached_property
    def units(self) -> Units:
        count = int(self.tile_of_stop.max()) + 1
        return Units(
            count=count,
            of_tile=np.arange(count),
            of_stop=self.tile_of_stop,
            of_customer=self.tile_of_customer,
            ties=_NO_PAIRS,
            noun=f"a hexagon of {self._side_km:g} km",
        )

    @cached_property
    def honeycomb(self) -> Honeycomb:
        return Honeycomb.over(self.instance.stops.lonlat, self._side_km, self.instance.area)

    @cached_property
    def tile_of_hexagon(self) -> Ints:
        honeycomb, occupied = self.honeycomb, self._occupied
        tile = KDTree(honeycomb.centres[occupied]).query(honeycomb.centres)[1]
        pairs = honeycomb.pairs
        piece = pieces(pairs[tile[pairs[:, 0]] == tile[pairs[:, 1]]], len(tile))
        attached = piece == piece[occupied][tile]
        if not attached.all():  # the thin tip of a tile can fall apart on a grid
            _, _, nearest = dijkstra(
                honeycomb.graph, False, np.flatnonzero(attached), True, min_only=True
            )
            tile = tile[nearest]
        return np.asarray(tile, np.int64)

    @cached_property
    def tiles(self) -> Tiles:
        return Tiles(
            lonlat=self.instance.stops.lonlat[self._first_stop],
            sites=self.honeycomb.centres[self._occupied],
            stop=self._first_stop,
            neighbours=distinct_pairs(self.tile_of_hexagon[self.honeycomb.pairs]),
            crossings=_NO_PAIRS,
            crossing_km=np.zeros(0),
            barred=np.zeros(0, bool),
            draw=self._draw,
            warnings=[],
        )

    @cached_property
    def neighbours(self) -> Ints:
        return self.tiles.neighbours

    @cached_property
    def shores(self) -> Ints:
        return np.zeros(self.units.count, np.int64)

    @cached_property
    def _first_stop(self) -> Ints:
        return np.unique(self.tile_of_stop, return_index=True)[1]

    @cached_property
    def _occupied(self) -> Ints:
        return self.honeycomb.holding(self.instance.stops.lonlat[self._first_stop])

    def _draw(self, labels: Ints, count: int) -> list[BaseGeometry]:
        return self.honeycomb.shapes(labels[self.tile_of_hexagon], count)
