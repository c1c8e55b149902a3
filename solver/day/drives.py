"""The visits that vans make, and how kernels time the drives between them."""

from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Ints, Record, Records
from solver.city.travel import Times, Travel
from solver.compiled.kernels import by_reference, inlined, record_type
from solver.day.terms import NO_TERMS, Terms
from solver.roads.lookup import clustered_minutes

# What a visit has in common with the call at which a route makes it.
WHERE = {"visit": np.int32, "place": np.int32, "x": np.float32, "y": np.float32}
VISIT = record_type(**WHERE, service=np.float32, load=np.float32)


@by_reference
class Drives(NamedTuple):
    visits: Records  # VISIT
    times: Times
    # (places, depots): from each depot, and back to it. A further row of the first, and a further
    # column of the second, are for a day that ends ANYWHERE.
    out: Floats
    back: Floats
    terms: Terms
    parking: float = 0.0  # minutes that are added to a drive from one stop to another
    # Where a day does not end at its depot: what the clock counts after each visit, if it is last.
    endings: Floats = np.zeros(0)

    @classmethod
    def of(
        cls, travel: Travel, places: Ints, service: Floats | float = 0, load: Floats | float = 0
    ) -> "Drives":
        """With a visit to each of `places`."""
        out = np.ascontiguousarray(np.pad(travel.hauls, ((travel.depots, 1), (0, 0))))
        back = np.ascontiguousarray(np.pad(travel.returns, ((travel.depots, 0), (0, 1))))
        drives = cls(np.zeros(0, VISIT), travel.times, out, back, NO_TERMS).to(places, service)
        drives.visits["load"] = load
        return drives

    def to(self, places: Ints, service: Floats | float, terms: Terms = NO_TERMS) -> "Drives":
        """With other visits: to each of `places`; and then, where vans reload, to each depot."""
        count = len(places)
        if terms.room.size:
            places = np.append(places, np.arange(self.out.shape[1]))
        visits = np.zeros(len(places), VISIT)
        visits["visit"], visits["place"] = np.arange(len(places)), places
        visits["x"], visits["y"] = self.times.xy[places].T
        visits["service"][:count] = service
        return self._replace(visits=visits, terms=terms)


@inlined
def is_at_a_depot(drives: Drives, call: Record) -> bool:
    """Or at the end of a day."""
    return bool(call.place < drives.out.shape[1])


@inlined
def gap(drives: Drives, start: Record, end: Record) -> float:
    """The minutes between two calls or visits."""
    depots = drives.out.shape[1]
    if start.place < depots:
        return float(drives.out[end.place, start.place])
    if end.place >= depots:
        return stop_gap(drives, start, end)
    if len(drives.endings):
        return float(drives.endings[start.visit])
    return float(drives.back[start.place, end.place])


@inlined
def stop_gap(drives: Drives, start: Record, end: Record) -> float:
    """The same where neither is a depot."""
    straight = distance(start, end.x, end.y)
    parking = drives.parking if straight else 0.0
    if is_on_roads(drives):
        return road_minutes(drives.times, start.place, end.place) + parking
    return float(np.float64(straight) + parking)


@inlined
def distance(call: Record, x: np.float32, y: np.float32) -> np.float32:
    east, north = call.x - x, call.y - y
    return np.float32(np.sqrt(east * east + north * north))


@inlined
def is_on_roads(drives: Drives) -> bool:
    return len(drives.times.matrix) > 0


@inlined
def road_minutes(times: Times, start: int, end: int) -> float:
    if len(times.clusters.rows):
        return clustered_minutes(times.clusters, start, end)
    return float(np.float64(times.matrix[times.row[start], times.row[end]]))
