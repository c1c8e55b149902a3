"""One van's day: the path through the customers that it reaches in time, and those left over."""

from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Record, Records
from solver.city.travel import Times
from solver.compiled.kernels import by_reference, inlined, lean, record_type
from solver.day.drives import road_minutes

# A depot, or a customer on one day.
SITE = record_type(place=np.int32, stop=np.int32, service=np.float64, orders=np.float64)
VISIT = record_type(site=np.int64, leg=np.float64)  # `leg` is to the next visit on the path
VAN_DAY = record_type(
    count=np.int64,  # the visits on the path, with the depot; the late ones follow
    size=np.int64,
    pinned=np.int64,  # the visits up to this one stay where they are
    minutes=np.float64,  # the arrival at the end of the path
    late=np.float64,  # orders
    value=np.float64,
)


@by_reference
class Terrain(NamedTuple):
    """What all paths share."""

    sites: Records  # SITE, the depots first
    times: Times
    hauls: Floats  # (depots, places)
    stop_minutes: float
    deadline: float
    from_first_stop: bool  # the clock starts at the customer closest to the depot


class Path(NamedTuple):
    terrain: Terrain
    visits: Records  # VISIT, the depot first
    van: Record  # VAN_DAY


@inlined
def leg(terrain: Terrain, start: int, end: int) -> float:
    """From leaving one site to reaching another. A stop's own minutes count as it is left."""
    here, there = terrain.sites[start], terrain.sites[end]
    if start < len(terrain.hauls):
        return float(terrain.hauls[start, there.place])
    parking = terrain.stop_minutes if here.stop != there.stop else 0.0
    if len(terrain.times.matrix):
        return road_minutes(terrain.times, here.place, there.place) + parking
    a, b = terrain.times.xy[here.place], terrain.times.xy[there.place]
    return float(np.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2) + parking)


@inlined
def site_at(path: Path, slot: int) -> Record:
    return path.terrain.sites[path.visits[slot].site]


@lean
def settle(path: Path) -> None:
    """Works out the legs and the minutes afresh."""
    terrain, visits, van = path
    last = van.count - 1
    total = 0.0
    for k in range(last):
        visits[k].leg = leg(terrain, visits[k].site, visits[k + 1].site)
        total += visits[k].leg + site_at(path, k).service
    visits[last].leg = 0
    if last > 1 and site_at(path, last).stop == site_at(path, last - 1).stop:
        total += terrain.stop_minutes  # no leg has counted them, and they come before this arrival
    if terrain.from_first_stop:
        total -= visits[0].leg
    van.minutes = total


@inlined
def shift(visits: Records, source: int, target: int) -> None:
    """Moves one visit, and those in between by one place."""
    site = visits[source].site
    step = 1 if target > source else -1
    for k in range(source, target, step):
        visits[k].site = visits[k + step].site
    visits[target].site = site


@inlined
def reverse(visits: Records, first: int, last: int) -> None:
    for k in range((last - first + 1) // 2):
        a, b = visits[first + k], visits[last - k]
        a.site, b.site = b.site, a.site


@lean
def serve(path: Path, slot: int, after: int) -> None:
    """Puts a late visit on the path."""
    shift(path.visits, slot, after + 1)
    path.van.count += 1
    settle(path)


@lean
def drop(path: Path, slot: int) -> None:
    """Makes a visit the first of the late ones."""
    path.van.count -= 1
    shift(path.visits, slot, path.van.count)
    settle(path)


@inlined
def add(path: Path, site: int) -> None:
    """As the first of the late visits."""
    van = path.van
    path.visits[van.size].site = site
    shift(path.visits, van.size, van.count)
    van.size += 1


@inlined
def remove(path: Path, site: int) -> None:
    """It leaves the legs and the minutes to `pin`."""
    van = path.van
    slot = 1
    while path.visits[slot].site != site:
        slot += 1
    van.size -= 1
    shift(path.visits, slot, van.size)
    if slot < van.count:
        van.count -= 1


@lean
def pin(path: Path) -> None:
    """Call this after adding or removing customers. It puts the first stop first, if it counts."""
    terrain, visits, van = path
    van.pinned = terrain.from_first_stop and van.size > 1
    if van.pinned:
        first, closest = 1, (np.inf, 0)
        for k in range(1, van.size):
            site = visits[k].site
            nearness = leg(terrain, visits[0].site, site), site
            if nearness < closest:
                first, closest = k, nearness
        if first >= van.count:
            van.count += 1
        shift(visits, first, 1)
    settle(path)


@lean
def best_place(path: Path, site: int) -> tuple[float, int]:
    """The fewest extra minutes that putting `site` on the path takes, and after which visit."""
    terrain, visits, van = path
    one_way = len(terrain.times.matrix) > 0
    last = van.count - 1
    after, least = 0, np.inf
    coming = leg(terrain, visits[van.pinned].site, site)
    for k in range(van.pinned, last):
        going = leg(terrain, site, visits[k + 1].site)
        extra = coming + going - visits[k].leg
        if extra < least:
            after, least = k, extra
        coming = leg(terrain, visits[k + 1].site, site) if one_way else going
    between = least + terrain.sites[site].service
    # At the end of the path, the service that counts is that of the visit before.
    at_end = coming + site_at(path, last).service
    return (at_end, last) if at_end < between else (between, after)


@inlined
def saving(path: Path, slot: int) -> float:
    """The minutes that dropping a visit saves."""
    terrain, visits, van = path
    before = visits[slot - 1]
    if slot == van.count - 1:
        return float(before.leg + site_at(path, slot - 1).service)
    detour = before.leg + visits[slot].leg - leg(terrain, before.site, visits[slot + 1].site)
    return float(detour + site_at(path, slot).service)


@inlined
def copy(source: Path, target: Path) -> None:
    old, new = source.van, target.van
    new.count, new.size, new.pinned = old.count, old.size, old.pinned
    new.minutes, new.late, new.value = old.minutes, old.late, old.value
    for k in range(old.size):
        target.visits[k] = source.visits[k]
