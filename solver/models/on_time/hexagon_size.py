"""The size of the hexagons, where the caller gives none."""

from collections.abc import Callable

import numpy as np
import shapely

from solver.arrays import Floats, Ints
from solver.geography.hexagons import AREA, axial, keys
from solver.geography.projection import Frame
from solver.instance import Instance
from solver.models.on_time.parameters import MAX_HEXAGON_KM, OnTimeParameters

MAX_HEXAGONS = 1_000_000  # in the box around the service area

_USUAL_HEXAGONS = 120_000  # in the box around the customers; twice that around an area
_PAPERS_STOPS_PER_HEXAGON = 15  # on any one day
_PAPERS_HEXAGONS_PER_DISTRICT = 4  # at least
_HEXAGONS_PER_DISTRICT = 60  # for auto, counted where the orders are
_LARGEST_SHARE = 0.05  # of the city's width
_SIZE_STEP = 0.85
_MIN_KM = 0.002


def usual_side(instance: Instance, parameters: OnTimeParameters) -> float:
    """The largest that is fine enough for the method."""
    xy = Frame.around(instance.stops.lonlat).chart(instance.stops.lonlat)
    test = _auto_test if parameters.method == "auto" else _published_test
    fine_enough = test(instance, parameters.district_count)
    smallest = _side_for(xy, _USUAL_HEXAGONS)
    side = max(_LARGEST_SHARE * float(np.ptp(xy, axis=0).max()), smallest)
    while side * _SIZE_STEP > smallest:
        if fine_enough(np.unique(keys(axial(xy, rounded(side))), return_inverse=True)[1]):
            break
        side *= _SIZE_STEP
    side = max(side, _side_for(_service_area(instance, parameters), 2 * _USUAL_HEXAGONS))
    return min(rounded(side), MAX_HEXAGON_KM)


def smallest_side(instance: Instance, parameters: OnTimeParameters) -> float:
    return _side_for(_service_area(instance, parameters), MAX_HEXAGONS)


def rounded(side: float) -> float:
    return float(f"{side:.3g}")


def _auto_test(instance: Instance, count: int) -> Callable[[Ints], bool]:
    shares = instance.stops.total(instance.deliveries) / instance.deliveries.sum()

    def fine_enough(hexagon_of_stop: Ints) -> bool:
        own = np.bincount(hexagon_of_stop, shares)
        as_many_as = 1 / (own @ own)  # hexagons with equal orders
        return bool(as_many_as >= count * _HEXAGONS_PER_DISTRICT or len(own) == len(shares))

    return fine_enough


def _published_test(instance: Instance, count: int) -> Callable[[Ints], bool]:
    days = instance.day_count
    stop, day = np.divmod(np.unique(instance.stops.of_customer * days + instance.day), days)
    wanted = min(_PAPERS_HEXAGONS_PER_DISTRICT * count, len(instance.stops.lonlat))

    def fine_enough(hexagon_of_stop: Ints) -> bool:
        _, daily = np.unique(hexagon_of_stop[stop] * days + day, return_counts=True)
        occupied = hexagon_of_stop.max() + 1
        return bool(daily.max() <= _PAPERS_STOPS_PER_HEXAGON and occupied >= wanted)

    return fine_enough


def _service_area(instance: Instance, parameters: OnTimeParameters) -> Floats:
    """Points, in kilometres, that span the land which the hexagons cover."""
    frame = Frame.around(instance.stops.lonlat)
    if instance.area is not None and parameters.method == "auto":
        return frame.chart(shapely.get_coordinates(instance.area))
    return frame.chart(instance.stops.lonlat)


def _side_for(xy: Floats, hexagons: int) -> float:
    """At which the box around `xy` has about so many. A thin box has them mostly at its edge."""
    width, height = np.ptp(xy, axis=0)
    by_area = np.sqrt(width * height / AREA / hexagons)
    by_edge = 4 * (width + height) / hexagons
    return float(max(by_area, by_edge, _MIN_KM))
