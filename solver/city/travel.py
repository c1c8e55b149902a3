"""Travel times between the depot (place 0) and other places."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import KDTree

from solver.arrays import Floats, Ints
from solver.city.road_times import places_of_nodes, road_times
from solver.geography.projection import Frame, great_circle_km
from solver.instance import Instance
from solver.parameters import CommonParameters

_DIRECT_DIAMETER = 64


@dataclass(frozen=True, eq=False)
class Travel:
    """Minutes from `matrix` where there is one, else along great circles."""

    lonlat: Floats  # (places, 2)
    speed_kmh: float
    matrix: Floats | None = None  # (places, places)

    def minutes(self, start: Ints | int, end: Ints | int) -> Floats:
        """Between broadcastable arrays of places."""
        if self.matrix is not None:
            return np.asarray(self.matrix[start, end], float)
        return great_circle_km(self.lonlat[start], self.lonlat[end]) * 60 / self.speed_kmh

    def apart(self, first: Ints | int, second: Ints | int) -> Floats:
        """The longer of the two directions."""
        there = self.minutes(first, second)
        return there if self.matrix is None else np.maximum(there, self.minutes(second, first))

    @cached_property
    def xy(self) -> Floats:
        """Positions on a plane whose unit is a minute of straight travel."""
        return Frame.around(self.lonlat[1:]).ground(self.lonlat) * 60 / self.speed_kmh

    def diameter(self, places: Ints) -> float:
        """The longest time between two of `places`, in either direction."""
        if self.matrix is None and len(places) > _DIRECT_DIAMETER:
            tagged = shapely.linestrings(np.column_stack([self.xy[places], places]))
            hull = shapely.get_coordinates(tagged.convex_hull, include_z=True)
            places = hull[:, 2].astype(int)
        blocks = np.array_split(places, 1 + len(places) // 512)
        return max(float(self.minutes(block[:, None], places).max()) for block in blocks)


def travel_between_stops(instance: Instance, parameters: CommonParameters) -> Travel:
    """Place k + 1 is stop k. Where a stop's customers differ in a matrix, the longest counts."""
    lonlat = np.vstack([instance.depot, instance.stops.lonlat])
    matrix = road_times(instance, parameters)
    if parameters.travel == "auto" and instance.travel_minutes is not None:
        place = places_of_nodes(instance)
        order = np.argsort(place, kind="stable")
        starts = np.searchsorted(place[order], np.arange(len(lonlat)))
        matrix = instance.travel_minutes[np.ix_(order, order)]
        if len(starts) < len(order):
            matrix = np.maximum.reduceat(np.maximum.reduceat(matrix, starts, 0), starts, 1)
    return Travel(lonlat, parameters.speed_kmh, matrix)


def travel_for_routes(instance: Instance, parameters: CommonParameters) -> tuple[Travel, Ints]:
    """And each customer's place. On a route, an instance's own matrix holds for each customer."""
    if parameters.travel == "auto" and instance.travel_minutes is not None:
        lonlat = np.vstack([instance.depot, instance.lonlat])
        travel = Travel(lonlat, parameters.speed_kmh, instance.travel_minutes)
        return travel, np.arange(1, len(lonlat))
    return travel_between_stops(instance, parameters), instance.stops.of_customer + 1


def local_drives(travel: Travel, places: Ints, days: float) -> Floats:
    """An estimate of the drive to each of `places` on a tour that visits one in `days` of them."""
    ranks = np.minimum(np.round(days * np.array([1, 2])), len(places) - 1).astype(int)
    near = KDTree(travel.xy[places]).query(travel.xy[places], ranks + 1)[1]
    return 1.1 * travel.minutes(places[:, None], places[near]).mean(axis=1)
