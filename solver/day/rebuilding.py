"""Improves a route whose order matters to the rules: strings of its visits are taken off and put
back, after Christiaens and Vanden Berghe (2020)."""

import numpy as np

from solver.arrays import Ints
from solver.compiled.kernels import Rng, halted, inlined, lean, random_below, random_share
from solver.day.drives import is_at_a_depot, stop_gap
from solver.day.insertion import insert_next
from solver.day.routes import TRIAL, Routes, copy, drop, swap_left
from solver.day.tidying import swap_pieces, tidy
from solver.day.timing import day_cost, settle

LONGEST_STRING = 8  # calls

_SWAPPING_SHARE = 0.1  # of the rebuilds begin with a kick, which no string could make
_LATE_SHARE = 0.5  # begin at a late customer, if there is one
_HOT, _COOLING = 1.0, 0.02  # the first temperature in mean legs, and the last as a share of that
_REBUILDS_TO_MELT = 200  # for each stop; with fewer a route starts cooler


@lean
def rebuild(routes: Routes, row: int, spare: int, times: int, rng: Rng, halt: Ints) -> None:
    """Anneals, with the help of the row `spare`, and keeps the best."""
    route = routes.heads[row]
    stops, least = route.size - 2, day_cost(routes, route)
    hot = _HOT * route.driving / (stops + 1) * min(times / (_REBUILDS_TO_MELT * stops + 1), 1)
    copy(routes, row, spare)
    for done in range(times if stops > 1 else 0):
        if halted(halt):
            return
        copy(routes, spare, TRIAL)
        _rebuild_once(routes, TRIAL, rng)
        cost, heat = day_cost(routes, routes.heads[TRIAL]), hot * _COOLING ** (done / times)
        if cost < day_cost(routes, routes.heads[spare]) - heat * np.log(random_share(rng)):
            copy(routes, TRIAL, spare)
        if cost < least - 1e-6:
            least = cost
            copy(routes, TRIAL, row)


@lean
def _rebuild_once(routes: Routes, row: int, rng: Rng) -> None:
    route, calls = routes.heads[row], routes.calls[row]
    if random_share(rng) < _SWAPPING_SHARE:
        swap_pieces(routes, row, 0, rng)
        settle(routes, row)
    seed = or_a_late_one(routes, row, 1 + random_below(rng, route.size - 2), rng)
    one = string_at(routes, row, seed, rng)
    other = string_at(routes, row, call_near(routes, row, calls[seed].visit, rng), rng)
    for slot in range(max(one.stop, other.stop) - 1, min(one.start, other.start) - 1, -1):
        is_taken = one.start <= slot < one.stop or other.start <= slot < other.stop
        if is_taken and not is_at_a_depot(routes.drives, calls[slot]):
            drop(routes, row, slot)
    while route.left:
        swap_left(routes, row, route.size, route.size + random_below(rng, route.left))
        insert_next(routes, row, 0)
    tidy(routes, row, 0)


@inlined
def or_a_late_one(routes: Routes, row: int, slot: int, rng: Rng) -> int:
    """That call, or often one that is late."""
    route = routes.heads[row]
    if not route.late or random_share(rng) > _LATE_SHARE:
        return slot
    slot = 0
    for _ in range(1 + random_below(rng, route.late)):
        slot += 1
        while not routes.clocks[row, slot].is_late:
            slot += 1
    return slot


@inlined
def string_at(routes: Routes, row: int, slot: int, rng: Rng) -> range:
    """A few calls in a row, with that one among them."""
    stops = routes.heads[row].size - 2
    length = 1 + random_below(rng, min(stops, LONGEST_STRING))
    first = min(max(slot - random_below(rng, length), 1), stops + 1 - length)
    return range(first, first + length)


@lean
def call_near(routes: Routes, row: int, visit: int, rng: Rng) -> int:
    """One whose place `visit` might take: it is near, or is made while that has a window. The
    route must be settled, and not empty."""
    drives, stops = routes.drives, routes.heads[row].size - 2
    first, end = drives.terms.first_window[visit], drives.terms.first_window[visit + 1]
    if end > first and random_below(rng, 2):
        window, clocks = first + random_below(rng, end - first), routes.clocks[row]
        opens = max(drives.terms.windows[window, 0], clocks[0].leaves)
        closes = min(drives.terms.windows[window, 1], clocks[stops].leaves)
        time, slot = opens + (closes - opens) * random_share(rng), 1
        while slot < stops and clocks[slot].leaves < time:
            slot += 1
        return slot
    nearest, least = 1, np.inf
    for _ in range(1 + stops // 2):
        slot = 1 + random_below(rng, stops)
        drive = stop_gap(drives, drives.visits[visit], routes.calls[row, slot])
        if drive < least and routes.calls[row, slot].visit != visit:
            nearest, least = slot, drive
    return nearest
