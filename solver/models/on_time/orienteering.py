"""Chooses whom a van reaches in time, and in which order."""

import numpy as np

from solver.arrays import Ints
from solver.compiled.kernels import Rng, halted, inlined, lean, random_below, random_share
from solver.models.on_time.path import (
    Path,
    best_place,
    copy,
    drop,
    leg,
    pin,
    reverse,
    saving,
    serve,
    settle,
    shift,
    site_at,
)

# Only so many late visits are considered at a time: the first, which were dropped or added last.
_CANDIDATES = 24
_MAX_PASSES = 30
_GAIN = 1e-9
# Spare time is worth up to this many orders, because it is what absorbs a busier day.
_SLACK_ORDERS = 0.8
_SLACK_SHARE = 0.12  # of the deadline: the spare time that earns 63% of that

# A rebuilding either moves a stretch of the path or drops one, and often forces a late visit on.
_MOVING_SHARE = 0.25
_FORCING_SHARE = 0.6
_MAX_RUIN = 12
# Overfilling and then dropping the worst lets a group of customers replace another.
_MAX_OVERFILL = 0.15  # of the deadline


@lean
def build(path: Path) -> None:
    """A first path: always on to the most orders a minute."""
    terrain, visits, van = path
    van.count = 1
    pin(path)
    while van.count < van.size:
        last = van.count - 1
        left = terrain.deadline - van.minutes - site_at(path, last).service
        chosen, least = 0, np.inf
        for k in range(van.count, van.size):
            site = site_at(path, k)
            minutes = leg(terrain, visits[last].site, visits[k].site)
            if minutes <= left and minutes + site.service < least * site.orders:
                chosen, least = k, (minutes + site.service) / site.orders
        if not chosen:
            break
        serve(path, chosen, last)
    shorten(path)
    mend(path)


@lean
def mend(path: Path) -> None:
    """Drops visits until the path is in time, adds those that fit, and sets the van's value.

    The value is minus the late orders, plus credit for the spare time: the part of one more
    visit that it would pay for, and a bonus. The credit is always under one order.
    """
    van, deadline = path.van, path.terrain.deadline
    _trim(path)
    part = _fill(path, deadline)
    _trim(path)  # a second customer at the last stop takes longer than `best_place` foresees
    van.late = 0
    for k in range(van.count, van.size):
        van.late += site_at(path, k).orders
    spare = (deadline - van.minutes) / (_SLACK_SHARE * deadline)
    bonus = (1 - part) * _SLACK_ORDERS * (1 - np.exp(-spare))
    van.value = part + bonus - van.late


@lean
def _trim(path: Path) -> None:
    """Drops the visits that take the most minutes an order, until the path is in time."""
    van = path.van
    while van.minutes > path.terrain.deadline:
        chosen, most = van.count - 1, -np.inf
        for k in range(van.pinned + 1, van.count):
            relief = saving(path, k) / (site_at(path, k).orders + _GAIN)
            if relief > most:
                chosen, most = k, relief
        drop(path, chosen)


@lean
def _fill(path: Path, deadline: float) -> float:
    """Adds the visits with the most orders a minute. Returns the part of another that would fit."""
    van = path.van
    while True:
        spare = deadline - van.minutes
        chosen, place, least = 0, 0, np.inf
        part = 0.0
        for k in range(van.count, min(van.size, van.count + _CANDIDATES)):
            orders = site_at(path, k).orders
            extra, after = best_place(path, path.visits[k].site)
            if extra > spare - _GAIN:
                part = max(part, min(orders, 1.0) * max(spare, 0.0) / (extra + 2 * _GAIN))
            elif orders and extra < least * orders:
                chosen, place, least = k, after, extra / orders
        if not chosen:
            return part
        serve(path, chosen, place)


@lean
def force(path: Path, slot: int) -> None:
    """Puts a late visit on the path whether or not it fits, and straightens the path around it."""
    _, after = best_place(path, path.visits[slot].site)
    serve(path, slot, after)
    if not _untangle(path, after):
        _untangle(path, after + 1)


@lean
def _untangle(path: Path, cut: int) -> bool:
    """Makes the best 2-opt move that replaces the leg after visit `cut`, if one gains."""
    terrain, visits, van = path
    chosen, least = cut, -_GAIN
    for other in range(van.pinned, van.count):
        p, q = min(cut, other), max(cut, other)
        if q - p < 2:
            continue
        change = leg(terrain, visits[p].site, visits[q].site) - visits[p].leg - visits[q].leg
        if q == van.count - 1:
            change += site_at(path, q).service - site_at(path, p + 1).service
        elif change < least:
            change += leg(terrain, visits[p + 1].site, visits[q + 1].site)
        if change < least:
            chosen, least = other, change
    if chosen == cut:
        return False
    first, last = min(cut, chosen) + 1, max(cut, chosen)
    before = van.minutes
    reverse(visits, first, last)
    settle(path)
    if van.minutes < before - _GAIN:
        return True
    reverse(visits, first, last)  # one-way streets have made it longer
    settle(path)
    return False


@lean
def shorten(path: Path) -> None:
    """2-opt and relocation, to a local optimum."""
    van = path.van
    for _ in range(_MAX_PASSES):
        before = van.minutes
        for k in range(van.pinned, van.count - 2):
            _untangle(path, k)
        for k in range(van.pinned + 1, van.count):
            drop(path, k)
            _insert_next(path)
        if van.minutes > before - _GAIN:
            return


@lean
def append_late(path: Path) -> None:
    """Extends the path through all the late visits, in a short order."""
    van = path.van
    van.pinned = van.count - 1
    while van.count < van.size:
        _insert_next(path)
    shorten(path)


@inlined
def _insert_next(path: Path) -> None:
    """Puts the first of the late visits in its best place."""
    slot = path.van.count
    _, after = best_place(path, path.visits[slot].site)
    serve(path, slot, after)


@lean
def improve(
    path: Path, spare: Path, best: Path, iterations: int, heat: float, rng: Rng, halt: Ints
) -> None:
    """Ruins and rebuilds the path, accepting as annealing does. `heat` is in orders."""
    if path.van.size <= path.van.pinned + 1:
        return
    copy(path, best)
    for iteration in range(iterations):
        if halted(halt):
            break
        copy(path, spare)
        _rebuild(path, rng)
        temperature = heat * (1 - iteration / iterations)
        if path.van.value > best.van.value + _GAIN:
            copy(path, best)
        elif path.van.value < spare.van.value + temperature * np.log(random_share(rng)):
            copy(spare, path)
    copy(best, path)


@lean
def _rebuild(path: Path, rng: Rng) -> None:
    terrain, visits, van = path
    free = van.count - 1 - van.pinned
    late = van.size - van.count
    if late > _CANDIDATES:
        _bring_forward(path, visits[1 + random_below(rng, van.size - 1)].site)
    wanted = -1
    if late:
        wanted = visits[van.count + random_below(rng, min(late, _CANDIDATES // 2))].site
    if free > 2 and random_share(rng) < _MOVING_SHARE:
        _move_stretch(path, free, rng)
    elif free:
        _drop_stretch(path, free, rng)
    if late and random_share(rng) < _FORCING_SHARE:
        for k in range(van.count, van.size):
            if visits[k].site == wanted:
                force(path, k)
                break
    _fill(path, terrain.deadline * (1 + _MAX_OVERFILL * random_share(rng) ** 2))
    shorten(path)
    mend(path)


@inlined
def _move_stretch(path: Path, free: int, rng: Rng) -> None:
    """Two stretches in a row trade places, and half of the time one is turned round."""
    start = path.van.pinned + 1
    one, other = start + random_below(rng, free), start + random_below(rng, free)
    first, last = min(one, other), max(one, other)
    middle = first + random_below(rng, last - first + 1)
    reverse(path.visits, first, last)
    reverse(path.visits, first, middle)
    if random_share(rng) < 0.5:
        reverse(path.visits, middle + 1, last)
    settle(path)


@inlined
def _drop_stretch(path: Path, free: int, rng: Rng) -> None:
    van = path.van
    length = 1 + random_below(rng, min(free, _MAX_RUIN))
    first = van.pinned + 1 + min(random_below(rng, free), free - length)
    for _ in range(length):
        van.count -= 1
        shift(path.visits, first, van.count)
    settle(path)


@inlined
def _bring_forward(path: Path, site: int) -> None:
    """Makes the late visits nearest to `site` the candidates."""
    terrain, visits, van = path
    for k in range(van.count, van.count + _CANDIDATES):
        nearest, least = k, np.inf
        for other in range(k, van.size):
            minutes = leg(terrain, site, visits[other].site)
            if minutes < least:
                nearest, least = other, minutes
        visits[k].site, visits[nearest].site = visits[nearest].site, visits[k].site
