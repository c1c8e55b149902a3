"""A morning's parameters: the caller's, over those that its plan keeps."""

from solver.arrays import Json
from solver.city.city import City
from solver.errors import InputError, refuse_field, some
from solver.instance import Instance
from solver.models.catalogue import read_parameters
from solver.models.cost.parameters import CostParameters
from solver.mornings.settings import OF_THE_ROUTE, PlanSettings
from solver.plan import Plan

USUAL_SHARE, USUAL_SECONDS = 0.1, 3
_USUAL_STOPS = 10_000  # more get more time, in proportion
_USUAL_ORDERED_STOPS = 1500  # with windows or reloading, where a move takes far longer to price
_OF_A_MORNING = {"model": "cost", "contiguous": False, "move_cost": 0.5, "cross_depots": False}
_BY_HAND = ("assign", "keep_order")
_ONLY_FOR_A_SEARCH = ("max_moved_share", "locked_by", "group_by")


def morning_parameters(
    settings: PlanSettings, orders: Instance, plan: Plan, asked: Json
) -> CostParameters:
    """`asked` comes first. They have yet to be checked."""
    usual = settings.daily_parameters | _OF_A_MORNING | {"max_moved_share": USUAL_SHARE}
    if usual.get("locked_by") not in orders.property_names:
        usual.pop("locked_by", None)
    parameters = _overridden(usual, asked)
    if parameters.method == "evaluate":
        return parameters
    city, changes = City(orders, parameters, plan), dict[str, float]()
    assert city.today is not None
    if parameters.time_limit_seconds is None:
        stops = len(orders.stops.lonlat)
        usual_stops = _USUAL_ORDERED_STOPS if city.rules.are_ordered else _USUAL_STOPS
        changes["time_limit_seconds"] = round(USUAL_SECONDS * max(stops / usual_stops, 1))
    busy, count = city.busy_districts, parameters.districts
    if count is None:  # a van with no orders stays at home, unless it can stand in for one
        stand_ins = len(set(city.today.absent) & set(city.today.previous))
        changes["districts"] = min(
            busy + stand_ins, len(city.today.names), city.most_districts(None)
        )
    elif count != "auto" and count < busy and "max_moved_share" not in asked:
        changes["max_moved_share"] = min(round(USUAL_SHARE + (busy - count) / busy, 3), 1)
    return parameters.model_copy(update=changes)


def amending_parameters(earlier: Json, asked: Json) -> CostParameters:
    """From those of the `earlier` morning. The vans that it sent out all go."""
    usual = {name: own for name, own in earlier.items() if name not in (*OF_THE_ROUTE, *_BY_HAND)}
    if earlier.get("method") == "evaluate":  # which has no budget of moves
        usual["max_moved_share"] = USUAL_SHARE
    return _overridden(usual | {"districts": None, "method": "auto"}, asked)


def _overridden(usual: Json, asked: Json) -> CostParameters:
    for name in asked.keys() & set(OF_THE_ROUTE):
        refuse_field("invalid_parameters", name, "A morning has its plan already. Leave this out.")
    if asked.get("model", "cost") != "cost":
        refuse_field("invalid_parameters", "model", "A morning has the cost model. Leave this out.")
    if asked.get("method") == "evaluate":
        usual = {name: value for name, value in usual.items() if name not in _ONLY_FOR_A_SEARCH}
    parameters = read_parameters(usual | asked)
    assert isinstance(parameters, CostParameters)
    return parameters


def with_origins(error: InputError, settings: PlanSettings, asked: Json) -> InputError:
    """Says so where the refused parameter is one that the caller has not sent."""
    fields = {fault.field.partition(".")[0] for fault in error.faults}
    kept = sorted(fields & (settings.daily_parameters.keys() - asked.keys()))
    if not kept:
        return error
    detail = f"{error.detail} To change what the plan has, send in parameters: {some(kept)}"
    return InputError(error.code, detail, error.faults)
