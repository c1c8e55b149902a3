"""`districts: "auto"`: finds the fewest districts that keep the limits or meet a target.

The limits come first: counts are tried with no rule of balance, since a count that fails only on
balance is not too small. Then the balance is tried on that count, and on a few larger ones.
"""

import dataclasses
import math
import time
from collections.abc import Callable
from typing import Any, NamedTuple

from solver.city.city import City
from solver.errors import InputError, Notice
from solver.models.interface import Sizing
from solver.plan import Plan, Violation
from solver.result import Solution, Trial
from solver.run import StoppedBy

_TRIAL_SHARE = 0.14  # of the time that is left
_MAX_TRIALS = 16
_MAX_FACTOR = 12  # times the first count
_FIRST_STEP = 1 / 6  # of the first count
# The balance is tried with this many more districts, as shares of the fewest that keep the limits.
_BALANCE_STEPS = (0, 0.05, 0.1, 0.2, 0.35)
_HURRIED = Notice(
    code="little_search",
    message="The time ran out while numbers of districts were tried, so fewer may do. Raise "
    "time_limit_seconds.",
)


class _Tried(NamedTuple):
    solution: Solution
    fails: list[Violation]

    @property
    def shortfall(self) -> float:
        return sum(each.excess / max(each.allowed, 1) for each in self.fails)


class Sizer:
    """`design` takes parameters, the moment at which their time began, and a plan to resume."""

    def __init__(
        self,
        city: City,
        parameters: Any,
        sizing: Sizing[Any],
        started: float,
        design: Callable[[Any, float, Plan | None], Solution],
        resume: Plan | None,
    ) -> None:
        self._city, self._parameters, self._sizing = city, parameters, sizing
        self._started, self._design, self._resume = started, design, resume
        self._deadline = started + parameters.time_limit_seconds
        self._most = city.most_districts(parameters.max_districts)
        self._tried: dict[int, _Tried] = {}
        self._cancelled = False

    def solution(self) -> Solution:
        loose = self._sizing.without_balance(self._parameters)
        fewest = chosen = self._fewest(loose)
        if loose != self._parameters:
            chosen = self._balanced(fewest)
        hurried = self._is_over and not self._cancelled
        stopped_by = self._finish(chosen)
        result = self._tried[chosen].solution.result
        # What a trial says of its own short time is not true of the job.
        warnings = [each for each in result.warnings if each.code != _HURRIED.code]
        if hurried:
            warnings.append(_HURRIED)
        trials = [
            Trial(
                districts=count,
                meets=not tried.fails,
                metrics=tried.solution.result.metrics,
                fails=list(dict.fromkeys(each.limit for each in tried.fails)),
            )
            for count, tried in sorted(self._tried.items())
        ]
        seconds = time.monotonic() - self._started
        changes = {
            "counts_tried": trials,
            "warnings": warnings + self._warnings(fewest, chosen),
            "stopped_by": stopped_by,
            "timings": result.timings.model_copy(update={"total_seconds": seconds}),
        }
        return dataclasses.replace(
            self._tried[chosen].solution, result=result.model_copy(update=changes)
        )

    def _fewest(self, parameters: Any) -> int:
        """Tries counts from today's in growing steps, and then by halves. If none will do, it
        returns the nearest."""
        first = min(self._sizing.first(self._city, parameters), self._most)
        today = len(self._city.today.names) if self._city.today else 0
        most = self._sizing.most(self._city, parameters) or _MAX_FACTOR * (first + 1)
        most = min(max(most, first, today), self._most)
        too_few = first - 1 if self._sizing.first_is_least else 0
        enough, refusal = None, None
        count = min(max(first, today), most)
        step = 1 if today else max(int(first * _FIRST_STEP), 1)
        for _ in range(_MAX_TRIALS):
            try:
                self._tried[count] = self._try(parameters, count, _TRIAL_SHARE, self._resume)
            except InputError as error:  # this count is ruled out, and another may not be
                refusal = error
            if count in self._tried and not self._tried[count].fails:
                enough = count
            else:
                too_few = count
            if too_few + 1 == enough or too_few == most or (self._tried and self._is_over):
                break
            count = (too_few + enough) // 2 if enough else min(too_few + step, most)
            step *= 2
        if not self._tried:
            assert refusal is not None
            raise refusal
        return enough or min(self._tried, key=lambda count: self._tried[count].shortfall)

    def _balanced(self, fewest: int) -> int:
        """The smallest count that keeps the balance too, or else `fewest`."""
        loose = self._tried
        self._tried = {count: own for count, own in loose.items() if own.fails}
        steps = _BALANCE_STEPS[:1] if loose[fewest].fails else _BALANCE_STEPS
        more = {max(math.ceil(share * fewest), k) for k, share in enumerate(steps)}
        for count in sorted(fewest + extra for extra in more):
            if count > self._most or (count > fewest and self._is_over):
                break
            start = loose[count].solution.plan if count in loose else None
            try:
                self._tried[count] = self._try(self._parameters, count, _TRIAL_SHARE, start)
            except InputError:
                continue
            if not self._tried[count].fails:
                return count
        return fewest

    def _finish(self, count: int) -> StoppedBy | None:
        """Gives the answer the time that is left."""
        best = self._tried[count]
        stopped_by = "time_limit" if self._is_over else best.solution.result.stopped_by
        if not self._is_over and not self._parameters.max_iterations:
            last = self._try(self._parameters, count, 1, best.solution.plan)
            stopped_by = last.solution.result.stopped_by
            if best.fails or not last.fails:
                self._tried[count] = last
        return "cancelled" if self._cancelled else stopped_by

    def _try(self, parameters: Any, count: int, share: float, start: Plan | None) -> _Tried:
        began, changes = self._started, {"districts": count}
        if not parameters.max_iterations:  # or else a trial's length must not follow the clock
            began = time.monotonic()
            changes["time_limit_seconds"] = max(share * (self._deadline - began), 0.01)
        solution = self._design(parameters.model_copy(update=changes), began, start)
        result = solution.result
        self._cancelled |= result.stopped_by == "cancelled"
        return _Tried(solution, self._sizing.fails(parameters, result.metrics, result.violations))

    def _warnings(self, fewest: int, chosen: int) -> list[Notice]:
        broken = {each.limit for each in self._tried[chosen].fails}
        most, cure = max(self._tried), "Set max_imbalance to null, and drop balance, to do without."
        if any(not _is_balance(limit) for limit in broken):
            message = (
                f"No number of districts up to {most} was found to keep "
                f"{', '.join(sorted(broken))}. This plan is the nearest."
            )
            return [Notice(code="no_count_found", message=message)]
        if broken:
            message = (
                f"{chosen} districts keep the limits, but no number up to {most} was found to keep "
                f"the balance too. {cure}"
            )
        elif chosen > fewest:
            message = f"{fewest} districts keep the limits, and the balance needs {chosen}. {cure}"
        else:
            return []
        return [Notice(code="balance_costs_vans", message=message)]

    @property
    def _is_over(self) -> bool:
        return self._cancelled or time.monotonic() > self._deadline


def _is_balance(limit: str) -> bool:
    return limit == "max_imbalance" or limit.startswith("balance.")
