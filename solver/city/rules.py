"""The rules of a van's day that lie with the customers, or hold for all the vans."""

import math
from collections import defaultdict
from functools import cached_property

import numpy as np

from solver.arrays import Bools, Floats, Ints
from solver.city.cycle.cycle import COLUMNS
from solver.city.demand import Demand
from solver.city.duties import ANYWHERE, LONGEST_NIGHT_SHIFT, OWN_DEPOT, Duty
from solver.city.fleet import Fleet, Postings, skill
from solver.city.properties import lists_of
from solver.city.travel import Travel
from solver.city.windows import Windows, clocks_as_numbers, windows_of
from solver.errors import RULE_OPENINGS, Notice, refuse_field, unread_opening
from solver.instance import Instance
from solver.parameters import CommonParameters, DayParameters

_SPARE_MINUTES = 120  # after its shift, in which a van may still meet a window of the next day
_MOST_NEEDS = 50


class Rules:
    """In a model that keeps none, they are all as by default."""

    def __init__(
        self,
        instance: Instance,
        parameters: CommonParameters,
        fleet: Fleet,
        demand: Demand,
        keeps_order: bool,
    ) -> None:
        self._instance, self._demand = instance, demand
        self.keeps_order = keeps_order  # of the customers that are on a route already
        self.are_kept = isinstance(parameters, DayParameters)
        asked = parameters if isinstance(parameters, DayParameters) else DayParameters(method="")
        self._asked, self.late_cost = asked, asked.late_cost
        self.reload_minutes, self.max_trips = asked.reload_minutes or 0, asked.max_trips or math.inf
        self.duties = [kind.duty for kind in fleet.kinds]
        limited = (limit.measure for duty in self.duties for limit in duty.trip_limits)
        self.trip_measures = list(dict.fromkeys(limited))
        self._names = asked.windows or []
        if len(self._names) == 1 and self._names[0] not in instance.property_names:
            self._names = [*(self._names[0] or "").split(",", 1)]  # as on a command line
        self.windows = Windows.none(len(instance.ids))
        if asked.windows:
            ends = (
                kind.duty.start + min(kind.shift.high + _SPARE_MINUTES, LONGEST_NIGHT_SHIFT)
                for kind in fleet.kinds
            )
            hours = min(duty.start for duty in self.duties), max(ends)
            self.windows = windows_of(instance, self._names, hours)

    @property
    def are_ordered(self) -> bool:
        """Whether the shortest order of a day's visits may not be the best."""
        return bool(len(self.windows.spans) or self.trip_measures)

    @cached_property
    def are_timed(self) -> bool:
        """Whether there is more to a day than its drives and its service."""
        return self.are_ordered or any(duty != Duty(end=duty.end) for duty in self.duties)

    @cached_property
    def vans_differ(self) -> bool:
        """Whether a district's routes depend on its van."""
        return len(set(self.duties)) > 1

    @property
    def windows_are_limits(self) -> bool:
        return bool(len(self.windows.spans)) and self.late_cost is None

    @property
    def are_hard(self) -> bool:
        """Whether a day that a search has not seen could break one."""
        drives = any(min(duty.most_driving, duty.most_km) < math.inf for duty in self.duties)
        return self.windows_are_limits or drives

    @cached_property
    def loads(self) -> Floats:
        """(customers, trip measures)."""
        columns = [self._demand.measure(name).of_customer for name in self.trip_measures]
        return np.array(columns, float).reshape(-1, len(self._instance.ids)).T.copy()

    @cached_property
    def needs(self) -> dict[str, Bools]:
        """For each skill: the customers that are visited and need it."""
        if self._asked.needs is None:
            return {}
        needs: dict[str, Bools] = defaultdict(lambda: np.zeros(len(self._instance.ids), bool))
        lists = lists_of(self._instance, self._asked.needs, "needs")
        for customer in np.flatnonzero(self._demand.visited).tolist():
            for word in lists[customer]:
                needs[skill(word)][customer] = True
            if len(needs) > _MOST_NEEDS:
                message = f"It names over {_MOST_NEEDS} different needs. Is it the right property?"
                refuse_field("invalid_parameters", "needs", message)
        return dict(needs)

    @property
    def warnings(self) -> list[Notice]:
        asked = self._asked
        idle = {
            "late_cost": asked.late_cost is not None and not asked.windows and "windows",
            "max_trips": asked.max_trips and asked.reload_minutes is None and "reload_minutes",
            "reload_minutes": asked.reload_minutes is not None
            and not self.trip_measures
            and "a max in limits on what a van carries",
            "skills": not asked.needs and any(van.skills for van in asked.vans or []) and "needs",
        }
        return clocks_as_numbers(self._instance, self._names) + [
            Notice(code="parameter_not_used", message=f"Nothing uses {name} without {lacks}.")
            for name, lacks in idle.items()
            if lacks
        ]

    def answers(self, warning: Notice) -> bool:
        """Whether that warning of the instance is about a column which these rules read."""
        openings = [own for name, own in RULE_OPENINGS.items() if getattr(self._asked, name, None)]
        named = (getattr(self._asked, name, None) for name in ("needs", *COLUMNS))
        columns = map(unread_opening, (*self._names, *named))
        return warning.message.startswith((*openings, *columns))

    def ends(self, postings: Postings) -> Ints:
        """Where each ends its day: at a depot, or ANYWHERE."""
        ends = np.array([duty.end for duty in self.duties])[postings.vans]
        return np.where(ends == OWN_DEPOT, postings.depots, ends)

    def need_new_routes(self, before: Postings, after: Postings) -> bool:
        """Whether the routes that were made for the postings `before` no longer hold."""
        has_new_terms = (self.are_timed or self.vans_differ) and (before.vans != after.vans).any()
        return bool(has_new_terms or (before.depots != after.depots).any())

    def visit_keys(self, places: Ints) -> Ints:
        """From each customer's place: a number that those share who are served in one go."""
        is_alone = self.windows.has_any | bool(self.trip_measures) | self.keeps_order
        return np.where(is_alone, places.max() + 1 + np.arange(len(places)), places)

    def round_trips(self, travel: Travel) -> Floats:
        """(stops, depots): from each depot to a stop, and on to the nearest end of any van."""
        ends = {duty.end for duty in self.duties}
        if ANYWHERE in ends:
            return travel.hauls
        back = travel.returns if OWN_DEPOT in ends else np.full(travel.returns.shape, np.inf)
        for end in ends - {OWN_DEPOT}:
            back = np.minimum(back, travel.returns[:, [end]])
        return travel.hauls + back
