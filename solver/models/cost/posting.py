"""Which van and depot is cheapest for each district, with its tours as they are."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Ints
from solver.city.city import City
from solver.city.fleet import Postings, assign
from solver.models.cost.long_days import LongestDays
from solver.models.cost.parameters import CostParameters
from solver.models.cost.problem import Prices
from solver.partition.graph import Graph
from solver.partition.vans import OTHER_VAN, best_depots, changes, overloads, spare_vans

LIMITS_FIRST = 1e7  # minutes, for each share outside a limit


class Tried(NamedTuple):
    """Of each district, quickly routed with some van and depot. All but the last are daily."""

    driving: Floats
    minutes: Floats
    late: Floats
    excess: Floats  # shares outside the rules of a day; a late customer is one, if none may be


@dataclass(frozen=True)
class VanChooser:
    city: City
    parameters: CostParameters
    swap_charge: float = OTHER_VAN  # for a district that gives up the van that it has today
    room_bonus: float = 0  # for the longest shift: at one price, it leaves a search the most room

    def cheapest(
        self,
        graph: Graph,
        labels: Ints,
        now: Postings,
        minutes: Floats,
        try_out: Callable[[Postings], Tried],
        taken: Ints | None = None,
        limit_weight: float = LIMITS_FIRST,
    ) -> Postings:
        """`minutes` are each district's real days with the postings that it has `now`. `taken` are
        the vans of districts that are not on the graph. Vans whose duties differ are tried out."""
        prices, shifts, each = (
            Prices.of(self.city, self.parameters),
            graph.vans["shift"],
            np.arange(len(minutes)),
        )
        hauls, depots = best_depots(graph, labels, len(minutes))
        # (districts, kinds), as are the costs below.
        longer = np.take_along_axis(hauls, depots, axis=1) - hauls[each, now.depots, None]
        change = Tried(longer, longer, 0 * longer, 0 * longer)
        if self.city.rules.vans_differ:
            change = self._tried_out(try_out, now, depots)
        over = np.maximum(minutes[:, None, :] + (change.minutes - shifts)[:, :, None], 0)
        outside = overloads(graph, labels, longer, depots) + self._beyond_rules(over, now) / shifts
        costs = prices.vans + change.driving + prices.overtime * over.mean(axis=2)
        costs += prices.late * change.late + limit_weight * (outside + change.excess)
        costs -= self.room_bonus * shifts / shifts.max()

        other_van, other_depot = changes(graph, depots)
        upheaval = OTHER_VAN if graph.rules["keeps_vans"][0] else self.swap_charge
        costs += upheaval * (other_van + other_depot / 1000)
        vans = assign(costs, spare_vans(graph, taken))
        return Postings(vans, depots[each, vans])

    def _tried_out(
        self, try_out: Callable[[Postings], Tried], now: Postings, depots: Ints
    ) -> Tried:
        """(districts, kinds): what each van would change."""
        known: dict[object, Tried] = {}
        tried = []
        for kind, (duty, own) in enumerate(zip(self.city.rules.duties, depots.T, strict=True)):
            if (key := (duty, own.tobytes())) not in known:
                known[key] = try_out(Postings(np.full(len(own), kind), own))
            tried.append(known[key])
        return Tried(*np.moveaxis(np.array(tried) - np.array(try_out(now)), 0, -1))

    def _beyond_rules(self, over: Floats, now: Postings) -> Floats:
        """Of the overtime (districts, kinds, days): the minutes that a rule forbids."""
        longest = LongestDays.of(self.city, self.parameters)
        beyond = np.maximum(over.max(axis=2) - longest.overtime, 0) * longest.is_held
        allowed = self.parameters.max_overtime_share
        if allowed is None:
            return beyond
        shares = (over > 0).mean(axis=2)
        present = shares[np.arange(len(shares)), now.vans, None]
        most = np.maximum(present, allowed) if present.mean() <= allowed else allowed
        return beyond + over.mean(axis=2) * (shares > most)
