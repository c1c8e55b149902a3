"""`workload: "route"`: searches on the graph's estimates of the tours, and judges by the tours.

What a real tour takes beyond its estimate is spread over its stops, so the estimate is exact for
the plan in hand, and close for the plans near it.
"""

import dataclasses

import numpy as np

from solver.arrays import Floats, Ints
from solver.city.fleet import Postings
from solver.compiled.kernels import Rng, new_rng
from solver.day.router import Router
from solver.day.workdays import Workdays
from solver.models.balanced.auto.designer import Designer
from solver.models.balanced.graph import shift_days
from solver.models.balanced.problem import Problem
from solver.partition.even.state import new_state
from solver.partition.graph import Graph, with_rules, with_service
from solver.partition.vans import todays_postings
from solver.search.drafts import Draft
from solver.search.tasks import Task

_FITTINGS = 3
# The search keeps this far inside the limits on workloads, which covers the error of an estimate.
_MARGIN = 0.003


class RoutedDesigner:
    """Each task of `Designer` is followed by a few rounds of routing and refitting."""

    def __init__(self, problem: Problem, graph: Graph, router: Router, halt: Ints) -> None:
        city = problem.city
        self.problem, self._router, self._halt = problem, router, halt
        self._shift_days = shift_days(city)
        self._first = first = self._designer(graph).first(new_rng(problem.parameters.seed))
        labels, depots = first.labels[city.units.of_customer], first.districts["depot"]
        if city.today:
            labels, depots = city.today.labels, todays_postings(city, lambda: graph).depots
        days = self._workdays(labels, depots)
        usual = float(days.mean(days.minutes).mean()) or 1  # Nw, from the starting plan
        self._graph = with_rules(graph, usual_workload=usual)
        self.problem = dataclasses.replace(problem, usual_workload=usual)
        self.judge = Designer(self.problem, self._graph, halt).judge

    def draft(self, labels: Ints, vans: Ints) -> Draft:
        return self._routed(Draft.of(new_state(self._graph, labels, vans=vans)))[0]

    def first(self, _: Rng) -> Draft:
        return self._routed(self._first)[0]

    def start(self, task: Task) -> Draft:
        return self._fitted(self._designer(self._routed(task.draft)[1]).start(task), task)

    def redesign(self, task: Task) -> Draft:
        patch = self._designer(self._routed(task.draft)[1]).redesign(task)
        return self._fitted(patch.applied_to(task.draft) or task.draft, task)

    def _fitted(self, draft: Draft, task: Task) -> Draft:
        tried = []
        for fitting in range(_FITTINGS + 1):
            if self._halt[0]:
                break
            routed, graph = self._routed(draft)
            tried.append(routed)
            if fitting < _FITTINGS:
                draft = self._designer(graph).refit(draft, task.rng)
        return min(tried, key=self.judge.value, default=task.draft)

    def _designer(self, graph: Graph) -> Designer:
        band, vans, bounds = graph.rules["max_imbalance"][0], graph.vans.copy(), graph.bounds.copy()
        vans["shift"] *= 1 - _MARGIN
        bounds["high"][bounds["with_haul"]] *= 1 - _MARGIN
        graph = with_rules(graph, max_imbalance=band - min(_MARGIN, band / 4))
        return Designer(self.problem, graph._replace(vans=vans, bounds=bounds), self._halt)

    def _routed(self, draft: Draft) -> tuple[Draft, Graph]:
        """With the figures of its real tours; and a graph whose nodes have their share of those."""
        labels, vans, graph = draft.labels, draft.districts["van"], self._graph
        state = new_state(graph, labels, vans=vans)
        districts = state.districts
        days = self._workdays(labels[self.problem.city.units.of_customer], districts["depot"])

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
        return draft._replace(districts=districts), graph

    def _workdays(self, labels: Ints, depots: Ints) -> Workdays:
        return self._router.workdays(
            [""] * len(depots), labels, Postings(0 * depots, depots), thorough=True
        )
