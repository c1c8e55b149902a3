"""Ties the balanced model's searches to its evaluator."""

import dataclasses
import math
from collections.abc import Iterator
from functools import cached_property

from solver.city.city import City
from solver.city.districting import Districting
from solver.day.router import MOST_KICKS, TIME_SHARE, Router
from solver.day.workdays import Workdays
from solver.models.balanced import advice
from solver.models.balanced.auto.routed import RoutedDesigner
from solver.models.balanced.auto.search import auto, search
from solver.models.balanced.bound import bounds_hold_for, lower_bounds
from solver.models.balanced.evaluate import Figures
from solver.models.balanced.exact.search import exact
from solver.models.balanced.graph import build_graph
from solver.models.balanced.grasp.search import grasp_tabu
from solver.models.balanced.parameters import BalancedParameters
from solver.models.balanced.problem import Problem
from solver.models.interface import Found
from solver.models.realigning import todays_stands, with_newcomers
from solver.partition.vans import todays_postings
from solver.plan import Outcome
from solver.run import Run

_METHODS = {"auto": auto, "grasp_tabu": grasp_tabu, "exact": exact}
_FREQUENT_KICKS = 5  # for each stop, in a search that routes every plan that it tries
_REPORT_SECONDS = 0.03
_REPORT_SECONDS_PER_STOP = 1.2e-5


class BalancedSearch:
    """The plan of a `Found` is a `Design`."""

    def __init__(self, city: City, parameters: BalancedParameters, run: Run) -> None:
        self._city, self._parameters, self._run = city, parameters, run
        self._on_routes = parameters.workload == "route"
        self._problem = Problem.of(city, parameters)
        seconds = TIME_SHARE * (parameters.time_limit_seconds or 1)
        kicks = _FREQUENT_KICKS if self._on_routes else MOST_KICKS
        self._router = Router(city, parameters.district_count, seconds, run.cancelled, kicks)

    def plans(self) -> Iterator[Found]:
        problem, run = self._problem, self._run
        report = _REPORT_SECONDS + _REPORT_SECONDS_PER_STOP * problem.stops
        run.reserve(report + self._router.seconds)
        if self._parameters.method == "evaluate":
            yield Found.scored(self._scored())
        elif self._on_routes:
            designer = RoutedDesigner(problem, build_graph(problem), self._router, run.halt)
            self._problem = designer.problem
            yield from search(designer.problem, designer, designer.judge.value, run)
        else:
            yield from _METHODS[self._parameters.method](problem, build_graph(problem), run)

    def outcome(self, found: Found, final: bool) -> Outcome:
        districting, before = self._problem.space.drawn(found.plan), self._run.before
        thorough = self._on_routes or (final and self._run.stopped_by != "cancelled")
        outcome = self._outcome(
            districting, self._workdays(districting, thorough, final), found.bound
        )
        if before and todays_stands(self._city, self._parameters, before, outcome):
            return with_newcomers(self._city, before)
        return outcome

    def _outcome(self, districting: Districting, days: Workdays, proved: float = 0) -> Outcome:
        problem = self._problem
        figures = Figures(problem, districting, days)
        violations = list(figures.violations())
        if problem.space.anchors:
            violations += problem.space.anchors.violations(districting.labels)
        hopeless = math.isinf(proved)
        bound = self._lower_bound if bounds_hold_for(districting) else 0
        metrics = figures.metrics(bound if hopeless else max(bound, proved), not violations)
        warnings = [*problem.space.warnings, *advice.on_plan(problem, figures, days, metrics)]
        if hopeless:
            warnings.append(advice.NO_PLAN)
        return Outcome(districting.plan(days.routes), metrics, figures.rows(), violations, warnings)

    def _scored(self) -> Outcome:
        postings = todays_postings(self._city, lambda: build_graph(self._problem))
        districting = Districting.of_today(self._city, postings)
        days = self._workdays(districting, thorough=True, on_threads=True)
        if self._on_routes:
            usual = float(days.mean(days.minutes).mean()) or 1
            self._problem = dataclasses.replace(self._problem, usual_workload=usual)
        return self._outcome(districting, days)

    def _workdays(self, districting: Districting, thorough: bool, on_threads: bool) -> Workdays:
        return self._router.workdays(
            districting.names,
            districting.labels,
            districting.postings,
            thorough,
            self._run.map if on_threads else map,
        )

    @cached_property
    def _lower_bound(self) -> float:
        return lower_bounds(self._problem).objective
