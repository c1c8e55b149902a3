"""What holds a new plan to today's: pins, and a budget of moves."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from solver.arrays import Bools, Floats, Ints
from solver.city.fleet import ANY_VAN, Fleet, Postings
from solver.city.properties import flags_of
from solver.city.today import Today
from solver.city.units import Units
from solver.errors import MAX_FAULTS, Fault, refuse, refuse_field
from solver.instance import Instance
from solver.parameters import DistrictParameters
from solver.plan import Violation

NO_HOME = -1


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
    postings: Postings  # each district's van and depot today, where it has some
    # Where few customers may change district, none may change driver through a swap of vans.
    keeps_vans: bool

    def of_districts(self, today: Today, postings: Postings, numbers: Ints) -> "Anchors":
        """For a plan that has those of `today`'s districts, which keep their `postings`. A number
        beyond them is a new district."""
        is_old, unused = numbers < len(today.names), today.unused_names()
        position = np.full(len(today.names), NO_HOME)
        position[numbers[is_old]] = np.flatnonzero(is_old)
        own = Postings.free(len(numbers))
        own.vans[is_old], own.depots[is_old] = postings.of(numbers[is_old])
        return replace(
            self,
            names=[today.names[k] if k < len(today.names) else next(unused) for k in numbers],
            home=np.where(self.known, position[today.labels], NO_HOME),
            postings=own,
        )

    def ties(self, instance: Instance, units: Units) -> Ties:
        """Raises `InputError` if the rules cannot all hold."""
        unit = units.of_customer
        home = self._homes(units)
        stays = (self.home == home[unit]) & (self.home != NO_HOME)
        refuse("impossible_limits", list(self._torn(instance, unit, stays, units.noun)))
        forced = int(self.known.sum() - stays.sum())
        if forced > self.max_moved:
            message = (
                f"{forced:,} customers must move, because their district closes or they share "
                f"{units.noun} with another district's. Raise it to "
                f"{np.ceil(1000 * forced / self.known.sum()) / 1000:g}."
            )
            refuse_field("impossible_limits", "max_moved_share", message)
        ties = Ties(
            home=home,
            settled=np.bincount(unit[stays], minlength=units.count),
            locked=np.bincount(unit, self.locked, units.count) > 0,
            budget=self.max_moved - forced,
        )
        _check_new_districts(ties, len(self.names))
        return ties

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

    def _homes(self, units: Units) -> Ints:
        """A unit is at home with its pinned customers, or else with most of them."""
        districts, at_home = len(self.names), np.flatnonzero(self.home != NO_HOME)
        pairs, pair = np.unique(
            units.of_customer[at_home] * districts + self.home[at_home], return_inverse=True
        )
        votes = np.bincount(pair, 1 + len(self.home) * self.locked[at_home], len(pairs))
        pairs = pairs[np.argsort(votes, kind="stable")]
        home = np.full(units.count, NO_HOME)
        home[pairs // districts] = pairs % districts  # the last, with the most votes, stands
        return home

    def _torn(self, instance: Instance, unit: Ints, stays: Bools, kind: str) -> Iterator[Fault]:
        for k in np.flatnonzero(self.locked & ~stays)[: 2 * MAX_FAULTS]:
            other = np.flatnonzero((unit == unit[k]) & self.locked & stays)[0]
            message = (
                f"It is pinned to {self.names[self.home[k]]}, but shares {kind} with "
                f"{instance.ids[other]}, which is pinned to "
                f"{self.names[self.home[other]]}. Unpin one."
            )
            yield Fault(id=instance.ids[k], field="locked_by", message=message)


def _check_new_districts(ties: Ties, districts: int) -> None:
    """Each district keeps its pinned or its largest unit. The cheapest others start new ones."""
    home = ties.home
    new = districts - len(np.unique(home[home != NO_HOME]))
    order = np.lexsort((ties.settled, ties.locked))
    keeper = np.full(districts + 1, -1)
    keeper[home[order]] = order
    spare = ~ties.locked & ((keeper[home] != np.arange(len(home))) | (home == NO_HOME))
    if spare.sum() < new or np.sort(ties.settled[spare])[:new].sum() > ties.budget:
        message = "The pins or max_moved_share leave no customers for a new district. Loosen them."
        refuse_field("impossible_limits", "districts", message)


def anchors_of(
    instance: Instance,
    parameters: DistrictParameters,
    given: Today,
    fleet: Fleet,
    postings: Postings,
    wanted: int,
) -> Anchors:
    """For a new plan of `wanted` districts. `postings` are those that today's districts keep."""
    known = given.is_known
    locked = np.zeros_like(known)
    if parameters.locked_by is not None:
        locked = flags_of(instance, parameters.locked_by, "locked_by")
        locked &= known | np.array([name is None for name in given.previous])  # not the absent's
    if locked.all():
        message = (
            "Every customer is pinned, so none can move. Leave the property blank, 0 or "
            "no where they may."
        )
        refuse_field("impossible_limits", "locked_by", message)
    locked |= given.is_printed
    message = "It is pinned, but has no district today. Give it one, or unpin it."
    loose = np.flatnonzero(locked & ~known)
    refuse(
        "impossible_limits",
        [Fault(id=instance.ids[k], field="locked_by", message=message) for k in loose],
    )

    today = len(given.names)
    sizes = np.bincount(given.labels[known], minlength=today)
    share = 1 if parameters.max_moved_share is None else parameters.max_moved_share
    max_moved = budget_of(share, known)
    pinned = np.bincount(given.labels[locked], minlength=today) > 0
    if pinned.sum() > wanted:
        message = (
            f"Customers are pinned to {pinned.sum()} districts. Ask for that many, or unpin some."
        )
        refuse_field("impossible_limits", "districts", message)
    # Where there are to be fewer districts, those without pins close: first any for which no van is
    # left, and then those that cost most for each customer, or if the budget is short the smallest.
    has_no_van = _without_a_van(sizes, postings.vans, fleet)
    for worth in (sizes / _van_prices(postings.vans, fleet, parameters), sizes):
        kept = np.sort(np.lexsort((-sizes, -worth, has_no_van, ~pinned))[:wanted])
        if sizes.sum() - sizes[kept].sum() <= max_moved:
            break
    anchors = Anchors(
        names=given.names,
        home=np.where(known, given.labels, NO_HOME),
        known=known,
        locked=locked,
        max_moved=max_moved,
        postings=postings,
        keeps_vans=share < 1 or bool(locked.any()),
    )
    return anchors.of_districts(given, postings, np.append(kept, np.arange(today, wanted)))


def _without_a_van(sizes: Ints, vans: Ints, fleet: Fleet) -> Bools:
    """Of today's districts that have none, the largest get those that are free."""
    needy = np.flatnonzero(vans == ANY_VAN)
    free = fleet.size - (len(vans) - len(needy))
    return np.isin(np.arange(len(vans)), needy[np.argsort(-sizes[needy], kind="stable")][free:])


def _van_prices(vans: Ints, fleet: Fleet, parameters: DistrictParameters) -> Floats:
    """Of today's districts. They are alike in a model with no prices, or if any is unknown."""
    usual = getattr(parameters, "van_cost_per_day", None)
    if usual is None or (vans == ANY_VAN).any():
        return np.ones(len(vans))
    return fleet.prices(usual)[vans] + 1e-9


def budget_of(share: float, known: Bools) -> int:
    """How many of the `known` customers may move. 0.29 of 100 must not round down to 28."""
    return int(share * known.sum() + 1e-9)
