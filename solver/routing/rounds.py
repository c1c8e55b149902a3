"""Rounds: many tours side by side, which are mended as stops come and go.

A round is a row of calls: its depot, its stops in order, and its depot again.
"""

from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Record, Records
from solver.city.travel import Times, Travel
from solver.compiled.kernels import by_reference, inlined, record_type
from solver.routing.times import drive

CALL = record_type(
    place=np.int32,
    x=np.float32,
    y=np.float32,
    leg=np.float32,  # minutes to the next call
    untidy=np.bool_,  # a leg beside it has changed since `tidy` looked
)
ROUND = record_type(
    size=np.int64,  # calls, with the two at the depot
    driving=np.float64,
    service=np.float64,
)
VISIT = record_type(place=np.int32, x=np.float32, y=np.float32, service=np.float32)


@by_reference
class Drives(NamedTuple):
    times: Times
    out: Floats  # (places, depots): from each depot
    back: Floats

    @classmethod
    def of(cls, travel: Travel) -> "Drives":
        at_depots = np.zeros((travel.depots, travel.depots))
        out, back = (np.vstack([at_depots, own]) for own in (travel.hauls, travel.returns))
        return cls(travel.times, np.ascontiguousarray(out), np.ascontiguousarray(back))

    def visits(self, places: np.ndarray, service: Floats | float) -> Records:
        visits = np.zeros(len(places), VISIT)
        visits["place"], visits["service"] = places, service
        visits["x"], visits["y"] = self.times.xy[places].T
        return visits


@by_reference
class Rounds(NamedTuple):
    drives: Drives
    heads: Records  # (rounds,) ROUND
    calls: Records  # (rounds, room) CALL


def new_rounds(drives: Drives, count: int, max_stops: int) -> Rounds:
    return Rounds(drives, np.zeros(count, ROUND), np.zeros((count, max_stops + 2), CALL))


@inlined
def gap(drives: Drives, start: Record, end: Record) -> float:
    """The minutes between two calls or visits."""
    depots = drives.out.shape[1]
    if start.place < depots:
        return float(drives.out[end.place, start.place])
    if end.place < depots:
        return float(drives.back[start.place, end.place])
    return stop_gap(drives, start, end)


@inlined
def stop_gap(drives: Drives, start: Record, end: Record) -> float:
    """The same where neither is a depot."""
    if len(drives.times.matrix):
        return drive(drives.times, start.place, end.place)
    east, north = start.x - end.x, start.y - end.y
    return float(np.float64(np.sqrt(east * east + north * north)))


@inlined
def begin(rounds: Rounds, row: int, depot: int) -> None:
    """Makes a round with no stops."""
    head = rounds.heads[row]
    head.size, head.driving, head.service = 2, 0.0, 0.0
    for call in rounds.calls[row, :2]:
        call.place, call.leg, call.untidy = depot, 0.0, False


@inlined
def copy(rounds: Rounds, source: int, target: int) -> None:
    rounds.heads[target] = rounds.heads[source]
    old, new = rounds.calls[source], rounds.calls[target]
    for k in range(rounds.heads[source].size):
        new[k] = old[k]


@inlined
def insert(rounds: Rounds, row: int, visit: Record) -> None:
    """Where it adds the least driving. The round must have room."""
    drives, calls, last = rounds.drives, rounds.calls[row], rounds.heads[row].size - 1
    arriving, least, after = gap(drives, calls[0], visit), np.inf, 0
    for k in range(last - 1):
        leaving = stop_gap(drives, visit, calls[k + 1])
        if arriving + leaving - calls[k].leg < least:
            least, after = arriving + leaving - calls[k].leg, k
        arriving = stop_gap(drives, calls[k + 1], visit) if len(drives.times.matrix) else leaving
    if arriving + gap(drives, visit, calls[last]) - calls[last - 1].leg < least:
        after = last - 1
    insert_after(rounds, row, after, visit)


@inlined
def insert_after(rounds: Rounds, row: int, after: int, visit: Record) -> None:
    calls, head = rounds.calls[row], rounds.heads[row]
    for k in range(head.size - 1, after, -1):
        calls[k + 1] = calls[k]
    call = calls[after + 1]
    call.place, call.x, call.y, call.leg = visit.place, visit.x, visit.y, 0.0
    head.size += 1
    head.service += visit.service
    for k in range(after, after + 2):
        rejoin(rounds, row, k)


@inlined
def remove(rounds: Rounds, row: int, visit: Record) -> None:
    calls, head, at = rounds.calls[row], rounds.heads[row], 1
    while calls[at].place != visit.place:
        at += 1
    head.size -= 1
    head.service -= visit.service
    head.driving -= calls[at].leg
    for k in range(at, head.size):
        calls[k] = calls[k + 1]
    rejoin(rounds, row, at - 1)


@inlined
def rejoin(rounds: Rounds, row: int, k: int) -> None:
    """After the call that follows call k has changed."""
    here, there = rounds.calls[row, k], rounds.calls[row, k + 1]
    rounds.heads[row].driving -= here.leg
    here.leg = gap(rounds.drives, here, there)
    rounds.heads[row].driving += here.leg
    here.untidy = there.untidy = True
