"""`workload: "route"`: searches on estimates of the tours, and judges by the tours themselves.

A tour is estimated as the way to the district's closest stop and back, plus a short drive for
each stop. What a real tour takes beyond that is spread over its stops, so the estimate is exact
for the plan in hand, and close for the plans near it.
"""

import dataclasses
from collections.abc import Iterator
from functools import partial
from itertools import count
from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Ints
from solver.city.today import Given
from solver.city.travel import local_drives
from solver.kernels import Rng, new_rng
from solver.models.balanced.auto.designer import Designer, anchored
from solver.models.balanced.auto.drafts import Draft
from solver.models.balanced.graph import CLOSEST, Graph
from solver.models.balanced.problem import Problem
from solver.models.balanced.routes import DistrictRoutes
from solver.models.balanced.state import new_state
from solver.run import Found, Run

_FIRST_SWEEPS, _SWEEPS, _FITTING_SWEEPS = 90, 500, 100
_FITTINGS = 3
_STARTS = 12
_START_SHARE = 0.1  # of the tasks after those
_REGION_SIZES = (3, 5, 8, 12)
_IDLE_TASKS_PER_DISTRICT = 25
# The search keeps this far inside the limits on workloads, which covers the error of an estimate.
_MARGIN = 0.003


class _Routed(NamedTuple):
    value: tuple[float, float]
    draft: Draft  # with the figures of the real tours
    service: Floats  # for each stop, with its share of its tour


class RoutedSearch:
    """An iteration is one new plan or region, with a few rounds of routing and refitting."""

    def __init__(
        self, problem: Problem, graph: Graph, routes: DistrictRoutes, given: Given | None, run: Run
    ) -> None:
        self._routes, self._run, self._names = routes, run, [""] * problem.districts
        instance, places = problem.instance, np.arange(problem.stops) + 1
        weights = instance.day_weights(problem.parameters.day)
        visited = np.unique(instance.stops.of_customer * len(weights) + instance.day)
        visits = np.bincount(
            visited // len(weights), weights[visited % len(weights)], problem.stops
        )
        nodes, rules = graph.nodes.copy(), graph.rules.copy()
        nodes["service"] += visits * local_drives(
            problem.travel, places, problem.stops / visits.sum()
        )
        nodes["haul"] += problem.travel.minutes(places, 0)
        rules["line_haul"] = CLOSEST
        self._graph = anchored(problem, graph._replace(nodes=nodes, rules=rules))
        self.problem, self._block = problem, problem.block[instance.stops.of_customer]

        sweeps, rng = 0 if problem.ties else _FIRST_SWEEPS, new_rng(problem.parameters.seed)
        first = self._designer(self._graph.nodes["service"]).start(sweeps, rng)
        # Nw is the mean workload of the starting plan.
        minutes = (
            routes.of(given.labels, given.names, True)[1] if given else self._minutes(first.labels)
        )
        self._graph.rules["usual_workload"] = usual = float(minutes.mean()) or 1
        self.problem = dataclasses.replace(problem, usual_workload=usual)
        designer = Designer(self.problem, self._graph, run.halt)
        self._judge = designer.judge
        self._best = self._routed(designer.resumed(run.resume) if run.resume else first)

    def plans(self) -> Iterator[Found]:
        run, found, improved_at = self._run, self._judge.found(self._best.draft), 0
        yield found
        if self.problem.districts in (1, len(self._graph.nodes)):
            return
        for routed in run.each(partial(self._attempt, self._best, number) for number in count()):
            if routed and routed.value < self._best.value:
                self._best, found, improved_at = (
                    routed,
                    self._judge.found(routed.draft),
                    run.iterations,
                )
            yield found
            if run.iterations - improved_at > _IDLE_TASKS_PER_DISTRICT * self.problem.districts:
                return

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
                draft = self._designer(routed.service).refit(draft, _FITTING_SWEEPS, rng)
        return best

    def _shaken(self, start: _Routed, number: int, rng: Rng) -> Draft:
        random, designer = np.random.default_rng(rng), self._designer(start.service)
        starts = _STARTS if self.problem.stops < 10_000 else 2
        if number < starts or random.random() < _START_SHARE * starts / _STARTS:
            return designer.start(_SWEEPS, rng)
        chances = self._judge.trouble(start.draft) ** random.choice([0, 2, 20])
        first = int(random.choice(len(chances), p=chances / chances.sum()))
        size = min(int(random.choice(_REGION_SIZES)), len(chances))
        return (
            designer.redesign(start.draft, first, size, _SWEEPS, rng).applied_to(start.draft)
            or start.draft
        )

    def _designer(self, service: Floats) -> Designer:
        nodes, rules = self._graph.nodes.copy(), self._graph.rules.copy()
        nodes["service"] = service
        rules["max_imbalance"] -= np.minimum(_MARGIN, rules["max_imbalance"] / 4)
        rules["max_workload"] *= 1 - _MARGIN
        return Designer(
            self.problem, self._graph._replace(nodes=nodes, rules=rules), self._run.halt
        )

    def _routed(self, draft: Draft) -> _Routed:
        labels, service = draft.labels, self._graph.nodes["service"]
        districts = new_state(self._graph, labels).districts
        real = self._minutes(labels) - districts["haul"]
        # A drive that the estimate misses falls on all stops alike.
        service = np.maximum(
            service + ((real - districts["service"]) / districts["size"])[labels], 0
        )
        districts["service"] = real
        draft = draft._replace(districts=districts)
        return _Routed(self._judge.value(draft), draft, service)

    def _minutes(self, labels: Ints) -> Floats:
        return self._routes.of(labels[self._block], self._names, True)[1]
