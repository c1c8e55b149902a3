"""Finds a van that the plan could do without."""

import dataclasses
from collections.abc import Iterator
from itertools import chain

import numpy as np

from solver.arrays import Ints
from solver.city.audit import Audit
from solver.city.districting import Districting
from solver.day.router import Router
from solver.day.workdays import Workdays
from solver.errors import Notice
from solver.models.cost.day_audit import broken_rules
from solver.models.cost.evaluate import Bill
from solver.models.cost.parameters import CostParameters

_IDLE_SHARE = 1 / 3  # of its shift, on a mean day
_TAKERS = 3  # the least busy neighbours are tried


def idle_van(
    parameters: CostParameters,
    plan: Districting,
    days: Workdays,
    neighbours: Ints,
    router: Router,
) -> Iterator[Notice]:
    """The saving is that of giving the idlest district to one neighbour, routed on all the days."""
    city, vans = plan.city, plan.postings.vans
    minutes = days.mean(days.minutes)
    busy = minutes / [van.shift.high for van in plan.vans]
    idle = int(busy.argmin())
    if busy[idle] > _IDLE_SHARE:
        return
    sides = plan.tiles[neighbours]
    beside = np.setdiff1d(sides[(sides == idle).any(axis=1)], idle)
    before, savings = Bill(city, parameters, vans, days), {}
    for taker in beside[np.argsort(busy[beside])[:_TAKERS]].tolist():
        labels, tiles = (np.where(own == idle, taker, own) for own in (plan.labels, plan.tiles))
        joined = dataclasses.replace(plan, labels=labels, tiles=tiles)
        own = np.flatnonzero(labels == taker)
        routed = router.workdays(plan.names, labels, plan.postings, False, among=own)
        after = Bill(city, parameters, vans, routed)
        later = after.overtime_share[taker] > before.overtime_share[[idle, taker]].sum()
        broken = chain(Audit(joined).violations(), broken_rules(joined, routed.routes))
        overloaded = any(each.district == plan.names[taker] for each in broken)
        too_late = after.too_long[taker] > 0 or (
            later and parameters.max_overtime_share is not None
        )
        if not overloaded and not too_late:
            savings[taker] = before.cost[[idle, taker]].sum() - after.cost[taker]
    if savings and max(savings.values()) > 0:
        taker = max(savings, key=savings.__getitem__)
        message = (
            f"District {plan.names[idle]} works {minutes[idle]:.0f} minutes on a mean day. Giving "
            f"it to district {plan.names[taker]} would save a van, and {savings[taker]:,.2f} a "
            'day. Ask for fewer districts, or for "auto".'
        )
        yield Notice(code="idle_van", message=message)
