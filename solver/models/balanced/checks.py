"""Refuses balanced jobs that cannot work."""

import numpy as np

from solver.arrays import Floats
from solver.city.city import City
from solver.city.limits import (
    Load,
    check_design,
    fewest_vans,
    has_upper_limit,
    measure_loads,
    shift_load,
)
from solver.errors import refuse_field
from solver.models.balanced.parameters import BalancedParameters

MAX_EXACT_STOPS = 80


def check(city: City, parameters: BalancedParameters) -> BalancedParameters:
    loads, method = _loads(city, parameters), parameters.method
    stops = len(city.instance.stops.lonlat)
    if method == "exact" and stops > MAX_EXACT_STOPS:
        message = f"exact takes up to {MAX_EXACT_STOPS} stops, and there are {stops:,}. Use auto."
        refuse_field("too_large", "method", message)
    if method in ("grasp_tabu", "exact"):
        if parameters.workload == "route":
            message = f"{method} knows only line hauls. Use auto, or another workload."
            refuse_field("invalid_parameters", "workload", message)
        if city.demand.every_day:
            refuse_field("invalid_parameters", "day", f"{method} plans for one day. Use auto.")
    if method != "evaluate":
        check_design(city, loads, parameters.district_count)
    return parameters


def fewest_possible(city: City, parameters: BalancedParameters) -> int:
    if not has_upper_limit(city):
        message = "auto needs max_workload_minutes, a van's shift, or a limit with a max. Add one."
        refuse_field("invalid_parameters", "districts", message)
    return fewest_vans(city, _loads(city, parameters))


def _loads(city: City, parameters: BalancedParameters) -> list[Load]:
    return [*measure_loads(city), shift_load(city, _least_haul(city, parameters))]


def _least_haul(city: City, parameters: BalancedParameters) -> Floats | float:
    """The driving that each unit's district is sure to have, where that is quick to tell."""
    has_shifts = any(kind.shift.high < np.inf for kind in city.fleet.kinds)
    if not has_shifts or parameters.workload != "farthest" or city.needs_road_times:
        return 0
    least = np.zeros(city.units.count)
    np.maximum.at(least, city.units.of_stop, city.travel.hauls.min(axis=1))
    return least
