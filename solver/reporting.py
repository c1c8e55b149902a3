"""Follows a search, and makes its solutions: those so far, and the last."""

import dataclasses
import math
from collections.abc import Callable, Iterator

import numpy as np

from solver.arrays import Ints, Json
from solver.city.amending import changed_districts, dropped_customers
from solver.city.city import City
from solver.city.today import majority
from solver.errors import Notice, some
from solver.instance import Instance
from solver.models.catalogue import Parameters
from solver.models.interface import Found, Search
from solver.plan import Orders, Outcome, Plan
from solver.planning.comparison import compare
from solver.result import LeftOut, Result, Solution, Timings, TracePoint
from solver.run import Run
from solver.version import VERSION

_MAX_TRACE = 400
# A plan so far is passed on at most this often, and takes at most this share of one thread.
_REPORT_SECONDS = 0.5
_REPORT_SHARE = 0.06
_RESERVE = 1.2  # times what a report took is kept for the last one


class Reporter:
    def __init__(self, city: City, parameters: Parameters, search: Search, run: Run) -> None:
        self._city, self._parameters, self._search, self._run = city, parameters, search, run
        self._previous = city.today.previous if city.today else None
        self._prepared = run.elapsed
        self._trace: list[TracePoint] = []
        self._best: Found | None = None
        self._passed_on: Found | None = None
        self._next_report = 0.0
        run.phase = "searching"

    def record(self, found: Found) -> None:
        last = self._trace[-1] if self._trace else None
        if last is None or (found.objective, found.feasible) != (last.objective, last.feasible):
            if len(self._trace) == _MAX_TRACE:
                del self._trace[_MAX_TRACE // 4 :: 2]
            self._trace.append(
                TracePoint(
                    seconds=self._run.elapsed, objective=found.objective, feasible=found.feasible
                )
            )
        self._best = found
        self._run.best_objective = found.objective

    def pass_on(self, receiver: Callable[[Solution], None]) -> None:
        run, began = self._run, self._run.elapsed
        if self._best is self._passed_on or began < self._next_report or run.halted:
            return
        receiver(self.solution(final=False))
        took = run.elapsed - began
        run.reserve(_RESERVE * took)
        self._passed_on = self._best
        self._next_report = began + max(_REPORT_SECONDS, took / _REPORT_SHARE)

    def solution(self, final: bool) -> Solution:
        assert self._best is not None
        searched = self._run.elapsed
        outcome = self._best.plan
        if not isinstance(outcome, Outcome):
            outcome = self._search.outcome(self._best, final)
        comparison = None
        if self._previous:
            comparison = compare(self._city, self._run.before or outcome, outcome)
        plan = self._plan(outcome)
        ended = self._run.elapsed
        result = Result(
            model=self._parameters.model,
            method=self._parameters.method,
            final=final,
            feasible=not outcome.violations,
            violations=outcome.violations,
            warnings=self._warnings(outcome, final, searched),
            metrics=outcome.metrics,
            districts=list(outcome.districts),
            comparison=comparison,
            stopped_by=self._run.stopped_by if final else None,
            iterations=self._run.iterations,
            timings=Timings(
                prepare_seconds=self._prepared,
                search_seconds=searched - self._prepared,
                report_seconds=ended - searched,
                total_seconds=ended,
            ),
            trace=self._trace,
            version=VERSION,
            travel=self._city.source,
            left_out=_left_out(self._city.instance),
            **outcome.details,
            **_amendments(self._city, plan),
        )
        return Solution(plan, result)

    def _plan(self, outcome: Outcome) -> Plan:
        city = self._city
        return dataclasses.replace(
            outcome.plan,
            street_speed_kmh=self._parameters.speed_kmh if city.source == "streets" else None,
            previous=self._previous,
            orders=Orders.of(city.instance) if city.is_morning or city.cycle else None,
        )

    def _warnings(self, outcome: Outcome, final: bool, searched: float) -> list[Notice]:
        warnings = [*self._city.warnings, *outcome.warnings]
        warnings += _empty_customers(self._city, self._parameters)
        if self._parameters.method == "evaluate":
            warnings += _split_units(self._city, outcome.plan.labels)
        if final and self._run.stopped_by == "time_limit":
            warnings += _little_search(self._parameters, self._prepared, searched - self._prepared)
        return warnings


def _left_out(instance: Instance) -> LeftOut:
    return LeftOut(count=instance.skipped_rows, rows=instance.skipped)


def _amendments(city: City, plan: Plan) -> Json:
    if city.today is None or city.today.printed is None:
        return {}
    return {
        "changed_districts": changed_districts(city.today.printed.plan, plan),
        "dropped_customers": dropped_customers(city.today.printed),
    }


def _empty_customers(city: City, parameters: Parameters) -> Iterator[Notice]:
    instance = city.instance
    empty = np.flatnonzero(city.demand.empty & (instance.load == 0))
    if not len(empty):
        return
    fate = "get a district, and no visit"
    if parameters.visits_everyone:
        fate = "are still driven to. Leave them out, or use the model cost, which visits none"
    who = some([instance.ids[k] for k in empty])
    message = f"Customers with no deliveries, pickups or service {fate}: {who}"
    yield Notice(code="empty_customers", message=message)


def _split_units(city: City, labels: Ints) -> Iterator[Notice]:
    """A plan that is only scored may part what a search would keep together."""
    units = city.units
    if city.instance.units is None and not len(units.ties):
        return
    usual = majority(units.of_customer, labels, units.count)
    apart = np.flatnonzero(labels != usual[units.of_customer])
    if len(apart):
        noun = "street" if city.instance.units is None else "unit"
        who = some([city.instance.ids[k] for k in apart])
        message = (
            "The plan is scored as it is, and the method auto would move the customers that are "
            f"not in the district of most of their {noun}: {who}"
        )
        yield Notice(code="units_split", message=message)


def _little_search(parameters: Parameters, preparing: float, searching: float) -> Iterator[Notice]:
    limit = parameters.time_limit_seconds or 0
    if parameters.method != "evaluate" and preparing > min(searching, limit / 2):
        message = (
            f"Preparing took {preparing:.1f} s and left {searching:.1f} s to search, so the plan "
            f"may be far from the best. Raise time_limit_seconds to {math.ceil(5 * preparing)} "
            "or more."
        )
        yield Notice(code="little_search", message=message)
