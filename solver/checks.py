"""Refuses, before any search, parameters that cannot work for an instance."""

from solver.balanced.checks import check_balanced
from solver.errors import not_available, refuse_field
from solver.geography.road_times import check_roads
from solver.given import Given, given_plan
from solver.instance import Instance
from solver.on_time.checks import check_on_time
from solver.parameters import DistrictParameters, Parameters
from solver.result import Plan
from solver.tour.checks import check_tour

_USUAL_SECONDS = {"balanced": 10, "on_time": 60, "tour": 10}
_USUAL_STOPS = 5000


def check(instance: Instance, parameters: Parameters, plan: Plan | None = None) -> Parameters:
    """Returns the parameters with every default filled in, or raises `InputError`.

    `plan` is one to start from, as in `solve`.
    """
    return checked(instance, parameters, given_plan(instance, parameters, plan))


def checked(instance: Instance, parameters: Parameters, given: Given | None) -> Parameters:
    filled: dict[str, float] = {}
    if parameters.time_limit_seconds is None:
        scale = max(len(instance.stops.lonlat) / _USUAL_STOPS, 1)
        filled["time_limit_seconds"] = float(
            min(round(_USUAL_SECONDS[parameters.model] * scale), 3600)
        )
    if isinstance(parameters, DistrictParameters):
        filled["districts"] = _districts(parameters, given)
    parameters = parameters.model_copy(update=filled)
    check_roads(instance, parameters)
    if parameters.model == "balanced":
        check_balanced(instance, parameters)
    elif parameters.model == "on_time":
        parameters = check_on_time(instance, parameters, given)
    else:
        check_tour(instance, parameters, given)
    return parameters


def _districts(parameters: DistrictParameters, given: Given | None) -> int:
    if parameters.method != "evaluate":
        if given is not None:
            raise not_available(
                "method", "Redesigning from a given plan", "Use evaluate, or no plan."
            )
        if parameters.districts is None:
            refuse_field("invalid_parameters", "districts", "Say how many to design.")
        return parameters.districts or 0
    if given is None:
        message = "evaluate needs a plan. Give current_plan or plan_job_id."
        refuse_field("invalid_parameters", "method", message)
    assert given is not None
    if parameters.districts not in (None, len(given.names)):
        message = f"The plan has {len(given.names)} districts. Leave this out."
        refuse_field("invalid_parameters", "districts", message)
    return len(given.names)
