"""Ties the balanced model's searches to its evaluator."""

import dataclasses
import math
from collections.abc import Iterator
from functools import cached_property
from typing import get_args

from solver.city.today import Given
from solver.errors import Notice
from solver.generate.city import demo_city
from solver.geography.polygons import district_shapes, geographic_order
from solver.instance import Instance
from solver.metrics import BalancedMetrics
from solver.models.balanced import evaluate
from solver.models.balanced.auto.routed import RoutedSearch
from solver.models.balanced.auto.search import auto
from solver.models.balanced.bound import lower_bounds
from solver.models.balanced.exact.search import exact
from solver.models.balanced.graph import build_graph
from solver.models.balanced.grasp.search import grasp_tabu
from solver.models.balanced.problem import Problem
from solver.models.balanced.routes import DistrictRoutes
from solver.parameters import BalancedParameters, LocalSearch
from solver.reading.files import read_instance
from solver.result import Outcome, Plan
from solver.run import Found, Run

_METHODS = {"auto": auto, "grasp_tabu": grasp_tabu, "exact": exact}
_NO_PLAN = Notice(code="proved_infeasible", message="It is proved that no plan meets the limits.")
_REPORT_SECONDS = 0.03
_REPORT_SECONDS_PER_STOP = 1.2e-5
_SEARCHED_ROUTE_STEPS = 400  # for each stop, where every plan that is tried gets routed
# Routed days this much less even than the workloads earn a warning.
_UNEVEN_ROUTES = 0.1


class BalancedModel:
    def __init__(
        self, instance: Instance, parameters: BalancedParameters, given: Given | None, run: Run
    ) -> None:
        self._given, self._run = given, run
        self._scoring, self._on_routes = (
            parameters.method == "evaluate",
            parameters.workload == "route",
        )
        self._problem = Problem.of(instance, parameters, None if self._scoring else given)
        self._routes = DistrictRoutes(
            self._problem, run.cancelled, *[_SEARCHED_ROUTE_STEPS] * self._on_routes
        )

    def search(self) -> Iterator[Found]:
        problem, run = self._problem, self._run
        run.reserve(
            _REPORT_SECONDS + _REPORT_SECONDS_PER_STOP * problem.stops + self._routes.seconds
        )
        if self._given and self._scoring:
            yield self._scored(self._given)
        elif self._on_routes:
            search = RoutedSearch(problem, build_graph(problem), self._routes, self._given, run)
            self._problem = search.problem
            yield from search.plans()
        else:
            yield from _METHODS[problem.parameters.method](problem, build_graph(problem), run)

    def outcome(self, found: Found, final: bool) -> Outcome:
        problem, count, given = self._problem, self._problem.districts, self._given
        if given and self._scoring:
            names, labels, shapes = given.names, given.labels, given.drawn(problem.instance)
        else:
            of_stops = found.plan[problem.block]
            names = problem.anchors.names if problem.anchors else [str(k + 1) for k in range(count)]
            if not problem.anchors:
                of_stops = geographic_order(problem.cells.sites, of_stops, count)[of_stops]
            labels = of_stops[problem.instance.stops.of_customer]
            shapes = district_shapes(problem.cells, of_stops, count)
        thorough = self._on_routes or (final and self._run.stopped_by != "cancelled")
        routes, minutes = self._routes.of(labels, names, thorough, self._run.map if final else map)
        figures = evaluate.measure(problem, labels, minutes)
        violations = list(evaluate.violations(problem, figures, names))
        violations += problem.anchors.violations(labels) if problem.anchors else []
        hopeless = math.isinf(found.bound)
        bound = max(self._lower_bound, 0 if hopeless else found.bound)
        metrics = evaluate.metrics(problem, figures, bound, not violations)
        warnings = problem.warnings + (given.warnings if given else []) + [_NO_PLAN] * hopeless
        return Outcome(
            plan=Plan(names, labels, shapes, routes),
            metrics=metrics,
            districts=evaluate.rows(figures, names),
            violations=violations,
            warnings=warnings + _uneven_routes(metrics, figures),
        )

    def _scored(self, given: Given) -> Found:
        minutes = self._routes.of(given.labels, given.names, True, self._run.map)[1]
        if self._on_routes:
            self._problem = dataclasses.replace(self._problem, usual_workload=minutes.mean() or 1)
        figures = evaluate.measure(self._problem, given.labels, minutes)
        feasible = not any(evaluate.violations(self._problem, figures, given.names))
        return Found(evaluate.objective(self._problem, figures), feasible, given)

    @cached_property
    def _lower_bound(self) -> float:
        return lower_bounds(self._problem).objective


def _uneven_routes(metrics: BalancedMetrics, figures: evaluate.Figures) -> list[Notice]:
    if metrics.route_imbalance < metrics.imbalance + _UNEVEN_ROUTES:
        return []
    message = (
        f"Once routed, the working days run from {figures.route.min():.0f} to "
        f"{figures.route.max():.0f} minutes, though the workloads are within "
        f'{metrics.imbalance:.0%} of their mean. Set workload to "route" to balance the days.'
    )
    return [Notice(code="uneven_routes", message=message)]


prepare = BalancedModel


def rehearsals() -> Iterator[tuple[Instance, BalancedParameters]]:
    """Small jobs that between them call every kernel."""
    instance = read_instance(demo_city(customers=24))
    # With a limit that cannot be met, the kernels that mend a plan are sure to run.
    tight = BalancedParameters(districts=3, max_iterations=1, max_deliveries=1, method="grasp_tabu")
    for name in get_args(LocalSearch):
        yield instance, tight.model_copy(update={"local_search": name})
    yield read_instance(demo_city(customers=60)), BalancedParameters(districts=3, max_iterations=42)
