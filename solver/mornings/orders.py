"""The orders of one day, and what they lack of their plan's."""

import numpy as np

from solver.arrays import Json
from solver.errors import Notice, refuse_field, shown, some
from solver.instance import Instance
from solver.models.cost.parameters import CostParameters
from solver.mornings.regulars import not_due
from solver.mornings.settings import NO_SETTINGS, PlanSettings, comes_with_times


def todays_orders(instance: Instance, day: str | None) -> Instance:
    """Those of `day`, which is also a label for orders that have none."""
    if day is not None and not instance.days:
        return instance.changed(days=[day])
    if day is None and instance.day_count == 1:
        return instance
    if day not in instance.days:
        problem = (
            f"No order is for {shown(day)}"
            if day
            else f"The orders are for {instance.day_count} days"
        )
        message = f"{problem}. Replay them all, or set day to one of: {some(instance.days)}"
        refuse_field("invalid_request", "day", message)
    orders = orders_of(instance, instance.days.index(day))
    return orders.changed(gazetteer=instance.gazetteer)  # for a plan that keeps these settings


def orders_of(instance: Instance, day: int) -> Instance:
    if instance.edges is not None and instance.day_count > 1:
        message = "The edges join the customers of all the days. Send one day, or leave them out."
        refuse_field("invalid_instance", "edges", message)
    orders = instance.part(np.flatnonzero(instance.day == day))
    edges = {"edges": instance.edges, "edge_km": instance.edge_km}
    return orders.changed(day=0 * orders.day, days=instance.days[day : day + 1], **edges)


def noted(orders: Instance, settings: PlanSettings, asked: Json) -> Instance:
    """With what they lack of the plan's. Raises `InputError` where no answer could be right."""
    warnings = orders.warnings + not_due(settings, orders)
    if settings is NO_SETTINGS:
        warnings += _without_settings(orders, asked)
    if settings.has_own_times and not comes_with_times(orders) and orders.streets is None:
        message = (
            "The plan was made on travel_minutes or edges, and these orders have none. Send "
            "today's, or streets, or set travel to osrm."
        )
        if (settings.parameters | asked).get("travel", "auto") == "auto":
            warnings.append(Notice(code="travel_times_missing", message=message))
    return orders.changed(warnings=list(dict.fromkeys(warnings)))  # stored ones may have them


def _without_settings(orders: Instance, asked: Json) -> list[Notice]:
    what = (
        "in parameters your shift_minutes, delivery_minutes, vans and limits. With keep_settings, "
        "later mornings need none of that."
    )
    if any(own.code == "no_depot" for own in orders.warnings) and asked.get("start") != "anywhere":
        message = f"The plan has only its districts. Send the option depot, and {what}"
        refuse_field("invalid_request", "depot", message)
    if asked.keys() & {"shift_minutes", "delivery_minutes", "vans"}:
        return []
    usual = CostParameters()
    message = (
        f"The plan has only its districts, so a shift is taken to be {usual.shift_minutes:g} "
        f"minutes and a delivery {usual.delivery_minutes:g}. Send {what}"
    )
    return [Notice(code="no_settings", message=message)]
