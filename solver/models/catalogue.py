"""The list of the models. Only here are they named."""

from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from solver.errors import Fault, InputError, refuse, shown
from solver.models.balanced.definition import BALANCED
from solver.models.balanced.metrics import BalancedDistrict, BalancedMetrics
from solver.models.balanced.parameters import BalancedParameters
from solver.models.cost.definition import COST
from solver.models.cost.metrics import CostDistrict, CostMetrics
from solver.models.cost.parameters import CostParameters
from solver.models.interface import Model
from solver.models.on_time.definition import ON_TIME
from solver.models.on_time.metrics import OnTimeDistrict, OnTimeMetrics
from solver.models.on_time.parameters import OnTimeParameters
from solver.models.tour.definition import TOUR
from solver.models.tour.metrics import TourDistrict, TourMetrics
from solver.models.tour.parameters import TourParameters
from solver.parameters import Bounds, Break, CurrentVan, Van

MODELS: dict[str, Model[Any]] = {
    "balanced": BALANCED,
    "on_time": ON_TIME,
    "tour": TOUR,
    "cost": COST,
}
Parameters = BalancedParameters | OnTimeParameters | TourParameters | CostParameters
Metrics = BalancedMetrics | OnTimeMetrics | TourMetrics | CostMetrics
DistrictRow = BalancedDistrict | OnTimeDistrict | TourDistrict | CostDistrict

_DEFAULT_MODEL = "balanced"
# The parameters that have parts, with the type of a part.
_NESTED: dict[str, type[BaseModel]] = {
    "vans": Van,
    "limits": Bounds,
    "balance": Bounds,
    "breaks": Break,
    "current_vans": CurrentVan,
}


def read_parameters(values: Mapping[str, Any]) -> Parameters:
    """Checks parameters as the API takes them. Raises `InputError`, naming each bad one."""
    model = values.get("model", _DEFAULT_MODEL)
    if not isinstance(model, str) or model not in MODELS:
        message = f"Use {' or '.join(MODELS)}, not {shown(model)}."
        raise InputError("invalid_parameters", message, [Fault(field="model", message=message)])
    try:
        parameters: Parameters = MODELS[model].parameters.model_validate(dict(values))
    except ValidationError as error:
        faults: dict[str, Fault] = {}
        for fault in (_fault(model, each) for each in error.errors()):
            faults.setdefault(fault.field, fault)  # a union reports once for each of its members
        refuse("invalid_parameters", list(faults.values()))
        raise
    return parameters


def _fault(model: str, error: ErrorDetails) -> Fault:
    path = [str(part) for part in error["loc"]] or ["parameters"]
    if path[0] not in _NESTED:
        path = path[:1]
    if error["type"] == "extra_forbidden" and len(path) == 1:
        known = ", ".join(sorted(MODELS[model].parameters.model_fields))
        message = f"The {model} model has no such parameter. Remove it, or use one of: {known}."
    elif error["type"] == "extra_forbidden":
        part = next(
            (_NESTED[own] for own in ("limits", "breaks") if own in path[:-1]), _NESTED[path[0]]
        )
        message = f"There is no such field. Use one of: {', '.join(part.model_fields)}."
    elif error["type"] == "missing":
        message = f"The {model} model needs this parameter. Add it."
    else:
        message = f"{error['msg'].removeprefix('Value error, ')} (got {shown(error['input'])})."
    return Fault(field=".".join(path), message=message)
