"""One van's day: the path through the customers that it reaches in time, and those left over."""

from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Record, Records
from solver.kernels import inlined, lean, record_type

SITE = record_type(
    x=np.float64,
    y=np.float64,
    service=np.float64,
    orders=np.float64,
    haul=np.float64,
    row=np.int64,  # in the matrix
    day=np.int64,
)
VISIT = record_type(site=np.int64, leg=np.float64)  # `leg` is the drive to the next on the path
VAN = record_type(
    count=np.int64,  # the visits on the path, with the depot; the late ones follow
    size=np.int64,
    pinned=np.int64,  # the visits up to this one stay where they are
    minutes=np.float64,  # the arrival at the end of the path
    value=np.float64,
)


class City(NamedTuple):
    sites: Records  # SITE; 0 is the depot
    matrix: Floats  # empty for straight travel
    deadline: float
    from_first_stop: bool  # the clock starts at the customer closest to the depot


class Path(NamedTuple):
    city: City
    visits: Records  # VISIT
    van: Record  # VAN


@inlined
def drive(city: City, start: int, end: int) -> float:
    a, b = city.sites[start], city.sites[end]
    if len(city.matrix):
        return float(city.matrix[a.row, b.row])
    return float(np.sqrt((a.x - b.x) ** 2 + (a.y - b.y) ** 2))


@lean
def settle(path: Path) -> None:
    """Works out the legs and the minutes afresh."""
    city, visits, total = path.city, path.visits, 0.0
    for k in range(path.van.count - 1):
        visits[k].leg = drive(city, visits[k].site, visits[k + 1].site)
        total += visits[k].leg + city.sites[visits[k].site].service
    visits[path.van.count - 1].leg = 0
    path.van.minutes = total - visits[0].leg * city.from_first_stop


@inlined
def shift(visits: Records, source: int, target: int) -> None:
    """Moves one visit, and those in between by one place."""
    site, step = visits[source].site, 1 if target > source else -1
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
    van, slot = path.van, 1
    while path.visits[slot].site != site:
        slot += 1
    van.size -= 1
    shift(path.visits, slot, van.size)
    if slot < van.count:
        van.count -= 1
        settle(path)


@lean
def pin(path: Path) -> None:
    """Call this after adding or removing customers. It puts the first stop first, if it counts."""
    city, visits, van = path
    van.pinned = city.from_first_stop and van.size > 1
    if van.pinned:
        first = 1
        for k in range(2, van.size):
            here, best = visits[k].site, visits[first].site
            if (city.sites[here].haul, here) < (city.sites[best].haul, best):
                first = k
        van.count += first >= van.count
        shift(visits, first, 1)
        settle(path)


@lean
def best_place(path: Path, site: int) -> tuple[float, int]:
    """The fewest extra minutes that putting `site` on the path takes, and after which visit."""
    city, visits, van = path
    one_way, service = len(city.matrix) > 0, city.sites[site].service
    coming, least, after = drive(city, visits[van.pinned].site, site), np.inf, 0
    for k in range(van.pinned, van.count - 1):
        going = drive(city, site, visits[k + 1].site)
        extra = coming + going - visits[k].leg
        if extra < least:
            least, after = extra, k
        coming = drive(city, visits[k + 1].site, site) if one_way else going
    # At the end of the path, the service that counts is that of the visit before.
    at_end = coming + city.sites[visits[van.count - 1].site].service
    return (at_end, van.count - 1) if at_end < least + service else (least + service, after)


@inlined
def saving(path: Path, slot: int) -> float:
    """The minutes that dropping a visit saves."""
    city, visits, van = path
    before = visits[slot - 1]
    if slot == van.count - 1:
        return float(before.leg + city.sites[before.site].service)
    around = before.leg + visits[slot].leg - drive(city, before.site, visits[slot + 1].site)
    return float(around + city.sites[visits[slot].site].service)
