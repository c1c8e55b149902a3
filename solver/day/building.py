"""Lays visits out on routes, and puts each route in a short order."""

import numpy as np

from solver.arrays import Bools, Ints
from solver.city.fleet import Postings
from solver.city.windows import Windows
from solver.compiled.kernels import Rng, halted, lean, random_share
from solver.day.drives import Drives
from solver.day.insertion import insert_next
from solver.day.rebuilding import rebuild
from solver.day.routes import Routes, add, begin, serve
from solver.day.tidying import REACH, kick, tidy
from solver.day.timing import settle
from solver.geography.curve import curve_distances

UNRANKED = -1

MOST_INSERTED = 4 * REACH
_SCRAMBLE = 2654435761  # a multiplier that spreads consecutive numbers over 32 bits


def lay_out(
    routes: Routes, rows: Ints, postings: Postings, visits: Ints, route: Ints, rank: Ints
) -> None:
    """Row `rows[k]` gets the k-th of the `postings`, and the `visits` whose `route` is k. Those
    with a `rank` are served in that order, and the others are left."""
    drives = routes.drives
    if drives.terms.room.size:
        visits, route, rank = _with_reloads(drives, postings.depots, visits, route, rank)
    sizes, is_left = np.bincount(route, minlength=len(rows)), rank == UNRANKED
    left = np.bincount(route[is_left], minlength=len(rows))
    turn = _turns(drives, visits, is_left & (left[route] > MOST_INSERTED))
    order = np.argsort(route << 33 | np.where(is_left, 2**32 + turn, rank), kind="stable")
    first, (vans, depots) = np.append(0, np.cumsum(sizes)), np.array(postings, np.int64)
    _fill(routes, rows, vans, depots, visits[order].astype(np.int64), first, sizes - left)


def _with_reloads(
    drives: Drives, depots: Ints, visits: Ints, route: Ints, rank: Ints
) -> tuple[Ints, Ints, Ints]:
    """A rank that is passed over is that of a reload."""
    call = route << 33 | np.maximum(rank, 0)
    after = np.flatnonzero((rank > 0) & ~np.isin(call - 1, call))
    reloads = len(drives.visits) - drives.out.shape[1] + depots[route[after]]
    return np.r_[visits, reloads], np.r_[route, route[after]], np.r_[rank, rank[after] - 1]


def _turns(drives: Drives, visits: Ints, too_many: Bools) -> Ints:
    """Insertion does best in no order, but for the visits that must soon be made. Those that are
    `too_many` for it come along a curve."""
    turn, terms = visits.astype(np.int64) * _SCRAMBLE % 2**32, drives.terms
    if len(terms.windows):
        closes = Windows(terms.first_window, terms.windows).last_closing[visits]
        return np.argsort(np.lexsort((turn, closes)))
    if too_many.any():
        own = drives.visits[visits[too_many]]
        turn[too_many] = curve_distances(np.column_stack([own["x"], own["y"]]))
    return turn


@lean
def _fill(
    routes: Routes, rows: Ints, vans: Ints, depots: Ints, visits: Ints, first: Ints, ranked: Ints
) -> None:
    for k in range(len(rows)):
        row, own = rows[k], visits[first[k] : first[k + 1]]
        begin(routes, row, depots[k], vans[k])
        for served in range(ranked[k]):
            add(routes, row, own[served])
            serve(routes, row, served + 2, served)
        for call in routes.calls[row, : routes.heads[row].size]:
            call.untidy = False
        left = own[ranked[k] :]
        for turn in range(1, len(left) + 1):  # the last that is added comes first
            add(routes, row, left[turn % len(left)])


@lean
def shorten(
    routes: Routes, rows: Ints, spare: int, kicks_per_stop: float, rng: Rng, halt: Ints
) -> None:
    """Serves all that are left, and then kicks or rebuilds each route, with the help of the row
    `spare`."""
    for row in rows:
        serve_all(routes, row, 0, halt)
        settle(routes, row)
        if routes.drives.terms.keeps_order:
            continue
        kicks = int(kicks_per_stop * (routes.heads[row].size - 2) + random_share(rng))
        if routes.drives.terms.is_ordered:
            rebuild(routes, row, spare, kicks, rng, halt)
            continue
        for _ in range(kicks):
            if halted(halt):
                break
            kick(routes, row, spare, rng)


@lean
def serve_all(routes: Routes, row: int, fixed: int, halt: Ints) -> None:
    """Puts those that are left after call `fixed`, each where it is cheapest, and tidies. On a very
    long route that may be in any order, and after a halt, they are served as they come."""
    route = routes.heads[row]
    is_very_long = route.left > MOST_INSERTED and not routes.drives.terms.is_ordered
    while route.left:
        if is_very_long or halted(halt):
            serve(routes, row, route.size, route.size - 2)
        else:
            insert_next(routes, row, fixed)
        if route.left % REACH == 0 and not halted(halt):
            tidy(routes, row, max(route.size - MOST_INSERTED, fixed))
