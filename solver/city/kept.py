"""The vans and depots that today's districts keep: those that this job has too."""

from collections.abc import Iterator

import numpy as np

from solver.city.fleet import ANY_DEPOT, ANY_VAN, Fleet, Postings
from solver.city.today import Today
from solver.errors import Notice, some
from solver.instance import Instance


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
    depots = {depot.id: k for k, depot in enumerate(instance.depots)}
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
