"""One day of a plan as a VROOM problem, in which a skill keeps each van to its district."""

import math
import re
from typing import Any

import numpy as np
import orjson

from solver.arrays import Bools, Floats, Ints, Json
from solver.city.city import City
from solver.city.today import without_plan
from solver.clock import DAY, Window, as_time, as_window, is_blank
from solver.errors import Fault, refuse, refuse_field, shown, some
from solver.instance import Instance
from solver.models.cost.parameters import CostParameters
from solver.parameters import CommonParameters
from solver.plan import Plan, ranks_on
from solver.values import as_number
from solver.writing.vroom_rules import MOST, add_rules, in_seconds, part_into_trips, route_of

# More would be tens of megabytes.
MAX_MATRIX_PLACES = 2500

# The options also take words before a time, 13:00 pm and 50:00, which a job's own windows do not.
_LOOSE_CLOCK = re.compile(r"(?:.*[T ])?(\d\d?)((?::[0-5]\d){1,2})\s*([ap]m)?", re.IGNORECASE)
_LONGEST_LEG_SECONDS = 10**6  # stands for a leg that cannot be driven
_MOST_SPEED_FACTOR = 5  # that VROOM takes
_SCALES = 1, 10**3, 10**6  # VROOM's amounts are whole numbers


def vroom_json(
    instance: Instance,
    plan: Plan,
    parameters: CommonParameters,
    *,
    day: str | None = None,
    district: str | None = None,
    matrix: bool | None = None,
    windows: str | None = None,
    hours: str | None = None,
) -> bytes:
    """The options are those of the route vroom.json. Road times are found unless they are kept."""
    if hours is not None and getattr(parameters, "reload_minutes", None) is not None:
        message = "Where vans reload, each trip has the hours that were planned. Leave this out."
        refuse_field("invalid_request", "hours", message)
    city = City(instance, without_plan(parameters))
    day_number, days = _day_number(instance, plan, day), plan.days(instance)
    chosen = city.demand.visited & plan.are_due(instance, day_number)
    districts = list(range(len(plan.names)))
    if district is not None:
        if district not in plan.names:
            message = f"There is no district {shown(district)}. Use one of: {some(plan.names)}"
            refuse_field("invalid_request", "district", message)
        districts = [plan.names.index(district)]
        chosen &= plan.labels == districts[0]
    customers = np.flatnonzero(chosen)

    jobs = _jobs(city, plan, customers)
    vehicles = [{"id": k + 1, "description": plan.names[k], "skills": [k + 1]} for k in districts]
    problem: Json = {"vehicles": vehicles, "jobs": jobs}
    if days:
        problem["day"] = days[day_number]
    _add_places(problem, city, plan, customers, matrix)
    _add_capacities(problem, city, plan, customers)
    if parameters.drive_factor != 1 and "matrices" not in problem:
        for vehicle in vehicles:
            vehicle["speed_factor"] = min(1 / parameters.drive_factor, _MOST_SPEED_FACTOR)
    if isinstance(parameters, CostParameters):
        add_rules(problem, city, plan, parameters)
    if windows is not None:
        _add_windows(jobs, instance, customers, windows)
    if hours is not None:
        for vehicle in vehicles:
            vehicle["time_window"] = _working_hours(hours)
    if city.rules.trip_measures:
        part_into_trips(problem, plan)
    return orjson.dumps(problem, option=orjson.OPT_SERIALIZE_NUMPY)


def _day_number(instance: Instance, plan: Plan, day: str | None) -> int:
    days = plan.days(instance)
    if day in days:
        return days.index(day)
    if day not in (None, "busiest"):
        message = f"There is no day {shown(day)}. Use one of: {some(['busiest', *days])}"
        refuse_field("invalid_request", "day", message)
    parcels = instance.deliveries + instance.pickups
    return int(np.argmax([parcels @ plan.are_due(instance, k) for k in range(len(days) or 1)]))


def _jobs(city: City, plan: Plan, customers: Ints) -> list[Json]:
    return [
        {
            "id": k + 1,
            "description": city.instance.ids[k],
            "location": city.instance.lonlat[k].tolist(),
            "setup": round(60 * city.stop_minutes),  # which VROOM too counts once at a place
            "service": min(round(60 * float(city.demand.handling[k])), MOST),
            "skills": [int(plan.labels[k]) + 1],
        }
        for k in customers.tolist()
    ]


def _add_places(
    problem: Json, city: City, plan: Plan, customers: Ints, matrix: bool | None
) -> None:
    """Where the vans start and end; and the job's own travel times, if they are wanted."""
    depots = city.instance.depots
    travel, place_of_customer = city.route_travel
    visited, index = np.unique(place_of_customer[customers], return_inverse=True)
    if matrix is None:
        matrix = len(visited) <= MAX_MATRIX_PLACES
    elif matrix and len(visited) > MAX_MATRIX_PLACES:
        message = (
            f"A matrix takes up to {MAX_MATRIX_PLACES:,} places, and the day has {len(visited):,}. "
            "Ask for one district at a time."
        )
        refuse_field("too_large", "matrix", message)
    if matrix:
        minutes = travel.among(np.concatenate([np.arange(len(depots)), visited]))
        seconds = np.minimum(60 * minutes, _LONGEST_LEG_SECONDS).round().astype(np.int64)
        problem["matrices"] = {"car": {"durations": seconds}}
        for job, own in zip(problem["jobs"], index.tolist(), strict=True):
            job["location_index"] = len(depots) + own
        if city.source == "matrix":  # in which the customers of one stop are places of their own
            for k in np.flatnonzero(~_arrivals(city, plan, customers, problem.get("day"))):
                problem["jobs"][k]["setup"] = 0

    depot_ids = [depot.id for depot in depots]
    for vehicle in problem["vehicles"]:
        depot_id = plan.depots[vehicle["id"] - 1] if plan.depots else None
        depot = depot_ids.index(depot_id) if depot_id else 0
        if matrix:  # where vans start anywhere, its drives from and to a depot take no time
            vehicle |= {"start_index": depot, "end_index": depot}
        if not city.from_anywhere:
            vehicle |= {"start": depots[depot].lonlat, "end": depots[depot].lonlat}
        elif not matrix:  # VROOM needs one end
            vehicle["start"] = _first_stop(vehicle, problem, city, plan, customers)


def _arrivals(city: City, plan: Plan, customers: Ints, day: str | None) -> Bools:
    """Whether the plan counts `stop_minutes` at each: once for a van at a stop, but on a timed
    route whenever the van comes there."""
    calls = np.column_stack([plan.labels, city.instance.stops.of_customer])[customers]
    routes = [route for route in plan.routes if route.day == day and city.rules.are_timed]
    turns = ranks_on(routes, len(plan.labels))[customers]
    order = np.lexsort((turns, *calls.T))
    arrives = np.ones(len(customers), bool)
    arrives[order[1:]] = np.diff(calls[order], axis=0).any(axis=1) | (np.diff(turns[order]) > 1)
    return arrives


def _first_stop(
    vehicle: Json, problem: Json, city: City, plan: Plan, customers: Ints
) -> list[float]:
    """That of the van's route. Without one, any of the day's will do, or for an idle van any."""
    route = route_of(vehicle, problem, plan)
    own = route.customers if route else customers[plan.labels[customers] == vehicle["id"] - 1]
    return city.instance.lonlat[own[0] if len(own) else 0].tolist()


def _add_capacities(problem: Json, city: City, plan: Plan, customers: Ints) -> None:
    """Each limit on a district's total is a load that its van takes from the depot."""
    vans = city.postings_of(plan).vans
    kinds = [city.fleet.kinds[vans[own["id"] - 1]] for own in problem["vehicles"]]
    for name in city.fleet.measures:
        amounts = city.demand.measure(name, plan.labels).of_customer[customers]
        limits = [min(kind.limit(name).high, kind.duty.room(name)) for kind in kinds]
        if not amounts.any() or (amounts < 0).any() or all(map(math.isinf, limits)):
            continue
        capacities = np.minimum(limits, 2 * amounts.sum())
        scale = _scale(amounts, max(amounts.max(), capacities.max()))
        for job, amount in zip(problem["jobs"], _whole(scale * amounts), strict=True):
            job.setdefault("delivery", []).append(amount)
        for vehicle, capacity in zip(problem["vehicles"], _whole(scale * capacities), strict=True):
            vehicle.setdefault("capacity", []).append(capacity)
        problem.setdefault("amounts", []).append({"measure": name, "scale": scale})


def _scale(amounts: Floats, largest: float) -> float:
    """The first that makes the amounts whole, as far as VROOM can hold the `largest`."""
    fitting = (own for own in _SCALES if np.allclose(own * amounts, (own * amounts).round(), 1e-12))
    most: float = 10 ** math.floor(math.log10(MOST / largest))
    return min(next(fitting, _SCALES[-1]), most)


def _whole(amounts: Floats) -> list[int]:
    """Downwards, so that what fitted still does."""
    return [math.floor(own) for own in amounts.round(5).tolist()]


def _add_windows(jobs: list[Json], instance: Instance, customers: Ints, windows: str) -> None:
    names = [name.strip() for name in windows.split(",")]
    if len(names) != 2 or not set(names) <= set(instance.property_names):
        message = f"Name two properties as FROM,TO. There are: {some(instance.property_names)}"
        refuse_field("invalid_request", "windows", message)
    opens, closes = map(instance.column, names)
    faults = []
    for job, k in zip(jobs, customers.tolist(), strict=True):
        if is_blank(opens[k]) and is_blank(closes[k]):
            continue
        try:
            job["time_windows"] = [_window(opens[k], closes[k])]
        except ValueError as error:
            faults.append(Fault(id=instance.ids[k], field=windows, message=str(error)))
    refuse("invalid_request", faults)


def _working_hours(hours: str) -> list[int]:
    start, _, end = hours.partition(",")
    try:
        return _window(start, end)
    except ValueError as error:
        refuse_field("invalid_request", "hours", str(error))


def _window(opens: Any, closes: Any) -> list[int]:
    """In seconds from midnight. A blank end is open, up to the next midnight."""
    for end in (opens, closes):
        # A job warns that 8 or 1730 may be no minutes after midnight. A download cannot.
        if not is_blank(end) and as_number(end) is not None:
            raise ValueError(f"Give a time such as 08:30, not {shown(end)}.")
    first, last = _read_window(opens, closes)
    return in_seconds(first, DAY * math.ceil(max(first, 1) / DAY) if last == math.inf else last)


def _read_window(opens: Any, closes: Any) -> Window:
    try:
        return as_window(opens, closes)
    except ValueError:
        first = 0 if is_blank(opens) else as_time(_plain_clock(opens))
        last = math.inf if is_blank(closes) else as_time(_plain_clock(closes))
        if last < first:
            raise
        return first, last


def _plain_clock(value: Any) -> Any:
    found = _LOOSE_CLOCK.fullmatch(str(value).strip())
    if found is None:
        return value
    hour, rest, half = int(found[1]), found[2], found[3]
    return f"{hour % 12}{rest} {half}" if half else f"{hour // 24} days, {hour % 24}{rest}"
