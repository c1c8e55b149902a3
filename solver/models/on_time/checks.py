"""Refuses on-time jobs that cannot work."""

import numpy as np

from solver.city.city import City
from solver.city.hexagons import HexagonCity, suits_hexagons
from solver.errors import refuse_field
from solver.instance import Instance
from solver.models.on_time.hexagon_size import MAX_HEXAGONS, smallest_side, usual_side
from solver.models.on_time.parameters import OnTimeParameters

MAX_ROUTE_CUSTOMERS = 2000


def check(city: City, parameters: OnTimeParameters) -> OnTimeParameters:
    """Returns the parameters with `hexagon_km` filled in, if the job has hexagons."""
    instance, count = city.instance, parameters.district_count
    if not instance.deliveries.any():
        message = "There are no orders. Give customers deliveries."
        refuse_field("invalid_instance", "deliveries", message)
    if parameters.method == "otlmdp":
        _check_published(parameters)
    if parameters.daily_orders is not None:
        _check_daily_orders(instance, parameters.daily_orders)
    _check_route_sizes(city, parameters)
    if parameters.method == "evaluate":
        return parameters
    if parameters.method == "otlmdp" or suits_hexagons(city):
        side = parameters.hexagon_km or usual_side(instance, parameters)
        parameters = parameters.model_copy(update={"hexagon_km": side})
        city = HexagonCity(city, side)
        _check_hexagons(city, parameters, side)
    elif (served := len(np.unique(city.units.of_stop))) < count:
        message = (
            f"{count} districts each need {city.units.noun} with customers, and there are "
            f"{served}. Ask for fewer."
        )
        refuse_field("impossible_limits", "districts", message)
    if anchors := city.anchors(count):
        anchors.ties(instance, city.units)
    return parameters


def _check_published(parameters: OnTimeParameters) -> None:
    for name in ("daily_orders", "min_on_time_share"):
        if getattr(parameters, name) is not None:
            refuse_field("invalid_parameters", name, "otlmdp lacks this. Use the method auto.")


def _check_hexagons(city: City, parameters: OnTimeParameters, side: float) -> None:
    count = parameters.district_count
    if side < (smallest := smallest_side(city.instance, parameters)):
        message = f"That makes over {MAX_HEXAGONS:,} hexagons. Give {smallest * 1.01:.3g} or more."
        refuse_field("too_large", "hexagon_km", message)
    if city.units.count < count:
        message = (
            f"The customers lie in {city.units.count} hexagons of {side:g} km, too few for {count} "
            "districts. Ask for fewer, or set a smaller hexagon_km."
        )
        refuse_field("impossible_limits", "districts", message)


def _check_route_sizes(city: City, parameters: OnTimeParameters) -> None:
    instance = city.instance
    busiest_day = np.bincount(instance.day).max()
    if parameters.daily_orders is not None:
        usual_orders = instance.deliveries[instance.deliveries > 0].mean()
        busiest_day = max(busiest_day, parameters.daily_orders / usual_orders)
    _check_route_size(busiest_day / parameters.district_count, "districts", "Use more districts")
    if city.today:  # it is routed too, to be compared with
        tour = city.today.labels * instance.day_count + instance.day
        _, sizes = np.unique(tour, return_counts=True)
        _check_route_size(sizes.max(), "current_plan", "Split that district of today's plan")


def _check_route_size(customers: float, field: str, cure: str) -> None:
    if customers > MAX_ROUTE_CUSTOMERS:
        message = (
            f"A van would have {customers:,.0f} customers on one day, and {MAX_ROUTE_CUSTOMERS:,} "
            f"is the most. {cure}, or give each customer its day."
        )
        refuse_field("too_large", field, message)


def _check_daily_orders(instance: Instance, orders: int) -> None:
    # A stop is drawn at most once a day, and may come with its smallest number of orders.
    least = np.full(len(instance.stops.lonlat), np.inf)
    ordering = instance.deliveries > 0
    np.minimum.at(least, instance.stops.of_customer[ordering], instance.deliveries[ordering])
    if orders > (most := least[least < np.inf].sum()):
        message = f"A day draws each stop once, and they are sure to give only {most:,.0f} orders."
        refuse_field("impossible_limits", "daily_orders", f"{message} Ask for at most that.")
