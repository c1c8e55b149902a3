"""Finds the customers of an earlier plan among today's."""

from collections import defaultdict, deque
from collections.abc import Hashable, Sequence

import numpy as np

from solver.arrays import Ints
from solver.instance import SAME_PLACE_DECIMALS
from solver.plan import Orders

_NONE = -1


def matched(earlier: Orders, now: Orders) -> Ints:
    """Each customer's position among the `earlier` ones, or -1. An id may repeat, so those at
    the same place are paired first. Ids that only number the rows tell nothing, and then the
    place does."""
    places = [
        list(map(tuple, own.lonlat.round(SAME_PLACE_DECIMALS).tolist())) for own in (earlier, now)
    ]
    ids = earlier.ids, now.ids
    both = [list(zip(*pair, strict=True)) for pair in zip(ids, places, strict=True)]
    customer = np.full(len(now.ids), _NONE)
    _pair(customer, *both)
    _pair(customer, *(places if _are_row_numbers(now.ids) else ids))
    return customer


def _pair(customer: Ints, earlier: Sequence[Hashable], now: Sequence[Hashable]) -> None:
    """Fills in more of `customer`, where the keys agree."""
    free: dict[Hashable, deque[int]] = defaultdict(deque)
    for k in np.setdiff1d(np.arange(len(earlier)), customer).tolist():
        free[earlier[k]].append(k)
    for k in np.flatnonzero(customer == _NONE).tolist():
        if free[now[k]]:
            customer[k] = free[now[k]].popleft()


def _are_row_numbers(ids: list[str]) -> bool:
    """A few rows may have been skipped."""
    numbers = [int(own) for own in ids if own.isdecimal() and len(own) < 10]
    return (
        len(numbers) == len(ids) and numbers == sorted(set(numbers)) and numbers[-1] < 2 * len(ids)
    )
