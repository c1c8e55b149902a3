"""The rules of a van's day that a plan's routes break."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from solver.city.districting import Districting
from solver.city.duties import DISTANCE, DRIVING, Duty
from solver.city.limits import passes
from solver.errors import some
from solver.plan import Route, Violation


def broken_rules(plan: Districting, routes: list[Route]) -> Iterator[Violation]:
    """One for each district and rule, of its worst day."""
    if not plan.city.rules.are_timed and not plan.city.rules.needs:
        return
    own = defaultdict(list)
    for route in routes:
        own[route.district].append(route)
    for k, name in enumerate(plan.names):
        if own[name]:
            yield from _late(plan, own[name])
            yield from _overloaded(plan, plan.vans[k].duty, own[name])
            yield from _too_far(plan.vans[k].duty, own[name])
            yield from _unskilled(plan, k)


def _late(plan: Districting, routes: list[Route]) -> Iterator[Violation]:
    late = np.concatenate([route.late_customers for route in routes])
    if not len(late) or not plan.city.rules.windows_are_limits:
        return
    name, ids = routes[0].district, plan.city.instance.ids
    most = max(route.late_minutes.max() for route in routes if route.late_minutes is not None)
    message = (
        f"District {name} comes to {len(late):,} of its customers after they have closed, by up to "
        f"{np.ceil(most):.0f} minutes. Add a van, set an earlier start_time, widen their windows, "
        f"or set late_cost. They are {some([ids[k] for k in late])}"
    )
    yield Violation.of("windows", name, len(late), 0, message)


def _overloaded(plan: Districting, duty: Duty, routes: list[Route]) -> Iterator[Violation]:
    for limit in duty.trip_limits:
        loads = plan.city.demand.measure(limit.measure).of_customer
        fullest = np.array([np.bincount(own.trips, loads[own.customers]).max() for own in routes])
        if passes(fullest, limit.high).any():
            route = routes[fullest.argmax()]
            message = (
                f"District {route.district} has {fullest.max():g} {limit.measure} on one trip"
                f"{_on(route)}; {limit.parameter} allows {limit.high:g}. Raise max_trips, or add a "
                "van or a larger one."
            )
            yield Violation.of(limit.parameter, route.district, fullest.max(), limit.high, message)


def _too_far(duty: Duty, routes: list[Route]) -> Iterator[Violation]:
    route = max(routes, key=lambda own: own.travel_minutes)
    for name, noun, value, most in (
        (DRIVING, "minutes", route.travel_minutes, duty.most_driving),
        (DISTANCE, "km", route.distance_km or 0, duty.most_km),
    ):
        if passes(np.array(value), most):
            message = (
                f"District {route.district} drives {value:.1f} {noun}{_on(route)}; limits.{name} "
                f"allows {most:g}. Add a van, or allow more."
            )
            yield Violation.of(f"limits.{name}", route.district, value, most, message)


def _unskilled(plan: Districting, k: int) -> Iterator[Violation]:
    for word, needs in plan.city.rules.needs.items():
        customers = np.flatnonzero(needs & (plan.labels == k))
        if len(customers) and word not in plan.vans[k].skills:
            who = some([plan.city.instance.ids[own] for own in customers])
            message = (
                f"The van of district {plan.names[k]} lacks the skill {word}. Give it to more "
                f"vans, or set contiguous to false. It is needed by {who}"
            )
            yield Violation.of("needs", plan.names[k], len(customers), 0, message)


def _on(route: Route) -> str:
    return f" on {route.day}" if route.day else ""
