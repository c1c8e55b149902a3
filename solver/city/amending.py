"""`amends`: an earlier morning as today's plan, and what has changed since it was printed."""

from dataclasses import replace

import numpy as np

from solver.arrays import Ints
from solver.city.matching import matched
from solver.city.today import Printed, Today, by_district, nearest_labels
from solver.errors import refuse_field, shown, some
from solver.instance import Instance
from solver.plan import Orders, Plan, Route

_NONE = -1


def amended(standing: Today, instance: Instance, earlier: Plan) -> Today:
    """A new customer begins with the van that comes to its stop, or else in its district of the
    `standing` plan, or else with the nearest."""
    if earlier.orders is None or earlier.rounds:
        message = "That job is no morning. Name one that laid a day's orders on a plan."
        refuse_field("invalid_parameters", "amends", message)
    if instance.day_count > 1:
        message = f"A morning has one day, and the orders have {instance.day_count}. Send one."
        refuse_field("invalid_parameters", "amends", message)
    customer = matched(earlier.orders, Orders.of(instance))
    old = np.flatnonzero(customer != _NONE)
    if not len(old):
        message = "No customer has an id that the earlier morning had. Send its orders too."
        refuse_field("invalid_parameters", "amends", message)

    usual, number = list(standing.previous), {name: k for k, name in enumerate(earlier.names)}
    labels = np.array([number.get(name or "", _NONE) for name in usual])
    stop, at_stop = instance.stops.of_customer, np.full(len(instance.stops.lonlat), _NONE)
    at_stop[stop[old]] = earlier.labels[customer[old]]
    labels = np.where(at_stop[stop] == _NONE, labels, at_stop[stop])
    labels[old] = earlier.labels[customer[old]]
    return Today(
        names=earlier.names,
        labels=nearest_labels(instance, labels),
        new=np.flatnonzero(labels == _NONE),
        warnings=standing.warnings,
        vans=standing.vans | by_district(earlier.names, earlier.vans),
        depots=standing.depots | by_district(earlier.names, earlier.depots),
        absent=[name for name in standing.names if name not in number],
        usual=usual,
        printed=Printed(earlier, customer),
    )


def assigned(today: Today, instance: Instance, assign: dict[str, str]) -> Today:
    """The customers that are named, and all others at their stops, are with those vans."""
    number = {name: k for k, name in enumerate(today.names)}
    if idle := sorted(set(assign.values()) - number.keys()):
        message = f"No van is out for {shown(idle[0])}. Use one of: {some(today.names)}"
        refuse_field("invalid_parameters", "assign", message)
    if unknown := sorted(assign.keys() - set(instance.ids)):
        message = f"Name only customers of today's orders. They lack: {some(unknown)}"
        refuse_field("invalid_parameters", "assign", message)
    wished = np.array([number.get(assign.get(own, ""), _NONE) for own in instance.ids])
    stop, at_stop = instance.stops.of_customer, np.full(len(instance.stops.lonlat), _NONE)
    np.maximum.at(at_stop, stop, wished)
    wished = np.where(wished == _NONE, at_stop[stop], wished)
    labels = np.where(wished == _NONE, today.labels, wished)
    return replace(today, labels=labels, new=today.new[wished[today.new] == _NONE])


def printed_ranks(today: Today) -> Ints:
    """Each customer's turn on its printed route, or -1. A reload has a turn too."""
    assert today.printed is not None
    plan, customer = today.printed
    now = np.full(len(plan.labels), _NONE)
    now[customer[today.is_printed]] = np.flatnonzero(today.is_printed)
    ranks, districts = np.full(len(customer), _NONE), np.array(today.names)[today.labels]
    for route in plan.routes:
        stays = now[route.customers] != _NONE
        stays &= districts[now[route.customers]] == route.district
        trips = np.unique(route.trips[stays], return_inverse=True)[1]
        ranks[now[route.customers][stays]] = np.arange(len(trips)) + trips
    return ranks


def dropped_customers(printed: Printed) -> list[str]:
    assert printed.plan.orders is not None
    ids = printed.plan.orders.ids
    return [ids[k] for k in np.setdiff1d(np.arange(len(ids)), printed.customer)]


def changed_districts(earlier: Plan, plan: Plan) -> list[str]:
    """Those whose sheets would read otherwise, or that no longer have one."""
    before, after = _sheets(earlier), _sheets(plan)
    return [name for name in before | after if before.get(name) != after.get(name)]


def _sheets(plan: Plan) -> dict[str, object]:
    assert plan.orders is not None
    vans = by_district(plan.names, plan.vans)
    return {own.district: (vans.get(own.district), _sheet(own, plan.orders)) for own in plan.routes}


def _sheet(route: Route, orders: Orders) -> object:
    own, times = route.customers, np.append(route.arrival_minutes, route.minutes)
    rows = [orders.ids[k] for k in own], orders.lonlat[own].tolist(), orders.amounts[own].tolist()
    return rows, times.round(1).tolist(), route.start_time, route.depot, route.windows
