"""Puts a visit where it costs least under all the rules, if need be with a new reload beside it.

A place is priced in constant time, from the slack of the call after it. That is exact for whether
anyone becomes late, but for breaks; the route's true cost comes from timing it again.
"""

import numpy as np

from solver.compiled.kernels import inlined, lean
from solver.day.calls import admitted
from solver.day.drives import gap
from solver.day.routes import NO_VISIT, Routes, add, has_room, measure, serve, serve_next
from solver.day.timing import extra_cost, settle
from solver.day.trips import may_reload, overload, trip_end, weigh_calls

# The cost, the call to follow, and where a new reload goes.
Place = tuple[float, int, int]
_NO_RELOAD, _RELOAD_BEFORE, _RELOAD_AFTER = range(3)
_MADE_LATE = 2  # customers that a delay beyond the slack is taken to make late


@inlined
def insert_next(routes: Routes, row: int, fixed: int) -> None:
    """The first of those that are left. Where order matters to the rules, no call is `fixed`."""
    if routes.drives.terms.is_ordered:
        _insert_in_order(routes, row)
    else:
        serve_next(routes, row, fixed)


@lean
def _insert_in_order(routes: Routes, row: int) -> None:
    settle(routes, row)
    route, drives = routes.heads[row], routes.drives
    _, after, reload = best_place(routes, row, routes.calls[row, route.size].visit)
    serve(routes, row, route.size, after)
    if reload != _NO_RELOAD:
        add(routes, row, len(drives.visits) - drives.out.shape[1] + routes.calls[row, 0].place)
        serve(routes, row, route.size, after + (reload == _RELOAD_AFTER))


@lean
def best_place(routes: Routes, row: int, visit: int) -> Place:
    settle(routes, row)
    route, first = routes.heads[row], 0
    best: Place = (np.inf, 0, _NO_RELOAD)
    measure(routes, routes.calls[row, : route.size], visit)
    if not may_reload(routes):
        return _on_a_trip(routes, row, visit, 0, route.size - 1, 0.0, best)
    trips = weigh_calls(routes, row)
    may_split = trips < routes.drives.terms.max_trips and has_room(routes, row)
    for _ in range(trips):
        last = trip_end(routes, row, first)
        over = overload(routes, route.van, first, last, visit)
        over -= overload(routes, route.van, first, last, NO_VISIT)
        surcharge = routes.vans[route.van].excess_price * over
        best = _on_a_trip(routes, row, visit, first, last, surcharge, best)
        if over and may_split:
            best = _with_a_reload(routes, row, visit, first, last, best)
        first = last
    return best


@lean
def _on_a_trip(
    routes: Routes, row: int, visit: int, first: int, last: int, surcharge: float, best: Place
) -> Place:
    calls = routes.calls[row]
    for k in range(first, last):
        coming, going = routes.coming[k], routes.going[k + 1]
        if coming + going - calls[k].leg + surcharge < best[0]:
            cost = surcharge + _cost_after(routes, row, k, visit, coming, going, _NO_RELOAD)
            if cost < best[0]:
                best = cost, k, _NO_RELOAD
    return best


@lean
def _with_a_reload(
    routes: Routes, row: int, visit: int, first: int, last: int, best: Place
) -> Place:
    """The trip is cut in two, and `visit` ends the first part or begins the second."""
    drives, calls, van = routes.drives, routes.calls[row], routes.heads[row].van
    own, depot, price = drives.visits[visit], calls[0], routes.vans[van].excess_price
    before = overload(routes, van, first, last, NO_VISIT)
    for k in range(first, last):
        for reload in range(_RELOAD_BEFORE, _RELOAD_AFTER + 1):
            coming, going = float(routes.coming[k]), float(routes.going[k + 1])
            if reload == _RELOAD_BEFORE and k > first:
                coming = gap(drives, calls[k], depot) + gap(drives, depot, own)
                over = overload(routes, van, first, k + 1, NO_VISIT)
                over += overload(routes, van, k, last, visit)
            elif reload == _RELOAD_AFTER and k + 1 < last:
                going = gap(drives, own, depot) + gap(drives, depot, calls[k + 1])
                over = overload(routes, van, first, k + 1, visit)
                over += overload(routes, van, k, last, NO_VISIT)
            else:
                continue
            cost = price * (over - before)
            if cost + coming + going - calls[k].leg < best[0]:
                cost += _cost_after(routes, row, k, visit, coming, going, reload)
                if cost < best[0]:
                    best = cost, k, reload
    return best


@inlined
def _cost_after(
    routes: Routes, row: int, k: int, visit: int, coming: float, going: float, reload: int
) -> float:
    """Of `visit` after call k, with so much driving to it and on from it."""
    terms, route, following = routes.drives.terms, routes.heads[row], routes.clocks[row, k + 1]
    now = routes.clocks[row, k].leaves + coming + terms.reload_minutes * (reload == _RELOAD_BEFORE)
    now, is_late = admitted(terms, visit, now)
    now += routes.drives.visits[visit].service + terms.stop_minutes * (coming > 0 and going > 0)
    now += going + terms.reload_minutes * (reload == _RELOAD_AFTER)
    late = is_late + _MADE_LATE * (now > following.latest)
    longer = max(now - following.arrives - following.waits, 0.0)
    detour = coming + going - routes.calls[row, k].leg
    return float(
        routes.vans[route.van].late_price * late + extra_cost(routes, route, detour, longer)
    )
