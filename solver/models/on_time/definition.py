"""The on-time model, as the catalogue lists it."""

import math

from solver.city.city import City
from solver.models.interface import Model, Sizing
from solver.models.on_time.checks import check
from solver.models.on_time.metrics import OnTimeMetrics
from solver.models.on_time.parameters import OnTimeParameters
from solver.plan import Violation

_PATHS = "solver.models.on_time.rehearsals:scoring"


def _first_count(city: City, parameters: OnTimeParameters) -> int:
    """By the service on a mean day alone."""
    daily = city.demand.stop_service.sum()
    vans = parameters.target_on_time * daily / parameters.deadline_minutes
    return max(math.ceil(min(vans, city.units.count) - 1e-9), 1)


def _fails(
    asked: OnTimeParameters, metrics: OnTimeMetrics, violations: list[Violation]
) -> list[Violation]:
    """Those that more districts would mend."""
    fails = [own for own in violations if own.limit == "min_on_time_share"]
    share, target = metrics.on_time_share, asked.target_on_time
    if share < target:
        fails.append(Violation.of("target_on_time", "", share, target, f"{share:.1%} are on time."))
    return fails


ON_TIME = Model(
    parameters=OnTimeParameters,
    metrics=OnTimeMetrics,
    usual_seconds=60,
    check=check,
    search="solver.models.on_time.model:OnTimeModel",
    rehearsals={
        "auto": (
            "solver.partition.rehearsals:annealing",
            _PATHS,
            "solver.partition.rehearsals:coarsening",
            "solver.models.on_time.rehearsals:annealing",
        ),
        "otlmdp": (_PATHS, "solver.models.on_time.rehearsals:published"),
        "evaluate": (_PATHS,),
    },
    sizing=Sizing(first=_first_count, first_is_least=False, fails=_fails),
)
