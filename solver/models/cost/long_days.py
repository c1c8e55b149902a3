"""How long a van's day may be."""

from typing import NamedTuple

import numpy as np

from solver.arrays import Bools, Floats, Ints
from solver.city.city import City
from solver.models.cost.parameters import USUAL_OVERTIME_MINUTES, CostParameters


class LongestDays(NamedTuple):
    """For each kind of van."""

    overtime: Floats  # the most on one day
    is_limit: Bools  # the job has set it, so that a longer day is a violation
    is_held: Bools  # the search keeps to it if it can. Otherwise it only shares the overtime out
    minutes: Floats  # with the shift

    def of_vans(self, vans: Ints) -> "LongestDays":
        return LongestDays(
            self.overtime[vans], self.is_limit[vans], self.is_held[vans], self.minutes[vans]
        )

    @classmethod
    def of(cls, city: City, asked: CostParameters) -> "LongestDays":
        own = [kind.max_overtime for kind in city.fleet.kinds]
        given = np.array(
            [asked.max_overtime_minutes if most is None else most for most in own], float
        )
        is_limit = ~np.isnan(given)
        overtime = np.where(is_limit, given, USUAL_OVERTIME_MINUTES)
        is_usual_held = asked.districts == "auto" or asked.max_overtime_share is not None
        return cls(overtime, is_limit, is_limit | is_usual_held, city.fleet.shifts + overtime)
