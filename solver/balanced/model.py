"""Ties the balanced model's searches to its evaluator."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import get_args

from solver.balanced import evaluate
from solver.balanced.auto.search import auto
from solver.balanced.bound import lower_bounds
from solver.balanced.exact.search import exact
from solver.balanced.graph import build_graph
from solver.balanced.grasp.search import grasp_tabu
from solver.balanced.problem import Problem
from solver.errors import Notice
from solver.formats.geojson import read_instance
from solver.generate.city import demo_city
from solver.geography.polygons import district_shapes, geographic_order
from solver.instance import Instance
from solver.parameters import BalancedParameters, LocalSearch
from solver.result import Outcome, Plan
from solver.run import Found, Run

_METHODS = {"auto": auto, "grasp_tabu": grasp_tabu, "exact": exact}
_NO_PLAN = Notice(code="proved_infeasible", message="It is proved that no plan meets the limits.")
_REPORT_SECONDS = 0.03
_REPORT_SECONDS_PER_STOP = 2e-5


class BalancedModel:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem

    def search(self, run: Run) -> Iterator[Found]:
        problem = self._problem
        run.reserve(_REPORT_SECONDS + _REPORT_SECONDS_PER_STOP * problem.stops)
        yield from _METHODS[problem.parameters.method](problem, build_graph(problem), run)

    def outcome(self, found: Found) -> Outcome:
        problem, count = self._problem, self._problem.parameters.districts
        labels = geographic_order(problem.cells.sites, found.plan, count)[found.plan]
        names = [str(k + 1) for k in range(count)]
        figures = evaluate.measure(problem, labels)
        shapes = district_shapes(problem.cells, labels, count)
        violations = list(evaluate.violations(problem, figures, names))
        hopeless = math.isinf(found.bound)
        bound = max(self._lower_bound, 0 if hopeless else found.bound)
        return Outcome(
            plan=Plan(names, labels[problem.instance.stops.of_customer], shapes),
            metrics=evaluate.metrics(problem, figures, bound, not violations),
            districts=evaluate.rows(figures, names),
            violations=violations,
            warnings=problem.warnings + [_NO_PLAN] * hopeless,
        )

    @cached_property
    def _lower_bound(self) -> float:
        return lower_bounds(self._problem).objective


def prepare(instance: Instance, parameters: BalancedParameters) -> BalancedModel:
    return BalancedModel(Problem.of(instance, parameters))


def rehearsals() -> Iterator[tuple[Instance, BalancedParameters]]:
    """Small jobs that between them call every kernel."""
    instance = read_instance(demo_city(customers=24))
    # With a limit that cannot be met, the kernels that mend a plan are sure to run.
    tight = BalancedParameters(districts=3, max_iterations=1, max_deliveries=1)
    for name in get_args(LocalSearch):
        yield instance, tight.model_copy(update={"method": "grasp_tabu", "local_search": name})
    yield read_instance(demo_city(customers=90)), BalancedParameters(districts=3, max_iterations=40)
