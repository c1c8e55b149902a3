"""Chooses whom a van reaches in time, and in which order."""

import numpy as np

from solver.arrays import Ints
from solver.kernels import Rng, halted, inlined, lean, random_below, random_share
from solver.models.on_time.path import (
    Path,
    best_place,
    drive,
    drop,
    pin,
    reverse,
    saving,
    serve,
    settle,
    shift,
)

# Only so many late visits are considered at a time: the first, which were dropped or added last.
_CANDIDATES = 24
_MAX_RUIN = 12
_MAX_PASSES = 30
_GAIN = 1e-9
# Spare time is worth up to this many orders, because it is what absorbs a busier day.
_SLACK_ORDERS = 0.8
_SLACK_SHARE = 0.12  # of the deadline: the spare time that earns 63% of that


@lean
def build(path: Path) -> None:
    """A first path: always on to the most orders a minute."""
    city, visits, van = path
    van.count = 1
    settle(path)
    pin(path)
    while van.count < van.size:
        last, chosen, least = visits[van.count - 1].site, 0, np.inf
        left = city.deadline - van.minutes - city.sites[last].service
        for k in range(van.count, van.size):
            minutes, site = drive(city, last, visits[k].site), city.sites[visits[k].site]
            if minutes <= left and minutes + site.service < least * site.orders:
                chosen, least = k, (minutes + site.service) / site.orders
        if not chosen:
            break
        serve(path, chosen, van.count - 1)
    shorten(path)
    mend(path)


@lean
def mend(path: Path) -> None:
    """Drops visits until the path is in time, adds those that fit, and sets the van's value.

    The value is minus the late orders, plus credit for the spare time: the part of one more
    visit that it would pay for, and a bonus. The credit is always under one order.
    """
    city, visits, van = path
    while van.minutes > city.deadline:
        chosen, most = van.count - 1, -np.inf
        for k in range(van.pinned + 1, van.count):
            relief = saving(path, k) / (city.sites[visits[k].site].orders + _GAIN)
            if relief > most:
                chosen, most = k, relief
        drop(path, chosen)
    part = _fill(path, city.deadline)
    spare = (city.deadline - van.minutes) / (_SLACK_SHARE * city.deadline)
    van.value = part + (1 - part) * _SLACK_ORDERS * (1 - np.exp(-spare))
    for k in range(van.count, van.size):
        van.value -= city.sites[visits[k].site].orders


@lean
def _fill(path: Path, deadline: float) -> float:
    """Adds the visits with the most orders a minute. Returns the part of another that would fit."""
    city, visits, van = path
    while True:
        spare, chosen, place, least, part = deadline - van.minutes, 0, 0, np.inf, 0.0
        for k in range(van.count, min(van.size, van.count + _CANDIDATES)):
            orders = city.sites[visits[k].site].orders
            extra, after = best_place(path, visits[k].site)
            if extra > spare - _GAIN:
                part = max(part, min(orders, 1.0) * spare / (extra + 2 * _GAIN))
            elif orders and extra < least * orders:
                chosen, place, least = k, after, extra / orders
        if not chosen:
            return part
        serve(path, chosen, place)


@lean
def force(path: Path, slot: int) -> None:
    """Puts a late visit on the path whether or not it fits, and straightens the path around it."""
    after = best_place(path, path.visits[slot].site)[1]
    serve(path, slot, after)
    if not _untangle(path, after):
        _untangle(path, after + 1)


@lean
def _untangle(path: Path, cut: int) -> bool:
    """Makes the best 2-opt move that replaces the leg after visit `cut`, if one gains."""
    city, visits, van = path
    end, chosen, least = van.count - 1, cut, -_GAIN
    for other in range(van.pinned, van.count):
        p, q = min(cut, other), max(cut, other)
        if q - p < 2:
            continue
        head, tail = visits[p + 1].site, visits[q].site
        change = drive(city, visits[p].site, tail) - visits[p].leg - visits[q].leg
        if q == end:
            change += city.sites[tail].service - city.sites[head].service
        elif change < least:
            change += drive(city, head, visits[q + 1].site)
        if change < least:
            chosen, least = other, change
    before = van.minutes
    for _ in range(2 * (chosen != cut)):
        reverse(visits, min(cut, chosen) + 1, max(cut, chosen))
        settle(path)
        if van.minutes < before - _GAIN:  # one-way streets may make it longer; then it is undone
            return True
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
            serve(path, van.count, best_place(path, path.visits[van.count].site)[1])
        if van.minutes > before - _GAIN:
            return


@lean
def improve(
    path: Path, spare: Path, best: Path, iterations: int, heat: float, rng: Rng, halt: Ints
) -> None:
    """Ruins and rebuilds the path, accepting as annealing does. `heat` is in orders."""
    copy(path, best)
    for iteration in range(iterations if path.van.size > path.van.pinned + 1 else 0):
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
    city, visits, van = path
    free, late = van.count - 1 - van.pinned, van.size - van.count
    if late > _CANDIDATES:
        _bring_forward(path, visits[1 + random_below(rng, van.size - 1)].site)
    wanted = visits[van.count + random_below(rng, min(late, _CANDIDATES // 2))].site if late else 0
    if free > 2 and random_share(rng) < 0.25:  # a piece of the path goes elsewhere
        a, b = van.pinned + 1 + random_below(rng, free), van.pinned + 1 + random_below(rng, free)
        first, last = min(a, b), max(a, b)
        middle = first + random_below(rng, last - first + 1)
        reverse(visits, first, last)
        reverse(visits, first, middle)
        if random_share(rng) < 0.5:
            reverse(visits, middle + 1, last)
        settle(path)
    elif free:
        length = 1 + random_below(rng, min(free, _MAX_RUIN))
        first = van.pinned + 1 + min(random_below(rng, free), free - length)
        for _ in range(length):
            shift(visits, first, van.count - 1)
            van.count -= 1
        settle(path)
    if wanted and random_share(rng) < 0.6:
        for k in range(van.count, van.size):
            if visits[k].site == wanted:
                force(path, k)
                break
    # Overfilling and then dropping the worst lets a group of customers replace another.
    _fill(path, city.deadline * (1 + 0.15 * random_share(rng) ** 2))
    shorten(path)
    mend(path)


@inlined
def _bring_forward(path: Path, site: int) -> None:
    """Makes the late visits nearest to `site` the candidates."""
    city, visits, van = path
    for k in range(van.count, van.count + _CANDIDATES):
        nearest, least = k, np.inf
        for other in range(k, van.size):
            minutes = drive(city, site, visits[other].site)
            if minutes < least:
                nearest, least = other, minutes
        visits[k].site, visits[nearest].site = visits[nearest].site, visits[k].site


@lean
def append_late(path: Path) -> None:
    """Extends the path through all the late visits, in a short order."""
    van = path.van
    van.pinned = van.count - 1
    while van.count < van.size:
        serve(path, van.count, best_place(path, path.visits[van.count].site)[1])
    shorten(path)


@inlined
def copy(source: Path, target: Path) -> None:
    a, b = source.van, target.van
    b.count, b.size, b.pinned, b.minutes, b.value = a.count, a.size, a.pinned, a.minutes, a.value
    for k in range(a.size):
        target.visits[k] = source.visits[k]
