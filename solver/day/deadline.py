"""A day with a deadline: whom the van reaches in time, and in which order. The others are left.

The `endings` of its drives stop the clock when the last service begins, and a load counts orders.
"""

from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Ints
from solver.compiled.kernels import Rng, halted, inlined, lean, random_below, random_share
from solver.day.drives import gap, stop_gap
from solver.day.routes import (
    NO_VISIT,
    Routes,
    add,
    cheapest_place,
    copy,
    drop,
    minutes,
    remove,
    serve,
    serve_next,
    swap_left,
)
from solver.day.tidying import swap_pieces, tidy

_CANDIDATES = 24  # of the visits that are left are considered at a time: those that were left last
_TINY = 1e-9
# Spare time is worth up to this many orders, because it is what absorbs a busier day.
_SLACK_ORDERS = 0.8
_SLACK_SHARE = 0.12  # of the deadline: the spare time that earns 63% of that
# A rebuilding swaps two pieces of the route or else drops one, and often forces a late visit on.
_SWAPPING_SHARE, _FORCING_SHARE, _MAX_RUIN = 0.25, 0.6, 12
# Overfilling and then dropping the worst lets a group of customers replace another.
_MAX_OVERFILL = 0.15  # of the deadline
_REBUILDS_PER_PAIR = 4  # of visits; a short route gains nothing from more


class Deadline(NamedTuple):
    minutes: float
    fixed: int  # 1 if the clock starts at the visit closest to the depot, which then comes first


@lean
def reach_most(
    routes: Routes,
    rows: Ints,
    spares: Ints,
    deadline: Deadline,
    effort: tuple[int, float],
    values: Floats,
    rng: Rng,
    halt: Ints,
) -> None:
    """Builds or mends each route, and rebuilds it so many times, accepting as annealing does at so
    many mean visits' orders. Sets its row of `values`. It depends on its own visits alone."""
    seed = rng[0]
    for row in rows:
        route, rng[0] = routes.heads[row], seed
        if route.size == 2:
            _build(routes, row, deadline)
        value = values[row] = mend(routes, row, deadline)
        visits, current, trial = route.size - 2 + route.left, spares[0], spares[1]
        rebuilds = min(effort[0], _REBUILDS_PER_PAIR * visits**2)
        heat = effort[1] * (route.load + route.load_left) / max(visits, 1)
        copy(routes, row, current)
        for done in range(0 if halted(halt) else rebuilds):
            copy(routes, current, trial)
            new = _rebuild(routes, trial, deadline, rng)
            if new >= value + heat * (1 - done / rebuilds) * np.log(random_share(rng)):
                current, trial, value = trial, current, new
            if new > values[row] + _TINY:
                values[row] = new
                copy(routes, current, row)


@lean
def mend(routes: Routes, row: int, deadline: Deadline) -> float:
    """Drops visits until the route is in time, and adds those that fit.

    Returns its value: minus the late orders, plus credit for the spare time. That is the part of
    one more visit that it would pay for, and a bonus; and is always under one order.
    """
    _pin(routes, row, deadline)
    tidy(routes, row, deadline.fixed)
    _trim(routes, row, deadline)
    part = _fill(routes, row, deadline, 0.0)
    spare = max(_spare(routes, row, deadline), 0.0) / (_SLACK_SHARE * deadline.minutes)
    bonus = (1 - part) * _SLACK_ORDERS * (1 - np.exp(-spare))
    return float(part + bonus - routes.heads[row].load_left)


@inlined
def _spare(routes: Routes, row: int, deadline: Deadline) -> float:
    uncounted = deadline.fixed * routes.calls[row, 0].leg
    return float(deadline.minutes + uncounted - minutes(routes.heads[row]))


@lean
def _pin(routes: Routes, row: int, deadline: Deadline) -> None:
    route, calls, closest = routes.heads[row], routes.calls[row], (np.inf, NO_VISIT)
    for call in calls[: deadline.fixed * (route.size + route.left)]:
        nearness = gap(routes.drives, calls[0], call), int(np.int64(call.visit))
        if call.visit != NO_VISIT and nearness < closest:
            closest = nearness
    if closest[1] != NO_VISIT and closest[1] != calls[1].visit:
        remove(routes, row, closest[1])
        add(routes, row, closest[1])
        serve(routes, row, route.size, 0)


@lean
def _build(routes: Routes, row: int, deadline: Deadline) -> None:
    """Always on to the most orders a minute."""
    route, calls = routes.heads[row], routes.calls[row]
    _pin(routes, row, deadline)
    while route.left:
        last, spare = calls[route.size - 2], _spare(routes, row, deadline)
        chosen, least = 0, np.inf
        for slot in range(route.size, route.size + route.left):
            visit = routes.drives.visits[calls[slot].visit]
            drive = gap(routes.drives, last, calls[slot])
            if drive - last.leg <= spare and drive + visit.service < least * visit.load:
                chosen, least = slot, (drive + visit.service) / visit.load
        if not chosen:
            return
        serve(routes, row, chosen, route.size - 2)


@lean
def _trim(routes: Routes, row: int, deadline: Deadline) -> None:
    """Drops the visits that take the most minutes an order, until the route is in time."""
    drives, route, calls = routes.drives, routes.heads[row], routes.calls[row]
    while _spare(routes, row, deadline) < 0 and route.size - 2 > deadline.fixed:
        chosen, most = route.size - 2, -np.inf
        for k in range(1 + deadline.fixed, route.size - 1):
            visit = drives.visits[calls[k].visit]
            detour = calls[k - 1].leg + calls[k].leg - gap(drives, calls[k - 1], calls[k + 1])
            relief = (detour + visit.service) / (visit.load + _TINY)
            if relief > most:
                chosen, most = k, relief
        drop(routes, row, chosen)


@lean
def _fill(routes: Routes, row: int, deadline: Deadline, overfill: float) -> float:
    """Adds the visits with the most orders a minute. Returns the part of another that would fit."""
    route = routes.heads[row]
    while True:
        spare = _spare(routes, row, deadline) + overfill
        chosen, place, least, part = 0, 0, np.inf, 0.0
        for slot in range(route.size, route.size + min(route.left, _CANDIDATES)):
            visit = routes.drives.visits[routes.calls[row, slot].visit]
            extra, after = cheapest_place(routes, row, visit.visit, deadline.fixed)
            extra += visit.service
            if extra > spare:
                part = max(part, min(visit.load, 1.0) * max(spare, 0.0) / (extra + _TINY))
            elif visit.load and extra < least * visit.load:
                chosen, place, least = slot, after, extra / visit.load
        if not chosen:
            return part
        serve(routes, row, chosen, place)


@lean
def _rebuild(routes: Routes, row: int, deadline: Deadline, rng: Rng) -> float:
    route, calls, fixed = routes.heads[row], routes.calls[row], deadline.fixed
    free = route.size - 2 - fixed
    if route.left > _CANDIDATES:
        _bring_forward(routes, row, calls[route.size + random_below(rng, route.left)].visit)
    wanted, is_forced = route.size, route.left > 0 and random_share(rng) < _FORCING_SHARE
    wanted += random_below(rng, min(route.left, _CANDIDATES // 2))
    if random_share(rng) < _SWAPPING_SHARE:
        swap_pieces(routes, row, fixed, rng)
    elif free:
        length = 1 + random_below(rng, min(free, _MAX_RUIN))
        first = fixed + 1 + min(random_below(rng, free), free - length)
        for _ in range(length):
            drop(routes, row, first)
    if is_forced:
        swap_left(routes, row, wanted, route.size)
        serve_next(routes, row, fixed)
    _fill(routes, row, deadline, deadline.minutes * _MAX_OVERFILL * random_share(rng) ** 2)
    return mend(routes, row, deadline)


@inlined
def _bring_forward(routes: Routes, row: int, visit: int) -> None:
    """Makes the visits that are left nearest to `visit` the candidates."""
    drives, route, calls = routes.drives, routes.heads[row], routes.calls[row]
    for slot in range(route.size, route.size + _CANDIDATES):
        nearest, least = slot, np.inf
        for other in range(slot, route.size + route.left):
            drive = stop_gap(drives, drives.visits[visit], calls[other])
            if drive < least:
                nearest, least = other, drive
        swap_left(routes, row, slot, nearest)
