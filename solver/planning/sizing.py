"""`districts: "auto"`: finds the fewest districts that meet a limit or a target."""

import dataclasses
import math
import time
from collections.abc import Callable

from solver.errors import InputError, Notice
from solver.instance import Instance
from solver.metrics import OnTimeMetrics
from solver.models.balanced.demand import demand_of_stops
from solver.parameters import BalancedParameters, OnTimeParameters
from solver.result import Solution, StoppedBy, Trial

Sized = BalancedParameters | OnTimeParameters

_TRIAL_SHARE = 0.14  # of the time that is left
_MAX_TRIALS = 16
_MAX_FACTOR = 12  # times the fewest that arithmetic allows


def fewest_possible(instance: Instance, parameters: Sized) -> int:
    """By service alone. For on-time it is only a place to start."""
    if parameters.model == "on_time":
        daily = (
            instance.service(parameters.delivery_minutes, parameters.pickup_minutes).sum()
            / instance.day_count
        )
        least = parameters.target_on_time * daily / parameters.deadline_minutes
    else:
        limits = parameters.max_workload_minutes, parameters.max_pickups, parameters.max_deliveries
        totals = (column.sum() for column in demand_of_stops(instance, parameters))
        least = max(total / limit for total, limit in zip(totals, limits, strict=True) if limit)
    return min(max(math.ceil(least - 1e-9), 1), len(instance.stops.lonlat))


def size_fleet(
    instance: Instance,
    parameters: Sized,
    today: int,
    started: float,
    design: Callable[[int, float | None], Solution],
) -> Solution:
    """`design` takes a number of districts, and its seconds or None for the job's own clock.

    Counts are tried briefly, from `today`'s in growing steps and then by halves. The answer gets
    the time that is left.
    """
    deadline, first = (
        started + (parameters.time_limit_seconds or 0),
        fewest_possible(instance, parameters),
    )
    stops = len(instance.stops.lonlat)
    most = min(max(_MAX_FACTOR * (first + 1), today), stops)
    tried: dict[int, Solution] = {}
    failed, met = (first - 1 if parameters.model == "balanced" else 0), None
    count, step, refusal = min(max(first, today), stops), 1 if today else max(first // 6, 1), None

    def attempt(count: int, share: float) -> Solution:
        # With max_iterations, a trial's length must not follow the clock.
        seconds = max(share * (deadline - time.monotonic()), 0.01)
        return design(count, None if parameters.max_iterations else seconds)

    cancelled = False
    for _ in range(_MAX_TRIALS):
        try:
            tried[count] = attempt(count, _TRIAL_SHARE)
            cancelled = tried[count].result.stopped_by == "cancelled"
        except InputError as error:  # this count is ruled out, and another may not be
            refusal = error
        if count in tried and _meets(tried[count], parameters):
            met = count
        else:
            failed = count
        if (
            failed + 1 == met
            or failed == most
            or cancelled
            or (tried and time.monotonic() > deadline)
        ):
            break
        count, step = (failed + met) // 2 if met else min(failed + step, most), 2 * step
    if not tried:
        assert refusal is not None
        raise refusal
    chosen = met or min(tried, key=lambda count: _shortfall(tried[count]))
    stopped_by = "time_limit" if time.monotonic() > deadline else tried[chosen].result.stopped_by
    if not cancelled and not parameters.max_iterations and time.monotonic() < deadline:
        last = attempt(chosen, 1)
        stopped_by = last.result.stopped_by
        if _meets(last, parameters) or (
            met is None and _shortfall(last) <= _shortfall(tried[chosen])
        ):
            tried[chosen] = last
    return _reported(
        tried,
        chosen,
        parameters,
        time.monotonic() - started,
        "cancelled" if cancelled else stopped_by,
    )


def _meets(solution: Solution, parameters: Sized) -> bool:
    metrics = solution.result.metrics
    if isinstance(metrics, OnTimeMetrics) and parameters.model == "on_time":
        return metrics.on_time_share >= parameters.target_on_time
    return solution.result.feasible


def _shortfall(solution: Solution) -> float:
    if isinstance(solution.result.metrics, OnTimeMetrics):
        return solution.result.metrics.objective
    return sum(each.excess / max(each.allowed, 1) for each in solution.result.violations)


def _reported(
    tried: dict[int, Solution],
    chosen: int,
    parameters: Sized,
    seconds: float,
    stopped_by: StoppedBy | None,
) -> Solution:
    result = tried[chosen].result
    trials = [
        Trial(districts=count, meets=_meets(solution, parameters), metrics=solution.result.metrics)
        for count, solution in sorted(tried.items())
    ]
    message = (
        f"No number of districts up to {max(tried)} was found to do. This plan is the nearest."
    )
    unmet = (
        []
        if _meets(tried[chosen], parameters)
        else [Notice(code="no_count_found", message=message)]
    )
    changes = {
        "counts_tried": trials,
        "warnings": result.warnings + unmet,
        "stopped_by": stopped_by,
        "timings": result.timings.model_copy(update={"total_seconds": seconds}),
    }
    return dataclasses.replace(tried[chosen], result=result.model_copy(update=changes))
