"""Where on a route its breaks are best taken.

The route is walked once, with the best way so far of having taken none, one, two and so on. The
best makes the fewest late, and then is the earliest.
"""

import numpy as np

from solver.compiled.kernels import inlined, lean
from solver.day.calls import admitted, work_at
from solver.day.routes import Routes

_SOONER = 1e-6  # minutes. Of ways that are as good, the one with the earlier break stands


@lean
def place_breaks(routes: Routes, row: int) -> None:
    """Sets the `breaks` of the route's clocks."""
    drives, route, calls = routes.drives, routes.heads[row], routes.calls[row]
    van, ways = routes.vans[route.van], routes.ways
    for taken in range(van.breaks + 1):
        ways[taken].now, ways[taken].late = van.start, np.inf if taken else 0.0
    for k in range(route.size):
        drive, work = calls[k - 1].leg if k else 0.0, work_at(drives, calls, k)
        for taken in range(van.breaks + 1):
            way = ways[taken]
            begins, is_late = admitted(drives.terms, calls[k].visit, way.now + drive)
            way.now, way.late = begins + work, way.late + is_late
            if taken < van.breaks and way.now > drives.terms.breaks[route.van, taken].latest:
                way.late = np.inf
        for taken in range(van.breaks if k < route.size - 1 else 0):
            _try_a_break(routes, route.van, taken, k)

    best = 0
    for taken in range(1, van.breaks + 1):
        if _beats(ways[taken].late, ways[taken].now, ways[best].late, ways[best].now):
            best = taken
    taken = 0
    for k in range(route.size):
        while taken < best and routes.rests[best, taken] == k:
            taken += 1
        routes.clocks[row, k].breaks = taken


@inlined
def _try_a_break(routes: Routes, van: int, taken: int, k: int) -> None:
    """The next one, before the van leaves call k."""
    without, rested = routes.ways[taken], routes.ways[taken + 1]
    own = routes.drives.terms.breaks[van, taken]
    after = max(without.now, own.earliest) + own.minutes
    if without.late < np.inf and _beats(without.late, after, rested.late, rested.now):
        rested.now, rested.late = after, without.late
        for earlier in range(taken):
            routes.rests[taken + 1, earlier] = routes.rests[taken, earlier]
        routes.rests[taken + 1, taken] = k


@inlined
def _beats(late: float, now: float, other_late: float, other_now: float) -> bool:
    return late < other_late or (late == other_late and now < other_now - _SOONER)
