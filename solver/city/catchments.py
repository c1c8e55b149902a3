"""The customers that each depot must serve, and their part of the map.

Two depots' customers may lie among each other. A district is then in one piece if it is so among
the customers of its own depot.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import numpy as np
from scipy.spatial import KDTree

from solver.arrays import Floats, Ints
from solver.city.fleet import ANY_DEPOT, Fleet
from solver.city.properties import labels_of
from solver.city.today import majority
from solver.city.units import Units
from solver.errors import MAX_FAULTS, Fault, refuse, refuse_field, shown, some
from solver.geography.cells import inner_edges, triangulate
from solver.geography.graphs import pieces
from solver.instance import Instance, depot_numbers
from solver.values import BadValueError, as_label

_SAMPLED_VALUES = 200
_MOSTLY = 0.9


def depots_of_customers(instance: Instance, name: str) -> Ints:
    """From the property `name`; ANY_DEPOT where it is blank. Raises `InputError`."""
    values, depots = labels_of(instance, name, "depot_by"), depot_numbers(instance)
    cure = f"Correct it, leave it blank, or add that depot. There are: {some(list(depots))}"
    faults = [
        Fault(id=customer, field=name, message=f"There is no depot {shown(value)}. {cure}")
        for customer, value in zip(instance.ids, values, strict=True)
        if value and value not in depots
    ]
    refuse("invalid_instance", faults)
    return np.array([depots[value] if value else ANY_DEPOT for value in values])


def depot_column(instance: Instance) -> tuple[str, Ints] | None:
    """A property that seems to give each customer one of several depots, and those depots."""
    depots = depot_numbers(instance)
    for name in instance.property_names if len(depots) > 1 else []:
        values = instance.column(name)
        sample = list(islice(filter(None, map(_label, values)), _SAMPLED_VALUES))
        if all(map(str.isdigit, sample)) and "depot" not in name.lower():
            continue  # any count has the ids of depots that are only numbered
        if sum(value in depots for value in sample) > _MOSTLY * len(sample):
            return name, np.array([depots.get(_label(own), ANY_DEPOT) for own in values])
    return None


def _label(value: object) -> str:
    try:
        return as_label(value, "") or ""
    except BadValueError:
        return ""


@dataclass(frozen=True, eq=False)
class Catchments:
    instance: Instance
    units: Units
    shores: Ints  # of the tiles
    of_customer: Ints  # a depot, or ANY_DEPOT
    parameter: str = "depot_by"  # that asks for them

    @classmethod
    def keeping(
        cls, instance: Instance, units: Units, shores: Ints, todays: Ints, named: Ints | None
    ) -> "Catchments":
        """A unit keeps the depot that most of it has today, unless a customer's is `named`."""
        kept = majority(units.of_customer, todays - ANY_DEPOT, units.count) + ANY_DEPOT
        if named is None:
            return cls(instance, units, shores, kept[units.of_customer], "cross_depots")
        is_named = cls(instance, units, shores, named).of_unit != ANY_DEPOT
        depots = np.where(is_named[units.of_customer], named, kept[units.of_customer])
        return cls(instance, units, shores, depots)

    @cached_property
    def of_unit(self) -> Ints:
        depots = np.full(self.units.count, ANY_DEPOT)
        np.maximum.at(depots, self.units.of_customer, self.of_customer)
        return depots

    @property
    def least_districts(self) -> int:
        """One for each depot on each shore, and for each shore whose customers name none."""
        depots = self.of_unit[self.units.of_tile]
        named = np.column_stack([self.shores, depots])[depots != ANY_DEPOT]
        return len(np.unique(named, axis=0)) + len(np.setdiff1d(self.shores, named[:, 0]))

    def check(self, fleet: Fleet) -> None:
        """Raises `InputError` if no design can give every customer its depot."""
        refuse("impossible_limits", list(self._torn_units()))
        named = np.setdiff1d(self.of_customer, ANY_DEPOT)
        bare = np.setdiff1d(named, [kind.depot for kind in fleet.kinds])
        if len(bare) > fleet.based_at(ANY_DEPOT):
            depots = some([self.instance.depots[k].id for k in bare])
            message = (
                f"Customers name depots for which there are too few vans. Add some at: {depots}"
            )
            refuse_field("impossible_limits", "vans", message)

    def of_tiles(self, sites: Floats) -> Ints:
        """A blank unit has the depot of the nearest on its shore that has one."""
        depots = self.of_unit.copy()
        first = np.unique(self.units.of_tile, return_index=True)[1]
        for shore in np.unique(self.shores):
            here = np.flatnonzero(self.shores[first] == shore)
            named, blank = here[depots[here] != ANY_DEPOT], here[depots[here] == ANY_DEPOT]
            if len(named) and len(blank):
                nearest = KDTree(sites[first[named]]).query(sites[first[blank]])[1]
                depots[blank] = depots[named[nearest]]
        return depots[self.units.of_tile]

    def pairs_within(self, sites: Floats) -> Ints:
        """The tiles that would be neighbours if each depot had the map to itself."""
        keys = np.column_stack([self.shores, self.of_tiles(sites)])
        part = np.unique(keys, axis=0, return_inverse=True)[1].ravel()
        pairs = []
        for own in (np.flatnonzero(part == k) for k in range(part.max() + 1)):
            pairs.append(own[inner_edges(triangulate(sites[own])[1], len(own))[0]])
        return np.vstack(pairs)

    def neighbours(self, pairs: Ints, sites: Floats) -> Ints:
        """`pairs`, but for those of two depots; and new ones across what that cuts apart."""
        named = self.of_unit[self.units.of_tile][pairs]
        kept = pairs[(named[:, 0] == named[:, 1]) | (named.min(axis=1) == ANY_DEPOT)]
        depots = self.of_tiles(sites)[pairs]
        within = self.pairs_within(sites)
        before = pieces(pairs, len(sites))[within]
        after = pieces(pairs[depots[:, 0] == depots[:, 1]], len(sites))[within]
        cut_apart = (before[:, 0] == before[:, 1]) & (after[:, 0] != after[:, 1])
        return np.unique(np.vstack([kept, within[cut_apart]]), axis=0)

    def _torn_units(self) -> Iterator[Fault]:
        ids, depots, unit = self.instance.ids, self.instance.depots, self.units.of_customer
        outvoted = (self.of_customer != ANY_DEPOT) & (self.of_customer != self.of_unit[unit])
        for k in np.flatnonzero(outvoted)[: 2 * MAX_FAULTS]:
            other = np.flatnonzero((unit == unit[k]) & (self.of_customer == self.of_unit[unit[k]]))[
                0
            ]
            message = (
                f"Its depot is {depots[self.of_customer[k]].id}, but it shares {self.units.noun} "
                f"with {ids[other]}, whose depot is {depots[self.of_customer[other]].id}. Give "
                "them one depot, or leave one blank."
            )
            yield Fault(id=ids[k], field="depot_by", message=message)


def within_fleet(districts: Ints, depots: Ints, units: Ints, fleet: Fleet) -> Ints:
    """Pieces of land whose depot has too few vans for their `districts` pass some to the others.

    `depots` and the number of `units` are those of each piece.
    """
    districts = districts.copy()
    based = np.array([fleet.based_at(depot) for depot in depots])
    one_for_each_depot = np.unique(depots, return_index=True)[1]
    while True:
        short = (depots[:, None] == depots) @ districts - based
        givers, takers = (short > 0) & (districts > 1), (short < 0) & (districts < units)
        is_enough = np.maximum(short, 0)[one_for_each_depot].sum() <= fleet.based_at(ANY_DEPOT)
        if is_enough or not givers.any() or not takers.any():
            return districts
        districts[np.where(givers, short, 0).argmax()] -= 1
        districts[np.where(takers, short, 0).argmin()] += 1
