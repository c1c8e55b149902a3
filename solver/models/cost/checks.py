"""Refuses cost jobs that cannot work."""

from bisect import bisect_left

import numpy as np

from solver.arrays import Floats
from solver.city.city import City
from solver.city.fleet import ANY_DEPOT, Limit
from solver.city.limits import Load, check_design, fewest_vans, measure_loads, shift_load
from solver.city.today import NEEDS_A_PLAN
from solver.errors import InputError, refuse_field, some
from solver.models.cost.day_checks import check_day
from solver.models.cost.long_days import LongestDays
from solver.models.cost.parameters import CostParameters


def check(city: City, parameters: CostParameters) -> CostParameters:
    loads = _loads(city, parameters)
    if not city.demand.visited.any():
        message = "No customer has deliveries, pickups or service, so there is nothing to drive to."
        refuse_field("invalid_instance", "deliveries", message)
    if parameters.move_cost is not None and city.today is None and not parameters.current_days:
        refuse_field("invalid_parameters", "move_cost", f"This {NEEDS_A_PLAN}")
    for name in ("working_days", "cycle_start"):
        if getattr(parameters, name) and not parameters.is_recurring:
            message = "This is for recurring rounds. Set frequency or allowed_days too."
            refuse_field("invalid_parameters", name, message)
    _check_amending(city, parameters)
    check_day(city, parameters)
    if parameters.method == "evaluate":
        return parameters
    _check_depots_have_vans(city, parameters)
    if parameters.districts != "auto":
        check_design(city, loads, parameters.district_count)
    elif not possible_counts(city, parameters):
        check_design(city, loads, _fewest(city, parameters))  # it says why
    return parameters


def possible_counts(city: City, parameters: CostParameters) -> range:
    """The numbers of districts that arithmetic does not rule out."""
    if parameters.districts != "auto":
        return range(parameters.district_count, parameters.district_count + 1)
    loads, most = _loads(city, parameters), city.most_districts(parameters.max_districts)

    def is_possible(count: int) -> bool:
        try:
            check_design(city, loads, count)
        except InputError:
            return False
        return True

    # Maximums and pins rule out the small counts, and minimums and the budget of moves the large.
    fewest = _fewest(city, parameters)
    today = len(city.today.names) if city.today else fewest
    inside = min(max(today, fewest), most)
    if not is_possible(inside):
        return range(0)
    low = bisect_left(range(fewest, inside), True, key=is_possible) + fewest
    high = bisect_left(range(inside, most + 1), True, key=lambda count: not is_possible(count))
    return range(low, inside + high)


def _check_amending(city: City, parameters: CostParameters) -> None:
    if city.is_amending and parameters.is_recurring:
        message = "This is for mornings, which have no frequency."
        refuse_field("invalid_parameters", "amends", message)
    if city.is_amending and not city.is_morning:
        message = "This is for mornings. Set contiguous to false."
        refuse_field("invalid_parameters", "amends", message)
    by_hand = {"assign": parameters.assign, "keep_order": not parameters.keep_order}
    for name, is_set in by_hand.items():
        if is_set and not (city.is_amending and parameters.method == "evaluate"):
            message = "This changes a morning by hand. Set amends, and the method evaluate."
            refuse_field("invalid_parameters", name, message)


def _check_depots_have_vans(city: City, parameters: CostParameters) -> None:
    """Where all of a depot's are absent, and its customers must stay with it."""
    today, catchments, count = city.today, city.catchments, parameters.districts
    if not (today and today.absent and catchments and isinstance(count, int)):
        return
    served = np.delete(catchments.of_customer, today.new)
    bare = np.setdiff1d(catchments.of_customer, np.append(served, ANY_DEPOT))
    if len(bare) and count < (enough := city.busy_districts + len(bare)):
        cure = (
            "set cross_depots to true"
            if catchments.parameter == "cross_depots"
            else "drop depot_by"
        )
        message = (
            f"Set districts to {enough} to send a spare, or {cure}. No van is left at: "
            + some([city.instance.depots[k].id for k in bare])
        )
        refuse_field("impossible_limits", "absent", message)


def _fewest(city: City, parameters: CostParameters) -> int:
    fewest = max(fewest_vans(city, _loads(city, parameters)), city.least_districts)
    return min(fewest, city.most_districts(parameters.max_districts))


def _loads(city: City, parameters: CostParameters) -> list[Load]:
    loads = measure_loads(city)
    longest = LongestDays.of(city, parameters)
    if parameters.max_overtime_share == 0:
        loads.append(shift_load(city, _round_trips(city)))
    elif longest.is_limit.all():
        limits = [Limit(0, minutes, "max_overtime_minutes") for minutes in longest.minutes]
        load = shift_load(city, _round_trips(city))
        loads.append(load._replace(limits=limits, cure="the shift and the overtime together"))
    return loads


def _round_trips(city: City) -> Floats | float:
    """The least driving of a day on which each unit is visited, where that is sure."""
    units, visited = city.units, city.demand.visited
    if city.source != "straight":
        return 0
    trips = city.rules.round_trips(city.travel).min(axis=1)
    least = np.full(units.count, np.inf)
    stops = city.instance.stops.of_customer[visited]
    np.minimum.at(least, units.of_stop[stops], trips[stops])
    return np.where(np.isfinite(least), least, 0)
