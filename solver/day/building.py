"""Lays visits out on routes, and puts each route in a short order."""

import numpy as np

from solver.arrays import Ints
from solver.compiled.kernels import Rng, halted, lean, random_share
from solver.day.routes import Routes, add, begin, serve, serve_next
from solver.day.tidying import REACH, kick, tidy
from solver.geography.curve import curve_distances

UNRANKED = -1

_MOST_INSERTED = 4 * REACH
_SCRAMBLE = 2654435761  # a multiplier that spreads consecutive numbers over 32 bits


def lay_out(
    routes: Routes, rows: Ints, depots: Ints, visits: Ints, route: Ints, rank: Ints
) -> None:
    """Row `rows[k]` gets the `visits` whose `route` is k. Those with a `rank` are served in that
    order, and the others are left."""
    sizes, is_left = np.bincount(route, minlength=len(rows)), rank == UNRANKED
    left = np.bincount(route[is_left], minlength=len(rows))
    # Insertion does best in no order. Visits that are too many for it come along a curve.
    turn = visits.astype(np.int64) * _SCRAMBLE % 2**32
    if (curved := is_left & (left[route] > _MOST_INSERTED)).any():
        own = routes.drives.visits[visits[curved]]
        turn[curved] = curve_distances(np.column_stack([own["x"], own["y"]]))
    order = np.argsort(route << 33 | np.where(is_left, 2**32 + turn, rank), kind="stable")
    first = np.append(0, np.cumsum(sizes))
    _fill(
        routes, rows, depots.astype(np.int64), visits[order].astype(np.int64), first, sizes - left
    )


@lean
def _fill(
    routes: Routes, rows: Ints, depots: Ints, visits: Ints, first: Ints, ranked: Ints
) -> None:
    for k in range(len(rows)):
        row, own = rows[k], visits[first[k] : first[k + 1]]
        begin(routes, row, depots[k], 0)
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
    """Serves all that are left, and then kicks each route, with the help of the row `spare`."""
    for row in rows:
        serve_all(routes, row, 0, halt)
        for _ in range(int(kicks_per_stop * (routes.heads[row].size - 2) + random_share(rng))):
            if halted(halt):
                break
            kick(routes, row, spare, 0, rng)


@lean
def serve_all(routes: Routes, row: int, fixed: int, halt: Ints) -> None:
    """Puts those that are left after call `fixed`, each where it is cheapest, and tidies. On a very
    long route, and after a halt, they are served as they come."""
    route = routes.heads[row]
    is_very_long = route.left > _MOST_INSERTED
    while route.left:
        if is_very_long or halted(halt):
            serve(routes, row, route.size, route.size - 2)
        else:
            serve_next(routes, row, fixed)
        if route.left % REACH == 0 and not halted(halt):
            tidy(routes, row, max(route.size - _MOST_INSERTED, fixed))
