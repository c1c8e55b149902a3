"""Refuses, before any search, parameters that cannot work for an instance."""

from solver.city.road_times import check_roads
from solver.city.today import Given, given_plan
from solver.errors import InputError, refuse_field
from solver.instance import Instance
from solver.models.balanced.checks import check_balanced
from solver.models.on_time.checks import check_on_time
from solver.models.tour.checks import check_tour
from solver.parameters import DistrictParameters, Parameters
from solver.planning.sizing import Sized, fewest_possible
from solver.result import Plan

_USUAL_SECONDS = {"balanced": 10, "on_time": 60, "tour": 10}
_USUAL_STOPS = 5000
_SIZING_FACTOR = 3  # on the usual time limit, since several counts are tried


def check(instance: Instance, parameters: Parameters, plan: Plan | None = None) -> Parameters:
    """Returns the parameters with every default filled in, or raises `InputError`.

    `plan` is one to start from, as in `solve`.
    """
    return checked(instance, parameters, given_plan(instance, parameters, plan))


def checked(instance: Instance, parameters: Parameters, given: Given | None) -> Parameters:
    if parameters.time_limit_seconds is None:
        scale = max(len(instance.stops.lonlat) / _USUAL_STOPS, 1)
        scale *= _SIZING_FACTOR if getattr(parameters, "districts", None) == "auto" else 1
        seconds = min(round(_USUAL_SECONDS[parameters.model] * scale), 3600)
        parameters = parameters.model_copy(update={"time_limit_seconds": float(seconds)})
    check_roads(instance, parameters)
    if parameters.model == "tour":
        check_tour(instance, parameters, given)
        return parameters
    _check_method(parameters, given)
    if parameters.districts == "auto":
        _check_sizing(instance, parameters, given)
        return parameters
    if given and parameters.districts is None:
        parameters = parameters.model_copy(update={"districts": len(given.names)})
    if parameters.model == "on_time":
        return check_on_time(instance, parameters, given)
    check_balanced(instance, parameters, given)
    return parameters


def _check_method(parameters: DistrictParameters, given: Given | None) -> None:
    method, needs_plan = parameters.method, "needs a plan. Give current_plan or plan_job_id."
    for name in ("max_moved_share", "locked_by", "group_by"):
        if getattr(parameters, name) is not None:
            if method != "auto":
                refuse_field("invalid_parameters", name, "Only the method auto takes this.")
            if given is None and name != "group_by":
                refuse_field("invalid_parameters", name, f"This {needs_plan}")
    if given is None:
        if method == "evaluate":
            refuse_field("invalid_parameters", "method", f"evaluate {needs_plan}")
        if parameters.districts is None:
            refuse_field("invalid_parameters", "districts", "Say how many to design.")
    elif method not in ("auto", "evaluate"):
        refuse_field(
            "invalid_parameters", "method", f"{method} cannot start from a plan. Use auto."
        )
    elif method == "evaluate" and parameters.districts not in (None, len(given.names)):
        message = f"The plan has {len(given.names)} districts. Leave this out."
        refuse_field("invalid_parameters", "districts", message)


def _check_sizing(instance: Instance, parameters: Sized, given: Given | None) -> None:
    """Some likely count must pass the checks of a job."""
    if parameters.model == "balanced" and parameters.max_workload_minutes is None:
        refuse_field("invalid_parameters", "districts", "auto needs max_workload_minutes. Add it.")
    fewest = fewest_possible(instance, parameters)
    try:
        checked(instance, parameters.model_copy(update={"districts": fewest}), given)
    except InputError:
        other = (
            max(fewest, len(given.names)) if given else min(4 * fewest, len(instance.stops.lonlat))
        )
        checked(instance, parameters.model_copy(update={"districts": other}), given)
