"""Many routes side by side, which are mended as visits come and go.

A route is a row of calls: its depot, its visits in order, and its end. After those come the
visits that are *left*: they are the van's, but have no place on its route, or none yet. A reload is
a visit to the depot.
"""

from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Ints, Record, Records
from solver.city.duties import OWN_DEPOT
from solver.compiled.kernels import by_reference, inlined, lean, record_type
from solver.day.drives import WHERE, Drives, distance, gap, is_on_roads, stop_gap

CALL = record_type(
    **WHERE,  # at a depot, `visit` is NO_VISIT
    leg=np.float32,  # minutes to the next call
    untidy=np.bool_,  # a leg beside it has changed since `tidy` looked
)
ROUTE = record_type(
    size=np.int64,  # calls, with the two at the depot
    left=np.int64,
    driving=np.float64,
    service=np.float64,
    load=np.float64,
    load_left=np.float64,
    van=np.int64,  # its kind
    # Where days are timed, these are true unless it is stale.
    is_stale=np.bool_,
    late=np.int32,  # customers
    idle=np.float64,  # the minutes that are no driving or service
    excess=np.float64,  # the shares by which its trips and its driving pass their limits
)
# Of a call, where days are timed. These are minutes after midnight.
CLOCK = record_type(
    arrives=np.float64,
    begins=np.float64,
    leaves=np.float64,
    latest=np.float64,  # to arrive, without making anyone late who is not
    waits=np.float64,  # here and at all later calls, which would absorb a delay
    breaks=np.int32,  # that have been taken when it leaves
    is_late=np.bool_,
)
# The best way so far of taking some number of breaks.
WAY = record_type(now=np.float64, late=np.float64)
NO_VISIT = -1
UNDO, TRIAL = -1, -2  # the rows that the engine keeps for itself

_GREATEST = np.int64(2**63 - 1)


@by_reference
class Routes(NamedTuple):
    drives: Drives
    heads: Records  # (rows,) ROUTE
    calls: Records  # (rows, room) CALL
    coming: Floats  # (room,): see `measure`
    going: Floats
    vans: Records  # those of its terms, whose prices may be changed here
    clocks: Records  # (rows, room) CLOCK
    # Scratch.
    carried: Floats  # (room, measures): see `trips`
    ways: Records  # (breaks + 1,) WAY
    rests: Ints  # (breaks + 1, breaks): the calls at which each way takes them


def new_routes(drives: Drives, rows: int, most_visits: int) -> Routes:
    terms, rows = drives.terms, rows + 2
    breaks, measures = terms.breaks.shape[1], terms.room.shape[1]
    room = most_visits * (2 if measures else 1) + 2
    going = np.zeros(room, np.float32)
    return Routes(
        drives=drives,
        heads=np.zeros(rows, ROUTE),
        calls=np.zeros((rows, room), CALL),
        coming=going.copy() if is_on_roads(drives) else going,
        going=going,
        vans=terms.vans.copy(),
        clocks=np.zeros((rows, room * terms.is_timed), CLOCK),
        carried=np.zeros((room, measures)),
        ways=np.zeros(breaks + 1, WAY),
        rests=np.zeros((breaks + 1, breaks), np.int64),
    )


def visits_of(routes: Routes, rows: Ints) -> Ints:
    """Those on the routes, in order, row after row."""
    sizes = routes.heads["size"][rows] - 2
    slots = 1 + np.arange(sizes.sum()) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    return routes.calls["visit"][np.repeat(rows, sizes), slots]


@inlined
def minutes(route: Record) -> float:
    return float(route.driving + route.service + route.idle)


@inlined
def has_room(routes: Routes, row: int) -> bool:
    return bool(routes.heads[row].size + routes.heads[row].left < routes.calls.shape[1])


@inlined
def begin(routes: Routes, row: int, depot: int, van: int) -> None:
    """Makes a route with no visits."""
    route, calls, end = routes.heads[row], routes.calls[row], routes.vans[van].end
    route.size, route.left, route.van, route.is_stale = 2, 0, van, True
    route.driving = route.service = route.load = route.load_left = 0.0
    for call in calls[:2]:
        call.visit, call.place, call.leg = NO_VISIT, depot, 0.0
    if end != OWN_DEPOT:
        calls[1].place = end


@lean
def copy(routes: Routes, source: int, target: int) -> None:
    routes.heads[target] = routes.heads[source]
    old, new = routes.calls[source], routes.calls[target]
    for k in range(routes.heads[source].size + routes.heads[source].left):
        new[k] = old[k]
    if routes.drives.terms.is_ordered:
        for k in range(routes.heads[source].size):
            routes.clocks[target, k] = routes.clocks[source, k]


@lean
def add(routes: Routes, row: int, visit: int) -> None:
    """As the first of those that are left. The row must have room."""
    route, calls = routes.heads[row], routes.calls[row]
    calls[route.size + route.left] = calls[route.size]
    _write(routes, calls[route.size], visit)
    route.left += 1
    route.load_left += routes.drives.visits[visit].load


@lean
def remove(routes: Routes, row: int, visit: int) -> None:
    """From the route, or from those that are left."""
    route, calls, slot = routes.heads[row], routes.calls[row], 1
    while calls[slot].visit != visit:
        slot += 1
    if slot < route.size:
        drop(routes, row, slot)
        slot = route.size
    discard(routes, row, slot)


@inlined
def discard(routes: Routes, row: int, slot: int) -> None:
    """One of those that are left."""
    route, calls = routes.heads[row], routes.calls[row]
    route.left -= 1
    route.load_left -= routes.drives.visits[calls[slot].visit].load
    calls[slot] = calls[route.size + route.left]


@lean
def serve(routes: Routes, row: int, slot: int, after: int) -> None:
    """Puts the visit that is left in `slot` on the route, to follow call `after`."""
    route, calls = routes.heads[row], routes.calls[row]
    visit = calls[slot].visit
    calls[slot] = calls[route.size]
    later = calls[after + 1 : route.size + 1]
    for k in range(len(later) - 1, 0, -1):
        later[k] = later[k - 1]
    _write(routes, later[0], visit)
    _count(routes, route, visit, 1)
    for k in range(after, after + 2):
        _link(routes, route, calls[k], calls[k + 1])


@inlined
def serve_next(routes: Routes, row: int, fixed: int) -> None:
    """Puts the first of those that are left where it is cheapest after call `fixed`."""
    slot = routes.heads[row].size
    serve(routes, row, slot, cheapest_place(routes, row, routes.calls[row, slot].visit, fixed)[1])


@lean
def drop(routes: Routes, row: int, slot: int) -> None:
    """Takes a visit off the route, and makes it the first of those that are left."""
    route, calls = routes.heads[row], routes.calls[row]
    visit, later = calls[slot].visit, calls[slot : route.size]
    route.driving -= calls[slot].leg
    for k in range(len(later) - 1):
        later[k] = later[k + 1]
    _write(routes, later[len(later) - 1], visit)
    _count(routes, route, visit, -1)
    _link(routes, route, calls[slot - 1], calls[slot])


@inlined
def swap_left(routes: Routes, row: int, one: int, other: int) -> None:
    calls = routes.calls[row]
    visit = calls[one].visit
    calls[one] = calls[other]
    _write(routes, calls[other], visit)


@lean
def cheapest_place(routes: Routes, row: int, visit: int, fixed: int) -> tuple[float, int]:
    """The least driving that `visit` would add after call `fixed`, and the call to follow."""
    calls = routes.calls[row, fixed : routes.heads[row].size]
    measure(routes, calls, visit)
    detour, after = least_detour(routes, calls)
    return detour, fixed + after


@lean
def measure(routes: Routes, calls: Records, visit: int) -> None:
    """Sets `coming` and `going` to the minutes from each of `calls` to `visit`, and back."""
    drives, coming, going, last = routes.drives, routes.coming, routes.going, len(calls) - 1
    call = drives.visits[visit]
    if is_on_roads(drives):
        for k in range(1, last):
            coming[k], going[k] = stop_gap(drives, calls[k], call), stop_gap(drives, call, calls[k])
    else:  # the two are one array, and this loop vectorises
        x, y, parking = call.x, call.y, np.float32(drives.parking)
        for k in range(last):
            straight = distance(calls[k], x, y)
            going[k] = straight + parking if straight else straight
    coming[0], going[last] = gap(drives, calls[0], call), gap(drives, call, calls[last])


@lean
def least_detour(routes: Routes, calls: Records) -> tuple[float, int]:
    """From a leg between `calls` to the visit that was last measured; and which leg it is."""
    coming, going, least = routes.coming, routes.going, _GREATEST
    for k in range(len(calls) - 1):
        # A minimum of integers vectorises. These order as the detours do, and end in their k.
        bits = np.int64(np.float32(coming[k] + going[k + 1] - calls[k].leg).view(np.int32))
        least = min(least, (bits ^ (bits >> 31 & 0x7FFFFFFF)) << 32 | k)
    k = int(least & 0xFFFFFFFF)
    return float(np.float64(coming[k] + going[k + 1] - calls[k].leg)), k


@inlined
def _write(routes: Routes, call: Record, visit: int) -> None:
    own = routes.drives.visits[visit]
    call.visit, call.place, call.x, call.y, call.leg = visit, own.place, own.x, own.y, 0.0


@inlined
def _count(routes: Routes, route: Record, visit: int, sign: int) -> None:
    """For a visit that has come onto the route (1), or gone off it (-1)."""
    own = routes.drives.visits[visit]
    route.size += sign
    route.left -= sign
    route.service += sign * own.service
    route.load += sign * own.load
    route.load_left -= sign * own.load


@inlined
def _link(routes: Routes, route: Record, call: Record, following: Record) -> None:
    route.driving -= call.leg
    call.leg = gap(routes.drives, call, following)
    route.driving += call.leg
    call.untidy = following.untidy = route.is_stale = True
