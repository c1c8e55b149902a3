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
    most_vans,
    shift_load,
    widest_allowed,
)
from solver.errors import refuse_field
from solver.models.balanced.parameters import BalancedParameters

MAX_EXACT_STOPS = 80
_OF_THE_COST_MODEL = {
    "max_overtime_minutes": "overtime",
    "start_time": "clock",
    "end": "other ends",
    "breaks": "breaks",
    "skills": "skills",
}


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
    for number, van in enumerate(parameters.vans or []):
        for name, what in _OF_THE_COST_MODEL.items():
            if getattr(van, name) is not None:
                message = (
                    f"The balanced model has no {what}. Use the model cost, or leave this out."
                )
                refuse_field("invalid_parameters", f"vans.{number}.{name}", message)
    if method != "evaluate":
        check_design(city, loads, parameters.district_count)
    return parameters


def fewest_possible(city: City, parameters: BalancedParameters) -> int:
    if not has_upper_limit(city):
        message = "auto needs max_workload_minutes, a van's shift, or a limit with a max. Add one."
        refuse_field("invalid_parameters", "districts", message)
    return fewest_vans(city, _loads(city, parameters))


def most_possible(city: City, _: BalancedParameters) -> int | None:
    """Beside a minimum or a limit on the diameter, the fewest possible says little of the most."""
    loads = measure_loads(city)
    has_minimum = any(limit.low for load in loads for limit in load.limits)
    return most_vans(city, loads) if has_minimum or widest_allowed(city).high < np.inf else None


def _loads(city: City, parameters: BalancedParameters) -> list[Load]:
    return [*measure_loads(city), shift_load(city, _least_haul(city, parameters))]


def _least_haul(city: City, parameters: BalancedParameters) -> Floats | float:
    """The driving that each unit's district is sure to have, where that is quick to tell."""
    has_shifts = any(kind.shift.high < np.inf for kind in city.fleet.kinds)
    if not has_shifts or city.needs_road_times:
        return 0
    # On other roads than straight lines, a tour may find a quicker way than the direct one.
    is_plain_tour = city.source == "straight" and city.instance.day_count == 1
    if parameters.workload == "farthest":
        drives = city.travel.hauls
    elif parameters.workload == "route" and is_plain_tour:
        drives = city.travel.hauls + city.travel.returns
    else:
        return 0
    least = np.zeros(city.units.count)
    np.maximum.at(least, city.units.of_stop, drives.min(axis=1))
    return least
