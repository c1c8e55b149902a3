"""Travel times between the depot (place 0) and other places."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import KDTree

from solver.arrays import Floats, Ints
from solver.errors import Fault, refuse
from solver.geography.projection import Frame, great_circle_km
from solver.instance import Instance
from solver.parameters import CommonParameters

# Shortest paths are kept as a full matrix: 200 MB at this size.
MAX_EDGE_STOPS = 5000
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
            return np.asarray(self.matrix[start, end])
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
    matrix = None
    if uses_edge_lengths(instance, parameters):
        matrix = dijkstra(_edge_network(instance), directed=False) * (60 / parameters.speed_kmh)
    elif parameters.travel == "auto" and instance.travel_minutes is not None:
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


def places_of_nodes(instance: Instance) -> Ints:
    """For the depot and each customer, its place in `travel_between_stops`."""
    return np.concatenate([[0], instance.stops.of_customer + 1])


def uses_edge_lengths(instance: Instance, parameters: CommonParameters) -> bool:
    return (
        parameters.travel == "auto"
        and instance.travel_minutes is None
        and instance.edge_km is not None
        and not np.isnan(instance.edge_km).all()
    )


def check_edge_travel(instance: Instance) -> None:
    """Refuses edges that cannot give a time between every two stops."""
    stops = instance.stops
    if len(stops.lonlat) > MAX_EDGE_STOPS:
        message = (
            f"Travel over edges takes up to {MAX_EDGE_STOPS:,} stops, and there are "
            f"{len(stops.lonlat):,}. Set travel to straight."
        )
        refuse("too_large", [Fault(field="travel", message=message)])
    _, part = connected_components(_edge_network(instance), directed=False)
    message = "No path of edges leads here from the depot. Add an edge, or set travel to straight."
    cut_off = stops.first_customer[part[1:] != part[0]]
    refuse(
        "invalid_instance",
        [Fault(id=instance.ids[k], field="edges", message=message) for k in np.sort(cut_off)],
    )


def _edge_network(instance: Instance) -> csr_array:
    """Kilometres between places. A depot on no edge is joined to its nearest stop."""
    assert instance.edges is not None and instance.edge_km is not None
    lonlat = np.vstack([instance.depot, instance.stops.lonlat])
    pairs, km = places_of_nodes(instance)[instance.edges], instance.edge_km
    if pairs.min() > 0:
        nearest = 1 + great_circle_km(lonlat[0], lonlat[1:]).argmin()
        pairs, km = np.vstack([pairs, [0, nearest]]), np.append(km, np.nan)
    km = np.where(np.isnan(km), great_circle_km(lonlat[pairs[:, 0]], lonlat[pairs[:, 1]]), km)
    # A sparse matrix would add parallel edges together; the shortest must stand alone.
    order = np.argsort(km)
    pairs, first = np.unique(np.sort(pairs[order], axis=1), axis=0, return_index=True)
    return coo_array((km[order][first], pairs.T), shape=(len(lonlat),) * 2).tocsr()
