"""Refuses, before any search, parameters that cannot work for an instance."""

from solver.balanced.checks import check_balanced
from solver.geography.travel import check_edge_travel, uses_edge_lengths
from solver.instance import Instance
from solver.parameters import Parameters

_USUAL_SECONDS = 10
_STOPS_PER_SECOND = 500


def check(instance: Instance, parameters: Parameters) -> Parameters:
    """Returns the parameters with every default filled in, or raises `InputError`."""
    if uses_edge_lengths(instance, parameters):
        check_edge_travel(instance)
    check_balanced(instance, parameters)
    if parameters.time_limit_seconds is not None:
        return parameters
    seconds = min(max(_USUAL_SECONDS, round(len(instance.stops.lonlat) / _STOPS_PER_SECOND)), 3600)
    return parameters.model_copy(update={"time_limit_seconds": float(seconds)})
