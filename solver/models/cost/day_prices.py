"""What the day's engine is told of the cost model's prices and limits."""

import numpy as np

from solver.arrays import Records
from solver.city.city import City
from solver.day.terms import ROUNDING, vans_of
from solver.models.cost.long_days import LongestDays
from solver.models.cost.parameters import CostParameters
from solver.models.cost.problem import Prices

# In minutes of overtime, so that the rules give way in the order in which plans are compared.
_BEYOND_THE_USUAL_DAY, _LATE, _BEYOND_THE_LONGEST_DAY, _EXCESS = 10, 1e4, 1e6, 1e8


def priced_vans(city: City, asked: CostParameters) -> Records:
    vans, prices, longest = vans_of(city), Prices.of(city, asked), LongestDays.of(city, asked)
    minute, is_limit = max(prices.overtime, 1), longest.is_limit | (asked.max_overtime_share == 0)
    vans["shift"] = city.fleet.shifts
    vans["longest"] = (
        vans["shift"] if asked.max_overtime_share == 0 else longest.minutes
    ) - ROUNDING
    vans["overtime_price"] = prices.overtime
    if asked.max_overtime_share is not None:
        vans["overtime_price"] += minute * _BEYOND_THE_USUAL_DAY
    too_long = np.where(is_limit, _BEYOND_THE_LONGEST_DAY, _BEYOND_THE_USUAL_DAY * longest.is_held)
    vans["too_long_price"], vans["excess_price"] = minute * too_long, minute * _EXCESS
    vans["late_price"] = minute * _LATE if asked.late_cost is None else prices.late
    return vans
