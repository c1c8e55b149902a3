"""The limits of the balanced model that arithmetic alone rules out."""

import math
from collections.abc import Iterator

import numpy as np

from solver.arrays import Floats
from solver.city.anchors import anchors_of, blocks, group_links
from solver.city.road_times import times_key
from solver.city.today import Given
from solver.city.travel import travel_between_stops
from solver.errors import Fault, refuse, refuse_field, shown
from solver.instance import Instance
from solver.models.balanced.demand import demand_of_stops
from solver.parameters import BalancedParameters

# A figure may pass its limit by this share, which covers rounding in sums.
TOLERANCE = 1e-9
MAX_EXACT_STOPS = 80
BLOCK = "a stop or a group"


def check_balanced(instance: Instance, parameters: BalancedParameters, given: Given | None) -> None:
    if parameters.day not in ("average", "busiest", *instance.days):
        days = ", ".join(["average", "busiest", *instance.days[:20]])
        message = f"There is no day {shown(parameters.day)}. Use one of: {days}."
        refuse_field("invalid_parameters", "day", message)
    stops = len(instance.stops.lonlat)
    if parameters.method == "exact" and stops > MAX_EXACT_STOPS:
        message = f"exact takes up to {MAX_EXACT_STOPS} stops, and there are {stops:,}. Use auto."
        refuse_field("too_large", "method", message)
    if parameters.workload == "route" and parameters.method in ("grasp_tabu", "exact"):
        message = f"{parameters.method} knows only line hauls. Use auto, or another workload."
        refuse_field("invalid_parameters", "workload", message)
    if parameters.method != "evaluate":
        refuse("impossible_limits", list(_impossible_limits(instance, parameters)))
        block = blocks(instance, group_links(instance, parameters.group_by))
        if block.max() + 1 < parameters.district_count:
            message = (
                f"The groups and stops make {block.max() + 1} blocks. Ask for at most "
                "that many districts."
            )
            refuse_field("impossible_limits", "group_by", message)
        if given:
            anchors_of(instance, parameters, given).ties(
                instance, block[instance.stops.of_customer], BLOCK
            )


def _impossible_limits(instance: Instance, parameters: BalancedParameters) -> Iterator[Fault]:
    stops, districts = len(instance.stops.lonlat), parameters.district_count
    if districts > stops:
        message = (
            f"{districts} districts need as many stops, and the {len(instance.ids)} customers "
            f"are at {stops} places. Ask for at most {stops}."
        )
        yield Fault(field="districts", message=message)
        return
    demand = demand_of_stops(instance, parameters)
    for name, unit, amounts, extra in (
        ("max_pickups", "pickups", demand.pickups, 0),
        ("max_deliveries", "deliveries", demand.deliveries, 0),
        ("max_workload_minutes", "minutes", demand.service, _least_haul(instance, parameters)),
    ):
        limit = getattr(parameters, name)
        if limit is None:
            continue
        total, most = amounts.sum(), limit * (1 + TOLERANCE)
        if total > districts * most:
            more = f", or ask for {math.ceil(total / most)} districts or more" if limit else ""
            message = (
                f"{total:.10g} {unit} do not fit in {districts} districts of {limit:g}, which hold "
                f"{districts * limit:.10g}. Raise it to {math.ceil(total / districts)}{more}."
            )
            yield Fault(field=name, message=message)
        alone = amounts + extra
        for stop in np.flatnonzero(alone > most):
            message = (
                f"This customer's stop alone takes {alone[stop]:.6g} {unit}, over the limit of "
                f"{limit:g}, and a stop is never split. Raise the limit."
            )
            name_of_stop = instance.ids[instance.stops.first_customer[stop]]
            yield Fault(id=name_of_stop, field=name, message=message)


def _least_haul(instance: Instance, parameters: BalancedParameters) -> Floats | float:
    """The driving that each stop's district is sure to have, where that is quick to tell."""
    if (
        parameters.max_workload_minutes is None
        or parameters.workload != "farthest"
        or times_key(instance, parameters)
    ):
        return 0
    places = np.arange(len(instance.stops.lonlat)) + 1
    return travel_between_stops(instance, parameters).minutes(0, places)
