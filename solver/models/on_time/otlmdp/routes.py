"""The third stage of the paper's Algorithm 2: a district's route on the critical day."""

import numpy as np

from solver.arrays import Ints
from solver.compiled.kernels import halted, inlined, lean
from solver.day.deadline import Deadline
from solver.day.drives import Drives, gap

_DEPOT = 0  # a site is a position in `Drives.visits`


@inlined
def _leg(drives: Drives, start: int, end: int) -> float:
    return gap(drives, drives.visits[start], drives.visits[end])


@lean
def route(drives: Drives, deadline: Deadline, sites: Ints, halt: Ints) -> tuple[float, float]:
    """Puts `sites` in order. Returns the on-time orders and the driving."""
    _nearest_neighbour(drives, deadline, sites)
    served = _two_opt(drives, deadline, sites, halt)
    at, driving = _DEPOT, 0.0
    for site in sites:
        driving += _leg(drives, at, site)
        at = site
    return served, driving


@inlined
def _nearest_neighbour(drives: Drives, deadline: Deadline, sites: Ints) -> None:
    """Always on to the fewest minutes an order."""
    at = _DEPOT
    for k in range(len(sites)):
        chosen, least = k, np.inf
        for other in range(k, len(sites)):
            minutes = _leg(drives, at, sites[other])
            if k or not deadline.fixed:
                minutes /= drives.visits[sites[other]].load + 1e-9
            if minutes < least:
                chosen, least = other, minutes
        sites[k], sites[chosen] = sites[chosen], sites[k]
        at = sites[k]


@inlined
def _two_opt(drives: Drives, deadline: Deadline, sites: Ints, halt: Ints) -> float:
    """Turns stretches round while that puts more orders on time."""
    count = len(sites)
    served, reached = _served(drives, deadline, sites, 0, -1)
    improved = True
    while improved and reached < count:
        improved = False
        for first in range(deadline.fixed, min(reached + 1, count)):
            if halted(halt):
                return served
            for last in range(first + 1, count):
                orders, customers = _served(drives, deadline, sites, first, last)
                if orders > served:
                    for k in range((last - first + 1) // 2):
                        sites[first + k], sites[last - k] = sites[last - k], sites[first + k]
                    served, reached = orders, customers
                    improved = True
    return served


@inlined
def _served(
    drives: Drives, deadline: Deadline, sites: Ints, first: int, last: int
) -> tuple[float, int]:
    """The orders and the customers on time, if those from `first` to `last` were turned round."""
    at, clock, orders = _DEPOT, 0.0, 0.0
    for k in range(len(sites)):
        site = sites[first + last - k if first <= k <= last else k]
        if k or not deadline.fixed:
            clock += drives.visits[at].service + _leg(drives, at, site)
        if clock > deadline.minutes:
            return orders, k
        orders += drives.visits[site].load
        at = site
    return orders, len(sites)
