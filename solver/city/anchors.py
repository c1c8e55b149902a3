"""What holds a new plan to today's: pins, groups, and a budget of moves."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count, islice
from typing import NamedTuple

import numpy as np

from solver.arrays import Bools, Ints
from solver.city.today import Given, property_labels
from solver.errors import Fault, refuse, refuse_field
from solver.geography.graphs import pieces
from solver.instance import Instance
from solver.parameters import DistrictParameters
from solver.reading.values import as_number
from solver.result import Violation

NO_HOME = -1
_UNPINNED = ("", "false", "f", "no", "n", "none", "null", "nan", "n/a", "na", "-")


class Ties(NamedTuple):
    """The anchors of the units that a search moves, such as stops or hexagons."""

    home: Ints  # its district today, or NO_HOME
    settled: Ints  # its customers that stay if it is at home
    locked: Bools
    budget: int  # how many of the settled customers may move


@dataclass(frozen=True, eq=False)
class Anchors:
    names: list[str]  # of the new plan's districts
    home: Ints  # (customers,): a position in `names`, or NO_HOME if new or its district is closed
    known: Bools  # has a district today
    locked: Bools
    max_moved: int

    def ties(self, instance: Instance, unit: Ints, kind: str) -> Ties:
        """For the `unit` of each customer. Raises `InputError` if the rules cannot all hold."""
        size, districts = int(unit.max()) + 1, len(self.names)
        at_home = np.flatnonzero(self.home != NO_HOME)
        pairs, pair = np.unique(unit[at_home] * districts + self.home[at_home], return_inverse=True)
        votes = np.bincount(pair, 1 + len(unit) * self.locked[at_home], len(pairs))
        pairs = pairs[np.argsort(votes, kind="stable")]
        home = np.full(size, NO_HOME)
        home[pairs // districts] = pairs % districts  # the last, with the most votes, stands
        stays = (self.home == home[unit]) & (self.home != NO_HOME)
        refuse("impossible_limits", list(self._torn(instance, unit, stays, kind)))
        locked = np.bincount(unit, self.locked, size) > 0
        empty = districts - len(np.unique(home[home != NO_HOME]))
        if (forced := int(self.known.sum() - stays.sum())) > self.max_moved:
            message = (
                f"{forced:,} customers must move, because their district closes or "
                f"they share {kind} "
                "with another district's. Raise it to "
                f"{np.ceil(1000 * forced / self.known.sum()) / 1000:g}."
            )
            refuse_field("impossible_limits", "max_moved_share", message)
        settled = np.bincount(unit[stays], minlength=size)
        # Each district keeps its pinned or its largest unit. The cheapest others start new ones.
        order = np.lexsort((settled, locked))
        keeper = np.full(districts + 1, -1)
        keeper[home[order]] = order
        spare = ~locked & ((keeper[home] != np.arange(size)) | (home == NO_HOME))
        if spare.sum() < empty or np.sort(settled[spare])[:empty].sum() > self.max_moved - forced:
            message = (
                "The pins or max_moved_share leave no customers for a new district. Loosen them."
            )
            refuse_field("impossible_limits", "districts", message)
        return Ties(home, settled, locked, self.max_moved - forced)

    def violations(self, labels: Ints) -> Iterator[Violation]:
        moved = self.known & (labels != self.home)
        if moved.sum() > self.max_moved:
            message = f"{moved.sum()} customers moved; max_moved_share allows {self.max_moved}."
            yield Violation.of("max_moved_share", "", moved.sum(), self.max_moved, message)
        for district, number in zip(
            *np.unique(self.home[moved & self.locked], return_counts=True), strict=True
        ):
            message = f"{number} pinned customers left district {self.names[district]}."
            yield Violation.of("locked_by", self.names[district], number, 0, message)

    def _torn(self, instance: Instance, unit: Ints, stays: Bools, kind: str) -> Iterator[Fault]:
        for k in np.flatnonzero(self.locked & ~stays)[:200]:
            other = np.flatnonzero((unit == unit[k]) & self.locked & stays)[0]
            message = (
                f"It is pinned to {self.names[self.home[k]]}, but shares {kind} with "
                f"{instance.ids[other]}, which is pinned to "
                f"{self.names[self.home[other]]}. Unpin one."
            )
            yield Fault(id=instance.ids[k], field="locked_by", message=message)


def anchors_of(instance: Instance, parameters: DistrictParameters, given: Given) -> Anchors:
    known = np.ones(len(given.labels), bool)
    known[given.new] = False
    locked = _pinned(instance, parameters.locked_by)
    if locked.all():
        message = (
            "Every customer is pinned, so none can move. Leave the property blank, 0 or "
            "no where they may."
        )
        refuse_field("impossible_limits", "locked_by", message)
    message = "It is pinned, but has no district today. Give it one, or unpin it."
    loose = np.flatnonzero(locked & ~known)
    refuse(
        "impossible_limits",
        [Fault(id=instance.ids[k], field="locked_by", message=message) for k in loose],
    )

    # Where there are to be fewer districts, the smallest without pins close.
    today, wanted = len(given.names), parameters.district_count
    sizes = np.bincount(given.labels[known], minlength=today)
    pinned = np.bincount(given.labels[locked], minlength=today) > 0
    if pinned.sum() > wanted:
        message = (
            f"Customers are pinned to {pinned.sum()} districts. Ask for that many, or unpin some."
        )
        refuse_field("impossible_limits", "districts", message)
    kept = np.sort(np.lexsort((-sizes, ~pinned))[:wanted])
    number = np.full(today, NO_HOME)
    number[kept] = np.arange(len(kept))
    unused = (name for name in map(str, count(1)) if name not in given.names)
    names = [given.names[k] for k in kept] + list(islice(unused, wanted - len(kept)))
    share = 1 if parameters.max_moved_share is None else parameters.max_moved_share
    home = np.where(known, number[given.labels], NO_HOME)
    return Anchors(names, home, known, locked, int(share * known.sum() + 1e-9))


def group_links(instance: Instance, group_by: str | None) -> Ints:
    """Pairs of stops that chain together the customers with each value of the property."""
    if group_by is None:
        return np.zeros((0, 2), np.int64)
    last: dict[str, int] = {}
    links = set()
    values = property_labels(instance, group_by, "group_by")
    for value, stop in zip(values, instance.stops.of_customer.tolist(), strict=True):
        if value and (before := last.get(value, stop)) != stop:
            links.add((min(before, stop), max(before, stop)))
        last[value or ""] = stop
    return np.array(sorted(links), np.int64).reshape(-1, 2)


def blocks(instance: Instance, links: Ints) -> Ints:
    """Numbers the sets of stops that stay together. With no links, each stop keeps its number."""
    return pieces(links, len(instance.stops.lonlat)).astype(np.int64)


def _pinned(instance: Instance, name: str | None) -> Bools:
    if name is not None and name not in instance.property_names:
        known = ", ".join(instance.property_names[:30]) or "none"
        refuse_field(
            "invalid_parameters", "locked_by", f"No customer has it. Their properties are: {known}."
        )
    values = (own.get(name) if name else None for own in instance.properties)
    return np.array(
        [str(value).strip().lower() not in _UNPINNED and as_number(value) != 0 for value in values]
    )
