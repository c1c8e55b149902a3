"""The warnings of a balanced plan: where its figures are true, but could mislead."""

from collections.abc import Iterator

from solver.errors import Notice
from solver.models.balanced.evaluate import Figures
from solver.models.balanced.metrics import BalancedMetrics
from solver.models.balanced.parameters import BalancedParameters
from solver.models.balanced.problem import Problem
from solver.routing.workdays import Workdays

NO_PLAN = Notice(code="proved_infeasible", message="It is proved that no plan meets the limits.")

_GRASP_ONLY = ("local_search", "seed_methods", "rcl_size", "tabu_tenure")
# Routed days this much less even than the workloads earn a warning.
_UNEVEN_ROUTES = 0.1


def on_plan(
    problem: Problem, figures: Figures, days: Workdays, metrics: BalancedMetrics
) -> Iterator[Notice]:
    yield from _unused(problem.parameters)
    yield from _uneven_routes(metrics, days)


def _unused(parameters: BalancedParameters) -> Iterator[Notice]:
    for name in _GRASP_ONLY:
        is_set = getattr(parameters, name) != BalancedParameters.model_fields[name].default
        if is_set and parameters.method != "grasp_tabu":
            message = f"Only the method grasp_tabu uses {name}."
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
