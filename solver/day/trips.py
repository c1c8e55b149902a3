"""The trips of a route, each between two calls at a depot, and what the van carries on them."""

from solver.compiled.kernels import inlined, lean
from solver.day.drives import is_at_a_depot
from solver.day.routes import NO_VISIT, Routes, discard, drop

_SLACK = 5e-10  # half the evaluator's tolerance
_AT_ALL = 0.05  # the share that any overload counts as, so that a reload is worth its while


@inlined
def may_reload(routes: Routes) -> bool:
    return routes.carried.shape[1] > 0


@lean
def weigh_calls(routes: Routes, row: int) -> int:
    """Sets `carried` to the running totals of the route's loads. Returns how many trips it has."""
    drives, calls, carried, trips = routes.drives, routes.calls[row], routes.carried, 1
    for k in range(1, routes.heads[row].size - 1):
        trips += is_at_a_depot(drives, calls[k])
        for measure in range(carried.shape[1]):
            carried[k, measure] = (
                carried[k - 1, measure] + drives.terms.loads[calls[k].visit, measure]
            )
    return trips


@inlined
def overload(routes: Routes, van: int, first: int, last: int, visit: int) -> float:
    """The shares by which the calls between two of the route that was last weighed, and any
    `visit`, are too much for one trip."""
    terms, shares = routes.drives.terms, 0.0
    for measure in range(routes.carried.shape[1]):
        load = routes.carried[last - 1, measure] - routes.carried[first, measure]
        if visit != NO_VISIT:
            load += terms.loads[visit, measure]
        if load > terms.room[van, measure] * (1 + _SLACK):
            shares += load / max(terms.room[van, measure], 1e-9 + load / 100) - 1 + _AT_ALL
    return shares


@inlined
def trip_end(routes: Routes, row: int, first: int) -> int:
    """Of the trip that begins at call `first`."""
    last = first + 1
    while not is_at_a_depot(routes.drives, routes.calls[row, last]):
        last += 1
    return last


@lean
def excess_of_trips(routes: Routes, row: int) -> float:
    """A reload that begins or ends an empty trip counts as a whole share."""
    route, first, shares = routes.heads[row], 0, 0.0
    trips = weigh_calls(routes, row)
    for _ in range(trips):
        last = trip_end(routes, row, first)
        shares += overload(routes, route.van, first, last, NO_VISIT)
        shares += trips > 1 and last == first + 1
        first = last
    return shares


@lean
def join_trips(routes: Routes, row: int) -> None:
    """Takes out the reloads that nothing calls for."""
    route, first = routes.heads[row], 0
    for _ in range(weigh_calls(routes, row) - 1):
        reload = trip_end(routes, row, first)
        last = trip_end(routes, row, reload)
        is_empty = reload == first + 1 or last == reload + 1
        if is_empty or not overload(routes, route.van, first, last, NO_VISIT):
            drop(routes, row, reload)
            discard(routes, row, route.size)
            weigh_calls(routes, row)
        else:
            first = reload
