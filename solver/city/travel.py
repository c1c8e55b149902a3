"""Travel times between places: the depots first, then the stops."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from solver.arrays import Floats, Ints
from solver.city.road_times import places_of_nodes, road_times
from solver.geography.projection import Frame, great_circle_km
from solver.instance import Instance
from solver.parameters import CommonParameters
from solver.roads.clusters import NO_CLUSTERS, ClusteredTimes
from solver.roads.large_times import LargeTimes, RoadTimes

_DIRECT_DIAMETER = 64
_BLOCK = 512  # rows of a matrix that are made at once
# A tour's drive to a stop, over the mean of the drives to its two nearest neighbours.
_TOUR_FACTOR = 1.1
_MAX_RANK, _SAMPLED_RANK = 32, 4


class Times(NamedTuple):
    """The travel times as kernels read them."""

    xy: Floats  # (places, 2), in minutes
    matrix: Floats  # float32; empty for straight travel. With `clusters`, between their hubs
    row: Ints  # (places,), in `matrix`
    clusters: ClusteredTimes = NO_CLUSTERS  # where there is no full matrix


@dataclass(frozen=True, eq=False)
class Travel:
    """Minutes from `matrix` where there is one, else along great circles.

    Between the distant stops of a large city on roads, `minutes` and `apart` are estimates. A
    figure that is reported comes from `legs` or `diameter`.
    """

    lonlat: Floats  # (places, 2)
    speed_kmh: float
    matrix: RoadTimes | None = None  # (places, places)
    depots: int = 1
    from_anywhere: bool = False  # a drive from or to a depot takes no time

    def minutes(self, start: Ints | int, end: Ints | int) -> Floats:
        """Between broadcastable arrays of places."""
        if self.matrix is not None:
            minutes = np.asarray(self.matrix[start, end], float)
        else:
            minutes = great_circle_km(self.lonlat[start], self.lonlat[end]) * 60 / self.speed_kmh
        return self._counted(start, end, minutes)

    def legs(self, places: Ints) -> Floats:
        """The exact minutes from each of a route's places to the next."""
        start, end = places[:-1], places[1:]
        if isinstance(self.matrix, LargeTimes):
            return self._counted(start, end, self.matrix.legs(start, end))
        return self.minutes(start, end)

    def among(self, places: Ints) -> Floats:
        """The matrix to order one route's places by. It is exact, but in a large city over OSRM."""
        if isinstance(self.matrix, LargeTimes):
            return self._counted(places[:, None], places, self.matrix.among(places).astype(float))
        return np.ascontiguousarray(self.minutes(places[:, None], places))

    def _counted(self, start: Ints | int, end: Ints | int, minutes: Floats) -> Floats:
        if self.from_anywhere:
            return np.where(np.minimum(start, end) < self.depots, 0.0, minutes)
        return minutes

    @property
    def has_full_matrix(self) -> bool:
        return isinstance(self.matrix, np.ndarray)

    @property
    def clusters(self) -> ClusteredTimes:
        return self.matrix.clusters if isinstance(self.matrix, LargeTimes) else NO_CLUSTERS

    def apart(self, first: Ints | int, second: Ints | int) -> Floats:
        """The longer of the two directions."""
        there = self.minutes(first, second)
        return there if self.matrix is None else np.maximum(there, self.minutes(second, first))

    def diameter(self, places: Ints) -> float:
        """The longest time between two of `places`, in either direction."""
        if isinstance(self.matrix, LargeTimes):
            return self.matrix.diameter(places)
        if self.matrix is None and len(places) > _DIRECT_DIAMETER:
            tagged = shapely.linestrings(np.column_stack([self.xy[places], places]))
            hull = shapely.get_coordinates(tagged.convex_hull, include_z=True)
            places = hull[:, 2].astype(int)
        blocks = np.array_split(places, 1 + len(places) // _BLOCK)
        return max(float(self.minutes(block[:, None], places).max()) for block in blocks)

    def usual_diameter(self, districts: int) -> float:
        """If the districts shared a disc that reaches from the depots to the farthest stop."""
        radius = self.hauls.min(axis=1).max()
        if self.from_anywhere:
            xy = self.xy[self.stops]
            middle = np.linalg.norm(xy - np.median(xy, axis=0), axis=1).argmin()
            radius = self.minutes(self.stops[middle], self.stops).max()
        return float(2 * radius / np.sqrt(districts))

    @cached_property
    def stops(self) -> Ints:
        """The place of each stop."""
        return np.arange(self.depots, len(self.lonlat))

    @cached_property
    def hauls(self) -> Floats:
        """(stops, depots): from each depot."""
        return self.minutes(np.arange(self.depots), self.stops[:, None])

    @cached_property
    def returns(self) -> Floats:
        """(stops, depots): back to each depot."""
        return self.minutes(self.stops[:, None], np.arange(self.depots))

    @cached_property
    def xy(self) -> Floats:
        """Positions on a plane whose unit is a minute of straight travel."""
        return Frame.around(self.lonlat[self.stops]).ground(self.lonlat) * 60 / self.speed_kmh

    @cached_property
    def times(self) -> Times:
        if isinstance(self.matrix, LargeTimes):
            hubs = np.ascontiguousarray(self.clusters.pairs["minutes"])
            return Times(self.xy, hubs, self.clusters.places["cell"].astype(int), self.clusters)
        matrix = np.zeros((0, 0)) if self.matrix is None else self.matrix
        return Times(self.xy, np.array(matrix, np.float32, order="C"), np.arange(len(self.xy)))


def travel_between_stops(instance: Instance, parameters: CommonParameters) -> Travel:
    """Where a stop's customers differ in a matrix, the longest time counts."""
    matrix = road_times(instance, parameters)
    if parameters.travel == "auto" and instance.travel_minutes is not None:
        place = places_of_nodes(instance)
        order = np.argsort(place, kind="stable")
        starts = np.searchsorted(place[order], np.arange(place.max() + 1))
        matrix = instance.travel_minutes[np.ix_(order, order)]
        if len(starts) < len(order):
            matrix = np.maximum.reduceat(np.maximum.reduceat(matrix, starts, 0), starts, 1)
    return _travel(instance, parameters, instance.stops.lonlat, matrix)


def travel_between_customers(instance: Instance, parameters: CommonParameters) -> Travel:
    """By the instance's own matrix, in which each customer is a place."""
    return _travel(instance, parameters, instance.lonlat, instance.travel_minutes)


def _travel(
    instance: Instance, parameters: CommonParameters, lonlat: Floats, matrix: RoadTimes | None
) -> Travel:
    depots = [depot.lonlat for depot in instance.depots]
    if matrix is not None and parameters.drive_factor != 1:
        matrix = matrix * parameters.drive_factor
    return Travel(
        lonlat=np.vstack([depots, lonlat]),
        speed_kmh=parameters.speed_kmh / parameters.drive_factor,
        matrix=matrix,
        depots=len(depots),
        from_anywhere=parameters.from_anywhere,
    )


def local_drives(travel: Travel, places: Ints, days: float) -> Floats:
    """An estimate of the drive to each of `places` on a tour that visits one in `days` of them."""
    # Far ranks are slow to find, so there a sample of the places stands in for all.
    step = int(days / _SAMPLED_RANK) if days > _MAX_RANK else 1
    sample = places[::step]
    ranks = np.minimum(np.round(days / step * np.array([1, 2])), len(sample) - 1).astype(int)
    near = KDTree(travel.xy[sample]).query(travel.xy[places], ranks + 1)[1]
    return _TOUR_FACTOR * travel.minutes(places[:, None], sample[near]).mean(axis=1)
