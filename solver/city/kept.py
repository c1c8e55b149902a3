"""The vans and depots that today's districts keep: those that this job has too."""

from collections.abc import Iterator

import numpy as np

from solver.arrays import Ints
from solver.city.fleet import ANY_DEPOT, ANY_VAN, Fleet, Postings
from solver.city.today import Today
from solver.errors import Notice, some
from solver.geography.projection import great_circle_km
from solver.instance import Instance, depot_numbers


def kept_postings(today: Today, fleet: Fleet, instance: Instance) -> Postings:
    """A district that names no van of the fleet takes a free one that has its own name."""
    kinds = {kind.name: k for k, kind in enumerate(fleet.kinds) if kind.name}
    free = [kind.number for kind in fleet.kinds]
    vans = np.full(len(today.names), ANY_VAN)
    for wishes in ([today.vans.get(name, "") for name in today.names], today.names):
        for district, wish in enumerate(wishes):
            if vans[district] == ANY_VAN and wish in kinds and free[kinds[wish]]:
                vans[district] = kinds[wish]
                free[kinds[wish]] -= 1
    depots = depot_numbers(instance)
    wishes = [today.depots.get(name, "") for name in today.names]
    return Postings(vans, np.array([depots.get(wish, ANY_DEPOT) for wish in wishes]))


def missing_vans(today: Today, fleet: Fleet, kept: Postings) -> Iterator[Notice]:
    if today.vans and not fleet.is_named:
        message = (
            "The plan's districts have vans, and this job has none, so their own prices, shifts "
            f"and limits are not used. Give vans for: {some(sorted(set(today.vans.values())))}"
        )
        yield Notice(code="van_missing", message=message)
        return
    missing = [
        f"{today.vans[name]} of district {name}"
        for name, van in zip(today.names, kept.vans, strict=True)
        if name in today.vans and (van == ANY_VAN or fleet.kinds[van].name != today.vans[name])
    ]
    if missing:
        message = (
            "The job lacks some of the plan's vans, so their districts get a free one or close. "
            f"To keep them, add to vans: {some(missing)}"
        )
        yield Notice(code="van_missing", message=message)


def missing_depots(today: Today, instance: Instance) -> Iterator[Notice]:
    missing = set(named_depots(today, instance).values()) - {own.id for own in instance.depots}
    if missing:
        message = (
            "The instance lacks some of the plan's depots, so their districts start at the "
            f"nearest. To keep them, add the depots: {some(sorted(missing))}"
        )
        yield Notice(code="depot_missing", message=message)


def named_depots(today: Today, instance: Instance) -> dict[str, str]:
    """By district. Where the plan and the instance have one depot, it is the same by any name."""
    if len(instance.depots) == 1 and len(set(today.depots.values())) == 1:
        return dict.fromkeys(today.depots, instance.depot_id)
    return today.depots


def todays_depots(today: Today, fleet: Fleet, instance: Instance) -> Ints:
    """For each customer: the depot of its district, even an absent one; or ANY_DEPOT if it has no
    district. A van's own depot comes first, then the plan's, then the nearest."""
    districts = np.array(today.names, object)[today.labels]
    districts[today.new] = np.array(today.previous, object)[today.new]
    own_depots = {kind.name: kind.depot for kind in fleet.kinds if kind.depot != ANY_DEPOT}
    numbers = depot_numbers(instance)
    positions = np.array([depot.lonlat for depot in instance.depots])
    depots = np.full(len(districts), ANY_DEPOT)
    for name in set(districts) - {None}:
        members = districts == name
        km = great_circle_km(positions[:, None], instance.lonlat[members])
        planned = numbers.get(today.depots.get(name, ""), km.min(axis=1).argmin())
        depots[members] = own_depots.get(today.vans.get(name, name), planned)
    return depots
