"""Refuses the customers whom no van could serve under the rules of a day, even alone."""

from collections.abc import Iterator
from itertools import chain, islice

import numpy as np
from scipy.sparse.csgraph import dijkstra

from solver.arrays import Floats
from solver.city.city import City
from solver.city.duties import DISTANCE, DRIVING
from solver.city.fleet import ANY_DEPOT
from solver.city.limits import passes
from solver.city.windows import GRACE
from solver.clock import clock
from solver.errors import MAX_FAULTS, Fault, refuse, refuse_field, some
from solver.models.cost.long_days import LongestDays
from solver.models.cost.parameters import CostParameters

_HOURS = 24  # a time below so many minutes was probably meant in hours


def check_day(city: City, asked: CostParameters) -> None:
    """A plan that is only scored gets violations in their place, once its cells have been read."""
    rules = city.rules
    if rules.trip_measures and city.from_anywhere:
        message = 'With start "anywhere" there is no depot to reload at. Leave one out.'
        refuse_field("invalid_parameters", "reload_minutes", message)
    city.distances.check()
    kinds = [_unmet_needs(city)] if rules.needs else []
    if asked.method != "evaluate":
        kinds += [_too_large(city), _too_far(city), _too_early(city), _too_late(city, asked)]
        faults = chain(*(islice(own, 2 * MAX_FAULTS) for own in kinds))
        refuse("impossible_limits", list(faults))


def _unmet_needs(city: City) -> Iterator[Fault]:
    units, words = city.units, list(city.rules.needs)
    needs = np.column_stack(list(city.rules.needs.values()))
    lacks = np.array([[word not in kind.skills for kind in city.fleet.kinds] for word in words])
    of_unit = np.zeros((units.count, len(words)), bool)
    np.logical_or.at(of_unit, units.of_customer, needs)
    is_unmet = (needs @ lacks).all(axis=1)
    if not is_unmet.any():
        is_unmet = (of_unit @ lacks).all(axis=1)[units.of_customer] & needs.any(axis=1)
        needs = of_unit[units.of_customer]
        who = f"With the others of {units.noun}, which is never split, it"
    else:
        who = "It"
    for k in np.flatnonzero(is_unmet):
        wanted = some([word for word, own in zip(words, needs[k], strict=True) if own])
        message = f"{who} needs what no one van has. Give one of the vans the skills: {wanted}"
        yield Fault(id=city.instance.ids[k], field="needs", message=message)


def _too_large(city: City) -> Iterator[Fault]:
    for name, loads in zip(city.rules.trip_measures, city.rules.loads.T, strict=True):
        most = max(duty.room(name) for duty in city.rules.duties)
        for k in np.flatnonzero(passes(loads, most) & city.demand.visited):
            message = (
                f"It has {loads[k]:g} {name}, and a trip takes {most:g}. Raise the limit, or make "
                "it several customers at one stop."
            )
            yield Fault(id=city.instance.ids[k], field=f"limits.{name}", message=message)


def _too_far(city: City) -> Iterator[Fault]:
    if city.source != "straight":
        return
    duty = max(city.rules.duties, key=city.distances.most_driving)
    most = city.distances.most_driving(duty)
    if most == np.inf:
        return
    name, scale = (DRIVING, 1) if most == duty.most_driving else (DISTANCE, duty.most_km / most)
    trips = city.rules.round_trips(city.travel).min(axis=1)[city.instance.stops.of_customer]
    for k in np.flatnonzero(passes(trips, most) & city.demand.visited):
        message = (
            f"The drive to it alone comes to {scale * trips[k]:.1f}, over the limit of "
            f"{scale * most:g}. Raise the limit."
        )
        yield Fault(id=city.instance.ids[k], field=f"limits.{name}", message=message)


def _too_early(city: City) -> Iterator[Fault]:
    if not city.rules.windows_are_limits:
        return
    closes = np.where(city.demand.visited, city.rules.windows.last_closing, np.inf)
    arrivals = _first_arrivals(city, by_detours=False)
    if city.source == "matrix" and (arrivals > closes + GRACE).any():
        arrivals = _first_arrivals(city, by_detours=True)
    for k in np.flatnonzero(arrivals > closes + GRACE):
        cure = "Set an earlier start_time, widen its window, or set late_cost."
        if closes[k] <= _HOURS:
            cure = f"A number is minutes after midnight. For an hour, write {closes[k]:.0f}:00."
        message = (
            f"It closes at {clock(closes[k])}, and no van can be there before "
            f"{clock(np.ceil(arrivals[k] - GRACE))}. {cure}"
        )
        yield Fault(id=city.instance.ids[k], field="windows", message=message)


def _first_arrivals(city: City, by_detours: bool) -> Floats:
    """At each customer. In a matrix, the way past other customers may be the quickest."""
    hauls: Floats = np.zeros((len(city.instance.ids), len(city.instance.depots)))
    if not city.needs_road_times and not city.from_anywhere:
        travel, places = city.route_travel
        hauls = travel.hauls[places - travel.depots]
        if by_detours:
            times = travel.among(np.arange(len(travel.lonlat))) + 1e-9  # or a 0 would be no way
            hauls = dijkstra(times, indices=np.arange(travel.depots)).T[places]
    starts = {(kind.duty.start, kind.depot) for kind in city.fleet.kinds}
    arrivals = [
        start + (hauls.min(axis=1) if depot == ANY_DEPOT else hauls[:, depot])
        for start, depot in starts
    ]
    return np.asarray(np.min(arrivals, axis=0))


def _too_late(city: City, asked: CostParameters) -> Iterator[Fault]:
    """A van waits for a window to open, whatever lateness costs."""
    longest, windows = LongestDays.of(city, asked), city.rules.windows
    days = np.where(longest.is_limit, longest.minutes, np.inf)
    if asked.max_overtime_share == 0:
        days = longest.minutes - longest.overtime
    end = max(duty.start + own for duty, own in zip(city.rules.duties, days, strict=True))
    customers = np.flatnonzero(windows.has_any & city.demand.visited)
    opens = windows.spans[windows.first[customers], 0]
    is_too_late = (opens > 0) & passes(opens + city.demand.handling[customers], end)
    for k, own in zip(customers[is_too_late], opens[is_too_late], strict=True):
        message = (
            f"It opens at {clock(own)}, too late for a day that ends by {clock(end)}. Set a "
            "later start_time, for all vans or for one, or a longer shift."
        )
        yield Fault(id=city.instance.ids[k], field="windows", message=message)
