"""The balanced model, as the catalogue lists it."""

from solver.models.balanced.checks import check, fewest_possible, most_possible
from solver.models.balanced.metrics import BalancedMetrics
from solver.models.balanced.parameters import BalancedParameters
from solver.models.interface import Model, Sizing

_ROUTES = "solver.day.rehearsals:routes"
_AUTO = "solver.partition.rehearsals:annealing", _ROUTES, "solver.partition.rehearsals:coarsening"

BALANCED = Model(
    parameters=BalancedParameters,
    metrics=BalancedMetrics,
    usual_seconds=10,
    check=check,
    search="solver.models.balanced.model:BalancedSearch",
    rehearsals={
        "auto": _AUTO,
        "exact": _AUTO,
        "grasp_tabu": (*_AUTO, "solver.models.balanced.rehearsals:tabu"),
        "evaluate": (_ROUTES,),
    },
    sizing=Sizing(
        first=fewest_possible,
        first_is_least=True,
        most=most_possible,
        fails=lambda _parameters, _metrics, violations: violations,
        without_balance=lambda asked: asked.model_copy(
            update={"max_imbalance": None, "balance": None}
        ),
    ),
)
