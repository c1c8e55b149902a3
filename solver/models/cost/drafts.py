"""Plans that the search holds on to, with their tours, and how it compares them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Ints, Records
from solver.city.fleet import Postings
from solver.models.cost.calendar import Calendar
from solver.models.cost.charges import Charges
from solver.models.cost.overtime import shared_out
from solver.models.cost.problem import Problem
from solver.partition.regions import Region
from solver.partition.vans import best_depots, changed_vans, spare_vans

# The search keeps this far inside a limit on routed minutes, which covers its flat map.
MARGIN = 2e-4
_ANY_DISTRICT = 0.01  # the least chance that a district has of being chosen


class District(NamedTuple):
    """The arrays, but for `order`, have a value for each day of the sample."""

    van: int
    depot: int
    driving: Floats
    service: Floats
    stops: Ints
    order: Ints  # places, day after day
    overtime: float  # that a new day is expected to have
    chance: float  # that a new day has any
    cover: float  # the share of the city's customers inside its convex hull
    overload: float  # shares outside its limits
    unevenness: float

    def with_shorter_tours(self, days: Ints, other: "District", its_days: Ints) -> "District":
        """`other` is the same district, and has the same visits on `its_days` as this on `days`."""
        driving = self.driving.copy()
        tours, others = (np.split(own.order, np.cumsum(own.stops)) for own in (self, other))
        for day, its_day in zip(days.tolist(), its_days.tolist(), strict=True):
            if other.driving[its_day] < driving[day]:
                driving[day], tours[day] = other.driving[its_day], others[its_day]
        return self._replace(driving=driving, order=np.concatenate(tours))


def postings_of(districts: list[District]) -> Postings:
    vans = np.array([district.van for district in districts])
    return Postings(vans, np.array([district.depot for district in districts]))


class Draft(NamedTuple):
    labels: Ints  # (nodes,)
    districts: list[District]
    border: int  # pairs of neighbours in different districts
    moved: int  # customers, from the plan that is being realigned

    @property
    def postings(self) -> Postings:
        return postings_of(self.districts)

    @property
    def driving(self) -> Floats:
        """(districts, days)."""
        return np.array([district.driving for district in self.districts])

    @property
    def minutes(self) -> Floats:
        """(districts, days)."""
        return np.array([district.driving + district.service for district in self.districts])


class Patch(NamedTuple):
    """A region's new districts, of which there may be more or fewer."""

    region: Region
    before: list[District]
    after: Draft  # of the region alone

    def applied_to(self, draft: Draft) -> Draft | None:
        """None if the region has changed since it was cut out, or its new vans have been taken."""
        region, after = self.region, self.after
        number = {id(district): k for k, district in enumerate(draft.districts)}
        if any(id(district) not in number for district in self.before):
            return None
        old = [number[id(district)] for district in self.before]
        # The new districts take the old numbers. Any more go last, and one left over is closed.
        new = np.append(old, len(draft.districts) + np.arange(len(after.districts)))
        by_number = dict(enumerate(draft.districts)) | dict(zip(new, after.districts, strict=False))
        labels = draft.labels.copy()
        labels[region.nodes] = new[after.labels]
        kept, labels = np.unique(labels, return_inverse=True)
        patched = Draft(
            labels=labels,
            districts=[by_number[k] for k in kept],
            border=draft.border + after.border - region.border,
            moved=draft.moved + after.moved - region.moved,
        )
        return patched if (spare_vans(region.graph, patched.postings.vans) >= 0).all() else None


class Value(NamedTuple):
    """Plans compare in this order, and lower is better."""

    overspent: int  # customers moved beyond the budget
    over_limits: float
    too_long: float  # days beyond the usual longest, where the job has set none
    too_often: float  # overtime beyond `max_overtime_share`
    out_of_balance: float
    cost: float  # in minutes of driving, with the charges

    @property
    def is_feasible(self) -> bool:
        return not (self.overspent or self.over_limits or self.too_often or self.out_of_balance)

    @property
    def lacks_vans(self) -> bool:
        return bool(self.over_limits or self.too_long or self.too_often)


@dataclass(frozen=True)
class Judge:
    problem: Problem
    calendar: Calendar
    charges: Charges

    def value(self, draft: Draft) -> Value:
        graph, districts, vans = self.problem.graph, draft.districts, draft.postings.vans
        longest, too_long = self.problem.longest_days, self.too_long(draft)
        over = sum(district.overload for district in districts) + too_long @ longest.is_limit[vans]
        uneven = sum(district.unevenness for district in districts) + self.imbalance(draft).sum()
        return Value(
            overspent=max(draft.moved - int(graph.rules["max_moved"][0]), 0),
            over_limits=round(float(over), 9),
            too_long=round(float(too_long @ longest.is_held[vans]), 9),
            too_often=round(float(self.lateness(draft).sum()), 9),
            out_of_balance=round(float(uneven), 9),
            cost=self.cost(draft) + self._charged(draft, too_long),
        )

    def _charged(self, draft: Draft, too_long: Floats) -> float:
        charges, graph, vans = self.charges, self.problem.graph, draft.postings.vans
        unheld = too_long * ~self.problem.longest_days.is_held[vans]
        return float(
            charges.border * draft.border
            + charges.for_tangles(sum(district.cover for district in draft.districts) - 1)
            + charges.move * draft.moved
            + charges.swap * changed_vans(graph, vans)
            + charges.sharing * unheld @ shifts(graph.vans, vans) / self.calendar.days
            + charges.chance * self.excess_chance(draft).sum()
        )

    def cost(self, draft: Draft) -> float:
        """Of a new day, in minutes of driving."""
        overtime = sum(district.overtime for district in draft.districts)
        return self._cost(draft, draft.driving.sum(axis=0).mean(), overtime)

    def real_cost(self, draft: Draft) -> float:
        """Of the sample's mean real day."""
        days = len(self.calendar.real)
        driving, overtime = (
            own[:, :days].sum() / days for own in (draft.driving, self.overtime(draft))
        )
        return self._cost(draft, driving, overtime)

    def _cost(self, draft: Draft, driving: float, overtime: float) -> float:
        prices, hidden = self.problem.prices, self.calendar.hidden_driving.sum()
        vans = prices.vans[draft.postings.vans].sum()
        return float(vans + driving + hidden + prices.overtime * overtime)

    def overtime(self, draft: Draft) -> Floats:
        """(districts, days)."""
        return np.maximum(
            draft.minutes - shifts(self.problem.graph.vans, draft.postings.vans)[:, None], 0
        )

    def lateness(self, draft: Draft) -> Floats:
        """For each district, in shares of its shift: the least overtime that must go to keep
        `max_overtime_share`."""
        allowed = self.problem.parameters.max_overtime_share
        if allowed is None:
            return np.zeros(len(draft.districts))
        own = shifts(self.problem.graph.vans, draft.postings.vans)
        over = self.overtime(draft)[:, : len(self.calendar.real)] / own[:, None]
        forgiven = np.argsort(-over, axis=None)[: int(allowed * over.size + 1e-9)]
        over.flat[forgiven] = 0
        return over.sum(axis=1)

    def imbalance(self, draft: Draft) -> Floats:
        """For each district: the share by which its mean day is outside `max_imbalance`."""
        band = self.problem.parameters.max_imbalance
        if band is None:
            return np.zeros(len(draft.districts))
        shares = self.problem.graph.vans["share"][draft.postings.vans]
        minutes = draft.minutes[:, : len(self.calendar.real)].mean(axis=1)
        fair = shares * (minutes.sum() or 1) / shares.sum()
        return np.maximum(np.abs(minutes / fair - 1) - search_band(band), 0)

    def too_long(self, draft: Draft) -> Floats:
        """For each district, in shifts: its real days' minutes beyond the longest day."""
        vans = draft.postings.vans
        longest = self.problem.longest_days.minutes[vans, None] * (1 - MARGIN)
        own = shifts(self.problem.graph.vans, vans)[:, None]
        over = np.maximum(draft.minutes[:, : len(self.calendar.real)] - longest, 0)
        return (shared_out(over, own) / own).sum(axis=1)

    def excess_chance(self, draft: Draft) -> Floats:
        """Each district's part in the van-days with overtime that a new day will have too many."""
        chances, aim = np.array([own.chance for own in draft.districts]), self.problem.aimed_share
        if aim is None or not chances.any():
            return np.zeros(len(chances))
        return chances * max(1 - aim / chances.mean(), 0)

    def idleness(self, draft: Draft) -> Floats:
        """How likely it is that the plan can do without each district."""
        busy = draft.minutes.mean(axis=1) / shifts(self.problem.graph.vans, draft.postings.vans)
        return np.maximum(1 - busy, 0) ** 2 + _ANY_DISTRICT

    def want_of_a_van(self, draft: Draft) -> Floats:
        """How likely it is that another van pays at each district: where there is overtime or a
        broken rule, or by a depot, where it drives least."""
        graph, count = self.problem.graph, len(draft.districts)
        nearest = best_depots(graph, draft.labels, count)[0].min(axis=1).argmin()
        reasons = (
            np.array([district.overtime for district in draft.districts]),
            self.trouble(draft),
            np.arange(count) == nearest,
        )
        return sum(own / (own.sum() or 1) for own in reasons) + np.full(count, _ANY_DISTRICT)

    def trouble(self, draft: Draft) -> Floats:
        """How far each district is outside the rules."""
        own = [district.overload + district.unevenness for district in draft.districts]
        too_long = self.too_long(draft) * self.problem.longest_days.is_held[draft.postings.vans]
        overtime = too_long + self.lateness(draft) + self.excess_chance(draft)
        return own + overtime + self.imbalance(draft)


def shifts(vans: Records, kinds: Ints) -> Floats:
    return vans["shift"][kinds] * (1 - MARGIN)


def search_band(max_imbalance: float) -> float:
    """The last routes are a little shorter than the search's, and not all by the same."""
    return max(max_imbalance - 0.003, 0.75 * max_imbalance)
