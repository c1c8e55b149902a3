"""`workload: "route"`: searches on the graph's estimates of the tours, and judges by the tours.

What a real tour takes beyond its estimate is spread over its stops, so the estimate is exact for
the plan in hand, and close for the plans near it.
"""

import dataclasses
import itertools
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Ints
from solver.compiled.kernels import Rng, new_rng
from solver.day.router import Router
from solver.day.workdays import Workdays
from solver.models.balanced.auto.designer import Designer
from solver.models.balanced.auto.drafts import Draft
from solver.models.balanced.graph import shift_days
from solver.models.balanced.problem import Problem
from solver.models.interface import Found
from solver.partition.even.state import new_state
from solver.partition.graph import Graph, with_rules, with_service
from solver.partition.vans import todays_postings
from solver.run import Run
from solver.search.driver import Driver, Limits

_FIRST_SWEEPS, _SWEEPS, _FITTING_SWEEPS = 90, 500, 100
_FITTINGS = 3
_STARTS, _STARTS_IF_LARGE, _LARGE_STOPS = 12, 2, 10_000
_START_SHARE = 0.1  # of the tasks after those
_RESCUE_SHARE = 0.15  # of the other tasks, while a limit is broken
_REGION_SIZES = (3, 5, 8, 12)
_IDLE_TASKS_PER_DISTRICT = 25
# The search keeps this far inside the limits on workloads, which covers the error of an estimate.
_MARGIN = 0.003


class _Routed(NamedTuple):
    value: tuple[float, float]
    draft: Draft  # with the figures of the real tours
    graph: Graph  # each node has its share of its tours


class RoutedSearch:
    """An iteration is one new plan or region, with a few rounds of routing and refitting."""

    def __init__(self, problem: Problem, graph: Graph, router: Router, run: Run) -> None:
        self.problem, self._graph, self._router, self._run = problem, graph, router, run
        self._shift_days = shift_days(problem.city)
        sweeps = 0 if problem.space.ties else _FIRST_SWEEPS
        first = self._designer(graph).start(sweeps, new_rng(problem.parameters.seed))
        # Nw is the mean workload of the starting plan.
        days = self._todays_workdays() if problem.city.today else self._workdays(first)
        usual = float(days.mean(days.minutes).mean()) or 1
        self._graph = with_rules(graph, usual_workload=usual)
        self.problem = dataclasses.replace(problem, usual_workload=usual)
        designer = Designer(self.problem, self._graph, run.halt)
        self._judge = designer.judge
        self._driver = Driver[_Routed](run, problem.parameters.seed, lambda routed: routed.value)
        self._driver.offer(self._routed(designer.resumed(run.resume) if run.resume else first))

    def plans(self) -> Iterator[Found]:
        driver, count = self._driver, self.problem.districts
        found = self._judge.found(driver.best.draft)
        yield found
        if count in (1, len(self._graph.nodes)):
            return
        attempts = (partial(self._attempt, driver.best, number) for number in itertools.count())
        for routed in driver.whole_plans(
            attempts, Limits(patience=_IDLE_TASKS_PER_DISTRICT * count)
        ):
            if routed is driver.best:
                found = self._judge.found(driver.best.draft)
            yield found

    def _attempt(self, start: _Routed, number: int) -> _Routed | None:
        rng = new_rng(self.problem.parameters.seed, number)
        draft, best = self._shaken(start, number, rng), None
        for fitting in range(_FITTINGS + 1):
            if self._run.halted:
                break
            routed = self._routed(draft)
            if best is None or routed.value < best.value:
                best = routed
            if fitting < _FITTINGS:
                draft = self._designer(routed.graph).refit(draft, _FITTING_SWEEPS, rng)
        return best

    def _shaken(self, start: _Routed, number: int, rng: Rng) -> Draft:
        random, designer = np.random.default_rng(rng), self._designer(start.graph)
        starts = _STARTS if self.problem.stops < _LARGE_STOPS else _STARTS_IF_LARGE
        if number < starts or random.random() < _START_SHARE * starts / _STARTS:
            return designer.start(_SWEEPS, rng)
        if start.draft.over_limits.any() and random.random() < _RESCUE_SHARE:
            return designer.rescue(start.draft, _SWEEPS, rng)
        first, size = self._judge.region_for(start.draft, _REGION_SIZES, random)
        patch = designer.redesign(start.draft, first, size, _SWEEPS, rng)
        return patch.applied_to(start.draft) or start.draft

    def _designer(self, graph: Graph) -> Designer:
        band, vans, bounds = graph.rules["max_imbalance"][0], graph.vans.copy(), graph.bounds.copy()
        vans["shift"] *= 1 - _MARGIN
        bounds["high"][bounds["with_haul"]] *= 1 - _MARGIN
        graph = with_rules(graph, max_imbalance=band - min(_MARGIN, band / 4))
        return Designer(self.problem, graph._replace(vans=vans, bounds=bounds), self._run.halt)

    def _routed(self, draft: Draft) -> _Routed:
        labels, vans, graph = draft.labels, draft.districts["van"], self._graph
        state = new_state(graph, labels, vans=vans)
        districts, days = state.districts, self._workdays(Draft.of(state))

        def spread(real: Floats, estimate: Floats) -> Floats:
            """A drive that the estimate misses falls on all of a district's nodes alike."""
            return ((real - districts["haul"] - estimate) / districts["size"]).T[labels]

        mean = days.mean(days.minutes)
        service = graph.nodes["service"] + spread(mean, districts["service"])
        graph = with_service(graph, np.maximum(service, 0))
        if daily := len(self._shift_days):
            amounts, real = graph.amounts.copy(), days.minutes[:, self._shift_days]
            amounts[:, -daily:] += spread(real.T, state.totals[:, -daily:].T)
            graph = graph._replace(amounts=amounts)
            districts["overload"] = new_state(graph, labels, vans=vans).districts["overload"]
        districts["service"] = mean - districts["haul"]
        draft = draft._replace(districts=districts)
        return _Routed(self._judge.value(draft), draft, graph)

    def _workdays(self, draft: Draft) -> Workdays:
        labels = draft.labels[self.problem.city.units.of_customer]
        return self._route(labels, draft.districts["depot"])

    def _todays_workdays(self) -> Workdays:
        city = self.problem.city
        assert city.today is not None
        return self._route(city.today.labels, todays_postings(city, lambda: self._graph).depots)

    def _route(self, labels: Ints, depots: Ints) -> Workdays:
        return self._router.workdays([""] * len(depots), labels, depots, thorough=True)
