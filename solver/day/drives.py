"""The visits that vans make, and how kernels time the drives between them."""

from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Ints, Record, Records
from solver.city.travel import Times, Travel
from solver.compiled.kernels import by_reference, inlined, record_type
from solver.roads.lookup import clustered_minutes

# What a visit has in common with the call at which a route makes it.
WHERE = {"visit": np.int32, "place": np.int32, "x": np.float32, "y": np.float32}
VISIT = record_type(**WHERE, service=np.float32, load=np.float32)


@by_reference
class Drives(NamedTuple):
    visits: Records  # VISIT
    times: Times
    out: Floats  # (places, depots): from each depot
    back: Floats
    parking: float = 0.0  # minutes that are added to a drive from one stop to another
    # Where a day does not end at its depot: what the clock counts after each visit, if it is last.
    endings: Floats = np.zeros(0)

    @classmethod
    def of(
        cls, travel: Travel, places: Ints, service: Floats | float = 0, load: Floats | float = 0
    ) -> "Drives":
        """With a visit to each of `places`."""
        visits = np.zeros(len(places), VISIT)
        visits["visit"], visits["place"] = np.arange(len(places)), places
        visits["service"], visits["load"] = service, load
        visits["x"], visits["y"] = travel.xy[places].T
        at_depots = np.zeros((travel.depots, travel.depots))
        out = np.ascontiguousarray(np.vstack([at_depots, travel.hauls]))
        back = np.ascontiguousarray(np.vstack([at_depots, travel.returns]))
        return cls(visits, travel.times, out, back)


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
