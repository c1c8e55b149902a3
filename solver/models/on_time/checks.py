"""Refuses on-time jobs that cannot work, and chooses the size of the hexagons."""

from collections.abc import Callable

import numpy as np
import shapely

from solver.arrays import Floats
from solver.city.city import City
from solver.city.today import Today
from solver.city.units import hexagon_units
from solver.errors import not_available, refuse_field
from solver.geography.hexagons import AREA, axial, keys
from solver.geography.projection import Frame
from solver.instance import Instance
from solver.models.on_time.parameters import OnTimeParameters

MAX_HEXAGONS = 1_000_000  # in the box around the customers
MAX_ROUTE_CUSTOMERS = 2000

_USUAL_HEXAGONS = 120_000
_PAPERS_STOPS_PER_HEXAGON = 15  # on any one day
_HEXAGONS_PER_DISTRICT = 60  # for auto, counted where the orders are
_SIZE_STEP = 0.85


def check(city: City, parameters: OnTimeParameters) -> OnTimeParameters:
    """Returns the parameters with `hexagon_km` filled in."""
    instance, given = city.instance, city.today
    count = parameters.district_count
    if not instance.deliveries.any():
        refuse_field(
            "invalid_instance", "deliveries", "There are no orders. Give customers deliveries."
        )
    if parameters.daily_orders is not None:
        _check_daily_orders(instance, parameters)
    _check_route_sizes(instance, count, given)
    if parameters.method == "evaluate":
        return parameters
    xy = Frame.around(instance.stops.lonlat).chart(instance.lonlat)
    box = xy
    if instance.area is not None and parameters.method == "auto":
        box = Frame.around(instance.stops.lonlat).chart(shapely.get_coordinates(instance.area))
    side = parameters.hexagon_km or max(
        _hexagon_km(instance, parameters, xy), float(f"{_side_for(box, 2 * _USUAL_HEXAGONS):.3g}")
    )
    if side < (smallest := _side_for(box, MAX_HEXAGONS)):
        message = f"That makes over {MAX_HEXAGONS:,} hexagons. Give {smallest * 1.01:.3g} or more."
        refuse_field("too_large", "hexagon_km", message)
    if (occupied := len(np.unique(keys(axial(xy, side))))) < count:
        message = (
            f"The customers lie in {occupied} hexagons of {side:g} km, too few for {count} "
            "districts. Ask for fewer, or set a smaller hexagon_km."
        )
        refuse_field("impossible_limits", "districts", message)
    if parameters.group_by is not None:
        raise not_available(
            "group_by",
            "Grouping in the on-time model",
            "Pin the customers, or use the balanced model.",
        )
    if anchors := city.anchors(count):
        hexagon = np.unique(keys(axial(xy, side)), return_inverse=True)[1]
        anchors.ties(instance, hexagon_units(instance, hexagon, side))
    return parameters.model_copy(update={"hexagon_km": side})


def _check_route_sizes(instance: Instance, count: int, given: Today | None) -> None:
    sizes = {"districts": (np.bincount(instance.day).max() / count, "Use more districts")}
    if given:  # it is routed too, to be compared with
        vans = np.unique(given.labels * instance.day_count + instance.day, return_counts=True)[1]
        sizes["current_plan"] = vans.max(), "Split that district of today's plan"
    for field, (busiest, cure) in sizes.items():
        if busiest > MAX_ROUTE_CUSTOMERS:
            message = (
                f"A van would have {busiest:,.0f} customers on one day, and "
                f"{MAX_ROUTE_CUSTOMERS:,} "
                f"is the most. {cure}, or give each customer its day."
            )
            refuse_field("too_large", field, message)


def _check_daily_orders(instance: Instance, parameters: OnTimeParameters) -> None:
    if parameters.method != "evaluate":
        refuse_field("invalid_parameters", "daily_orders", "This goes with the method evaluate.")
    # A stop is drawn at most once a day, and may come with its smallest number of orders.
    least = np.full(len(instance.stops.lonlat), np.inf)
    ordering = instance.deliveries > 0
    np.minimum.at(least, instance.stops.of_customer[ordering], instance.deliveries[ordering])
    if (parameters.daily_orders or 0) > (most := least[least < np.inf].sum()):
        message = f"A day draws each stop once, and they are sure to give only {most:,.0f} orders."
        refuse_field("impossible_limits", "daily_orders", f"{message} Ask for at most that.")


def _hexagon_km(instance: Instance, parameters: OnTimeParameters, xy: Floats) -> float:
    count, orders = parameters.district_count, instance.deliveries
    visits = np.unique(
        instance.stops.of_customer * instance.day_count + instance.day, return_index=True
    )[1]

    def fine_for_otlmdp(side: float) -> bool:
        found, hexagon = np.unique(keys(axial(xy[visits], side)), return_inverse=True)
        daily = np.unique(hexagon * instance.day_count + instance.day[visits], return_counts=True)[
            1
        ]
        return bool(
            daily.max() <= _PAPERS_STOPS_PER_HEXAGON
            and len(found) >= min(4 * count, len(instance.stops.lonlat))
        )

    def fine_for_auto(side: float) -> bool:
        found, hexagon = np.unique(keys(axial(xy, side)), return_inverse=True)
        shares = np.bincount(hexagon, orders) / orders.sum()
        return bool(
            shares @ shares * count * _HEXAGONS_PER_DISTRICT <= 1
            or len(found) == len(instance.stops.lonlat)
        )

    return _largest_side(xy, fine_for_auto if parameters.method == "auto" else fine_for_otlmdp)


def _largest_side(xy: Floats, fine: Callable[[float], bool]) -> float:
    smallest = _side_for(xy, _USUAL_HEXAGONS)
    side = max(float(np.ptp(xy, axis=0).max()) / 20, smallest)
    while side * _SIZE_STEP > smallest and not fine(float(f"{side:.3g}")):
        side *= _SIZE_STEP
    return float(f"{side:.3g}")


def _side_for(xy: Floats, hexagons: int) -> float:
    width, height = np.ptp(xy, axis=0)
    return float(
        max(np.sqrt(width * height / AREA / hexagons), 4 * (width + height) / hexagons, 0.002)
    )
