"""Refuses, before any search, parameters that cannot work for an instance."""

import dataclasses
from typing import Any

from solver.city.city import City
from solver.city.road_times import check_roads
from solver.city.tiles import tile_of_stops
from solver.city.today import NEEDS_A_PLAN, without_plan
from solver.errors import InputError, refuse_field
from solver.instance import Instance
from solver.models.catalogue import MODELS, Parameters
from solver.models.interface import Sizing
from solver.parameters import DistrictParameters, FleetParameters
from solver.plan import Plan

_USUAL_STOPS = 5000
_SIZING_FACTOR = 3  # on the usual time limit, since several counts are tried
_OUR_METHODS = ("auto", "evaluate")
_NOT_IN_THE_PAPERS = (
    "stop_minutes",
    "cross_barriers",
    "whole_streets",
    "vans",
    "limits",
    "balance",
    "start",
    "depot_by",
)


def check(
    instance: Instance, parameters: Parameters, plan: Plan | None = None, amends: Plan | None = None
) -> Parameters:
    """Returns the parameters with every default filled in, or raises `InputError`.

    `plan` and `amends` are as in `solve`.
    """
    return checked(city_of(instance, parameters, plan, amends), parameters)


def city_of(
    instance: Instance, parameters: Parameters, plan: Plan | None = None, amends: Plan | None = None
) -> City:
    if amends is not None and "amends" not in type(parameters).model_fields:
        refuse_field("invalid_parameters", "amends", "Only the cost model amends a morning.")
    if parameters.method not in _OUR_METHODS and _has_a_unit_for_each_stop(instance):
        instance = dataclasses.replace(instance, units=None)  # the papers know only points
    return City(instance, parameters, plan, amends)


def checked(city: City, parameters: Parameters) -> Parameters:
    model = MODELS[parameters.model]
    if parameters.time_limit_seconds is None:
        seconds = _default_seconds(city, parameters)
        parameters = parameters.model_copy(update={"time_limit_seconds": seconds})
    check_roads(city.instance, parameters)
    _check_published(city, parameters)
    if isinstance(parameters, DistrictParameters):
        parameters = parameters.model_copy(update={"districts": _districts(city, parameters)})
        _check_start(city, parameters)
        _check_count(city, parameters)
        if parameters.districts == "auto" and model.sizing:
            _check_sizing(city, parameters, model.sizing)
            return parameters
    filled: Parameters = model.check(city, parameters)
    return filled


def fewest_districts(instance: Instance, parameters: Parameters) -> int:
    """The count at which `districts: "auto"` begins."""
    sizing = MODELS[parameters.model].sizing
    return sizing.first(City(instance, without_plan(parameters)), parameters) if sizing else 1


def _default_seconds(city: City, parameters: Parameters) -> float:
    model = MODELS[parameters.model]
    seconds = model.usual_seconds * max(len(city.instance.stops.lonlat) / _USUAL_STOPS, 1)
    if model.sizing and getattr(parameters, "districts", None) == "auto":
        seconds *= _SIZING_FACTOR
    return float(min(round(seconds), 3600))


def _has_a_unit_for_each_stop(instance: Instance) -> bool:
    if instance.units is None:
        return False
    return sorted(tile_of_stops(instance)) == list(range(len(instance.units.ids)))


def _check_published(city: City, parameters: Parameters) -> None:
    """A published method, or exact, takes only what its paper has."""
    if parameters.method in _OUR_METHODS:
        return
    fields, cure = type(parameters).model_fields, "Use the method auto."
    for name in _NOT_IN_THE_PAPERS:
        if name in fields and getattr(parameters, name) != fields[name].default:
            refuse_field("invalid_parameters", name, f"{parameters.method} lacks this. {cure}")
    if city.instance.other_depots:
        refuse_field("invalid_parameters", "method", f"{parameters.method} has one depot. {cure}")
    if city.instance.units is not None and isinstance(parameters, DistrictParameters):
        refuse_field("invalid_parameters", "method", f"{parameters.method} has no units. {cure}")


def _districts(city: City, parameters: DistrictParameters) -> int | str:
    if parameters.districts is not None:
        return parameters.districts
    if city.today:
        is_amending = city.is_amending and parameters.method != "evaluate"
        return city.busy_districts if is_amending else len(city.today.names)
    if isinstance(parameters, FleetParameters) and parameters.vans:
        return city.fleet.size
    if parameters.method == "evaluate":
        return 1  # it is refused for having no plan
    refuse_field("invalid_parameters", "districts", "Say how many to design.")


def _check_start(city: City, parameters: DistrictParameters) -> None:
    """Whether the method goes with today's plan, or with having none."""
    method, today = parameters.method, city.today
    for name in ("max_moved_share", "locked_by", "group_by"):
        if getattr(parameters, name) is None:
            continue
        if method != "auto":
            refuse_field("invalid_parameters", name, "Only the method auto takes this.")
        has_days = city.cycle is not None and any(city.cycle.todays_cells)
        if today is None and name != "group_by" and not has_days:
            refuse_field("invalid_parameters", name, f"This {NEEDS_A_PLAN}")
    if today is None:
        if method == "evaluate":
            refuse_field("invalid_parameters", "method", f"evaluate {NEEDS_A_PLAN}")
    elif method not in _OUR_METHODS:
        message = f"{method} cannot start from a plan. Use auto."
        refuse_field("invalid_parameters", "method", message)
    elif method == "evaluate" and parameters.districts != len(today.names):
        message = f"The plan has {len(today.names)} districts. Leave this out."
        refuse_field("invalid_parameters", "districts", message)


def _check_count(city: City, parameters: DistrictParameters) -> None:
    count, least = parameters.districts, city.least_districts
    if not isinstance(count, int):
        count = city.most_districts(parameters.max_districts)
    if count > city.fleet.size:
        message = (
            f"{count} districts need as many vans, and there are {city.fleet.size}. Add some, or "
            "ask for fewer districts."
        )
        refuse_field("impossible_limits", "vans", message)
    if parameters.method == "evaluate":
        return
    if (shores := int(city.shores.max()) + 1) > count:
        message = (
            f"The barriers cut the customers into {shores} pieces, too many for {count} districts. "
            f"Ask for {shores} or more, or let districts cross."
        )
        refuse_field("impossible_limits", "cross_barriers", message)
    if city.catchments and least > count:
        rule = city.catchments.parameter
        cure = "leave some depots blank" if rule == "depot_by" else "set cross_depots to true"
        message = (
            f"A district has one depot, so the customers' depots need {least} districts, not "
            f"{count}. Ask for more, or {cure}."
        )
        refuse_field("impossible_limits", rule, message)


def _check_sizing(city: City, parameters: Any, sizing: Sizing[Any]) -> None:
    """Some likely count must pass the checks of a job."""
    most = city.most_districts(parameters.max_districts)
    first = min(sizing.first(city, parameters), most)
    try:
        checked(city, parameters.model_copy(update={"districts": first}))
    except InputError:
        other = max(first, len(city.today.names)) if city.today else 4 * first
        checked(city, parameters.model_copy(update={"districts": min(other, most)}))
