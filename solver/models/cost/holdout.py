"""The days that are set aside for the forecast, and the last plan that had not seen them."""

from dataclasses import dataclass

from solver.arrays import Ints
from solver.city.city import City
from solver.city.districting import Design
from solver.city.fleet import DIAMETER


@dataclass
class Holdout:
    days: Ints
    is_hidden: bool  # from the search, as yet
    has_borders: bool  # one district has none that could be fitted to any days
    unfitted: Design | None = None

    @classmethod
    def of(cls, city: City, days: Ints, has_borders: bool) -> "Holdout":
        """Loads are hard to fit to more days late, so under a limit on any no days are hidden.
        The same goes for windows and for a limit on driving."""
        has_loads = any(kind.limits.keys() - {DIAMETER} for kind in city.fleet.kinds)
        is_hard = has_loads or city.rules.are_hard
        return cls(days, bool(len(days)) and has_borders and not is_hard, has_borders)

    def reveal(self, best: Design) -> None:
        self.is_hidden, self.unfitted = False, best

    def stand_in(self, design: Design) -> Design | None:
        """A plan with the same vans that has not seen the days, if there is one."""
        if not len(self.days):
            return None
        if self.is_hidden or not self.has_borders:
            return design
        if self.unfitted and sorted(self.unfitted.postings.vans) == sorted(design.postings.vans):
            return self.unfitted
        return None
