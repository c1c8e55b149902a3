"""The warnings of a balanced plan: where its figures are true, but could mislead."""

from collections.abc import Iterator

import numpy as np

from solver.arrays import Floats
from solver.city.districting import Districting
from solver.city.limits import passes
from solver.day.workdays import Workdays
from solver.errors import Notice
from solver.models.balanced.evaluate import Figures
from solver.models.balanced.metrics import BalancedMetrics
from solver.models.balanced.parameters import BalancedParameters
from solver.models.balanced.problem import Problem
from solver.models.balanced.scraps import handovers

NO_PLAN = Notice(code="proved_infeasible", message="It is proved that no plan meets the limits.")

_GRASP_ONLY = ("local_search", "seed_methods", "rcl_size", "tabu_tenure")
# Routed days this much less even than the workloads earn a warning.
_UNEVEN_ROUTES = 0.1
# Much driving: this share of all the vans', or of one van's day for one scrap.
_MUCH_OF_ALL, _MUCH_OF_A_DAY = 0.03, 0.05
_EVERY_DAY = 'day to "every"'


def on_plan(
    problem: Problem, figures: Figures, days: Workdays, metrics: BalancedMetrics
) -> Iterator[Notice]:
    yield from _unused(problem.parameters)
    yield from figures.audit.warnings()
    yield from _uneven_routes(metrics, days)
    yield from _long_shifts(problem, figures, days)
    yield from _heavy_days(problem, figures)
    yield from _costly_balance(problem, figures.districting, days)


def _unused(parameters: BalancedParameters) -> Iterator[Notice]:
    for name in _GRASP_ONLY:
        is_set = getattr(parameters, name) != BalancedParameters.model_fields[name].default
        if is_set and parameters.method != "grasp_tabu":
            message = f"Only the method grasp_tabu uses {name}."
            yield Notice(code="parameter_not_used", message=message)
    if any(van.cost_per_day is not None for van in parameters.vans or []):
        message = "Only the model cost uses a van's cost_per_day."
        yield Notice(code="parameter_not_used", message=message)


def _uneven_routes(metrics: BalancedMetrics, days: Workdays) -> Iterator[Notice]:
    if metrics.route_imbalance >= metrics.imbalance + _UNEVEN_ROUTES:
        minutes = days.mean(days.minutes)
        message = (
            f"Once routed, the working days run from {minutes.min():.0f} to "
            f"{minutes.max():.0f} minutes, though the workloads are within "
            f'{metrics.imbalance:.0%} of their mean. Set workload to "route" to balance the days.'
        )
        yield Notice(code="uneven_routes", message=message)


def _long_shifts(problem: Problem, figures: Figures, days: Workdays) -> Iterator[Notice]:
    districting, minutes, cures = figures.districting, days.minutes, []
    if problem.parameters.workload != "route":
        cures.append('workload to "route"')
    if _has_unheld_days(problem):
        cures.append(_EVERY_DAY)
        # A day that has no routes is at least as long as its service.
        minutes = np.maximum(minutes, districting.daily(figures.customer_service))
    shifts = np.array([van.shift.high for van in districting.vans])
    if cures:
        yield from _long_days(
            districting, figures.longest_workload, minutes, shifts, "minutes", cures
        )


def _heavy_days(problem: Problem, figures: Figures) -> Iterator[Notice]:
    districting = figures.districting
    for name in problem.city.fleet.measures if _has_unheld_days(problem) else []:
        daily = districting.daily(problem.city.demand.measure(name, districting.labels).of_customer)
        limits = np.array([van.limit(name).high for van in districting.vans])
        held = figures.audit.totals[name].most
        yield from _long_days(districting, held, daily, limits, name, [_EVERY_DAY])


def _has_unheld_days(problem: Problem) -> bool:
    """Whether the plan will serve days that its limits were not held on."""
    several = problem.city.instance.day_count > 1
    return several and problem.parameters.day in ("average", "busiest")


def _long_days(
    districting: Districting,
    held: Floats,
    daily: Floats,
    limits: Floats,
    noun: str,
    cures: list[str],
) -> Iterator[Notice]:
    """`daily` is (districts, days). A district whose `held` figure is over has its violation."""
    over = passes(daily, limits[:, None]) & ~passes(held, limits)[:, None]
    if not over.any():
        return
    k, day = np.unravel_index(np.where(over, daily - limits[:, None], 0).argmax(), over.shape)
    labels = districting.city.instance.days
    when = f"on {labels[day]}" if len(labels) > 1 else "once routed"
    message = (
        f"District {districting.names[k]} keeps its limit of {limits[k]:g} {noun} with "
        f"{held[k]:.1f} as planned, but has {daily[k, day]:.1f} {when}. In all, {over.sum():,} of "
        f"{over.size:,} van-days pass the limit. Set {' and '.join(cures)} to hold it on real days."
    )
    yield Notice(code="long_days", message=message)


def _costly_balance(problem: Problem, districting: Districting, days: Workdays) -> Iterator[Notice]:
    """Only for a free design: elsewhere today's plan, or a unit, may be why a van drives so far."""
    asked, city = problem.parameters, problem.city
    is_free = city.today is None and city.units.count == problem.stops
    is_balanced = asked.max_imbalance is not None or asked.balance
    if not (is_free and is_balanced and days.routes) or city.instance.units is not None:
        return
    day = int(days.driving.sum(axis=0).argmax())
    label = city.instance.days[day] if city.instance.days else None
    found = handovers(districting, [route for route in days.routes if route.day == label])
    saved, driving = sum(each.minutes for each in found), days.driving[:, day].sum()
    if not found or (
        saved < _MUCH_OF_ALL * driving
        and found[0].minutes < _MUCH_OF_A_DAY * days.minutes[found[0].giver, day]
    ):
        return
    giver, taker, customers, minutes = found[0]
    message = (
        f"To even out the work, vans drive far for a few customers: at least {saved:.0f} of "
        f"{driving:.0f} minutes{f' on {label}' if label else ''}. Moving {len(customers)} around "
        f"{city.instance.ids[customers[0]]} from district {districting.names[giver]} to district "
        f"{districting.names[taker]} would save {minutes:.0f}. Use the model cost, which weighs "
        "driving against overtime, or loosen the balance."
    )
    yield Notice(code="balance_costs_driving", message=message)
