"""The clock of a route under windows, breaks and reloading, and what such a day costs."""

import numpy as np

from solver.arrays import Record
from solver.compiled.kernels import inlined, lean
from solver.day.breaks import place_breaks
from solver.day.calls import admitted, last_admission, work_at
from solver.day.routes import Routes, minutes
from solver.day.trips import excess_of_trips, join_trips, may_reload

_ANY_MINUTE = 1e-4  # of a day, so that between routes of one cost, less waiting wins


@inlined
def settle(routes: Routes, row: int) -> None:
    """Brings a route's clocks and figures up to date, if days are timed."""
    if routes.drives.terms.is_timed and routes.heads[row].is_stale:
        if may_reload(routes):
            join_trips(routes, row)
        retime(routes, row)


@lean
def retime(routes: Routes, row: int) -> None:
    drives, route = routes.drives, routes.heads[row]
    calls, clocks, van = routes.calls[row], routes.clocks[row], routes.vans[route.van]
    has_breaks = van.breaks > 0 and route.size > 2
    if has_breaks:
        place_breaks(routes, row)
    now, late, taken = van.start, 0, 0
    for k in range(route.size):
        clock = clocks[k]
        clock.arrives = now
        clock.begins, clock.is_late = admitted(drives.terms, calls[k].visit, now)
        now, late = clock.begins + work_at(drives, calls, k), late + clock.is_late
        while has_breaks and taken < clock.breaks:
            own = drives.terms.breaks[route.van, taken]
            now, taken = max(now, own.earliest) + own.minutes, taken + 1
        clock.leaves, clock.breaks = now, taken
        now += calls[k].leg
    route.late, route.is_stale = late, False
    route.idle = clocks[route.size - 1].arrives - van.start - route.driving - route.service
    route.excess = _too_far(van, route.driving)
    if may_reload(routes):
        route.excess += excess_of_trips(routes, row)
    if drives.terms.is_ordered:
        _find_slack(routes, row)


@inlined
def _find_slack(routes: Routes, row: int) -> None:
    calls, clocks, end = routes.calls[row], routes.clocks[row], routes.heads[row].size - 1
    latest, waits = np.inf, 0.0
    clocks[end].latest, clocks[end].waits = latest, waits
    for k in range(end - 1, 0, -1):
        clock = clocks[k]
        latest -= calls[k].leg + clock.leaves - clock.begins
        if not clock.is_late:
            latest = last_admission(routes.drives.terms, calls[k].visit, latest)
        waits += clock.begins - clock.arrives
        clock.latest, clock.waits = latest, waits


@inlined
def penalty(routes: Routes, route: Record) -> float:
    """For its late customers, its excess, and its van."""
    van = routes.vans[route.van]
    broken = van.late_price * route.late + van.excess_price * route.excess
    return float(broken + van.day_price * (route.size > 2))


@inlined
def day_cost(routes: Routes, route: Record) -> float:
    hours = _price_of_hours(routes.vans[route.van], minutes(route))
    return float(route.driving + hours + penalty(routes, route))


@inlined
def extra_cost(routes: Routes, route: Record, driving: float, longer: float) -> float:
    """Of so much more `driving`, on a day that is so much `longer`."""
    van, length = routes.vans[route.van], minutes(route)
    farther = _too_far(van, route.driving + driving) - _too_far(van, route.driving)
    hours = _price_of_hours(van, length + longer) - _price_of_hours(van, length)
    return float(driving + hours + van.excess_price * farther + van.day_price * (route.size == 2))


@inlined
def _price_of_hours(van: Record, length: float) -> float:
    over, too_long = max(length - van.shift, 0.0), max(length - van.longest, 0.0)
    return float(van.overtime_price * over + van.too_long_price * too_long + _ANY_MINUTE * length)


@inlined
def _too_far(van: Record, driving: float) -> float:
    return float(driving / van.most_driving - 1) if driving > van.most_driving else 0.0
