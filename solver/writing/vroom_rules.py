"""The rules of a van's day, in a VROOM problem. Its times are seconds after midnight."""

import math
from collections.abc import Iterator

from solver.arrays import Json
from solver.city.city import City
from solver.city.duties import ANYWHERE, OWN_DEPOT, Duty
from solver.clock import DAY, as_time
from solver.models.cost.long_days import LongestDays
from solver.models.cost.parameters import CostParameters
from solver.plan import Plan, Route

MOST = 2**32 - 1  # that VROOM takes as an amount or a number of seconds

_NEVER = 10 * DAY
_SPARE_SECONDS = 60  # for a trip, since VROOM rounds each of its drives to a second


def add_rules(problem: Json, city: City, plan: Plan, asked: CostParameters) -> None:
    """The skills that customers need are numbered after the districts, and named in `skills`."""
    rules, vans, longest = city.rules, city.postings_of(plan).vans, LongestDays.of(city, asked)
    numbers = {word: len(plan.names) + k for k, word in enumerate(rules.needs, 1)}
    if numbers:
        problem["skills"] = numbers
    for job in problem["jobs"]:
        customer = job["id"] - 1
        job["skills"] += [numbers[word] for word, own in rules.needs.items() if own[customer]]
        if windows := rules.windows.of(customer):
            job["time_windows"] = [in_seconds(*window) for window in windows]
    for vehicle in problem["vehicles"]:
        van = vans[vehicle["id"] - 1]
        kind, duty = city.fleet.kinds[van], rules.duties[van]
        vehicle["skills"] += [number for word, number in numbers.items() if word in kind.skills]
        _set_the_end(vehicle, duty, city)
        if rules.are_timed:
            day = longest.minutes[van] if longest.is_limit[van] else math.inf
            vehicle["time_window"] = in_seconds(duty.start, duty.start + day)
        if (most := city.distances.most_driving(duty)) < math.inf:
            vehicle["max_travel_time"] = min(math.ceil(60 * most), MOST)
        # VROOM takes every break, also after a day has ended. So it gets those that are planned.
        route = route_of(vehicle, problem, plan)
        taken = sum(pause.kind == "break" for pause in (route and route.pauses) or [])
        if taken:
            vehicle["breaks"] = [
                {
                    "id": k,
                    "time_windows": [in_seconds(*own[:2])],
                    "service": round(60 * own.minutes),
                }
                for k, own in enumerate(duty.breaks[:taken], 1)
            ]


def part_into_trips(problem: Json, plan: Plan) -> None:
    """VROOM cannot reload, so each trip is a vehicle, with the hours that were planned for it."""
    vehicles: list[Json] = []
    for vehicle in problem["vehicles"]:
        route = route_of(vehicle, problem, plan)
        vehicles += _trips(vehicle, route, len(plan.names)) if route else [vehicle]
    problem["vehicles"] = vehicles


def _trips(vehicle: Json, route: Route, districts: int) -> Iterator[Json]:
    start, breaks = as_time(route.start_time), iter(vehicle.pop("breaks", []))
    trip, day_ends = dict(vehicle), vehicle["time_window"][1]
    for pause in route.pauses or []:
        if pause.kind == "break":
            trip["breaks"] = [*trip.get("breaks", []), next(breaks)]
            continue
        back, leaves = in_seconds(
            start + pause.start_minutes, start + pause.start_minutes + pause.minutes
        )
        trip["time_window"] = [trip["time_window"][0], back + _SPARE_SECONDS]
        yield trip | {
            f"end{own}": trip[f"start{own}"] for own in ("", "_index") if f"start{own}" in trip
        }
        trip = vehicle | {"id": trip["id"] + districts, "time_window": [leaves, day_ends]}
    yield trip


def _set_the_end(vehicle: Json, duty: Duty, city: City) -> None:
    if duty.end == ANYWHERE:
        vehicle.pop("end")
        vehicle.pop("end_index", None)
    elif duty.end != OWN_DEPOT:
        vehicle["end"] = city.instance.depots[duty.end].lonlat
        if "end_index" in vehicle:
            vehicle["end_index"] = duty.end


def route_of(vehicle: Json, problem: Json, plan: Plan) -> Route | None:
    wanted = vehicle["description"], problem.get("day")
    return next((route for route in plan.routes if (route.district, route.day) == wanted), None)


def in_seconds(first: float, last: float) -> list[int]:
    return [round(60 * max(first, 0)), round(60 * min(last, _NEVER))]
