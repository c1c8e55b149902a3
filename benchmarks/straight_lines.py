"""Fits `speed_kmh` and `stop_minutes`, so that straight lines give the days that roads do."""

from collections.abc import Iterator

import numpy as np

import solver
from benchmarks.cases import Setup
from benchmarks.networks import instance_on, networks, stops_along
from benchmarks.tables import Table
from solver.arrays import Floats
from solver.city.city import City
from solver.geography.projection import great_circle_km

_STOPS_A_VAN = 60
_USUAL_KMH = solver.TourParameters().speed_kmh


def fitted(setup: Setup) -> list[Table]:
    """Routes are designed on straight lines and then driven on the roads. The fit makes both the
    drives between stops and those from and to the depot add up. Its error is that for the routes
    of another plan, which has half as many vans again."""
    columns = ["roads", "stops", "speed_kmh", "stop_minutes"]
    table = Table([*columns, "a route's driving, by default", "fitted", "fitted, worst route"])
    for name, instance in _on_roads(setup):
        vans = max(len(instance.stops.lonlat) // _STOPS_A_VAN, 2)
        kinds = np.sum([_totals(*route) for route in _routes(instance, vans)], axis=0)
        per_stop, per_km = np.linalg.solve(kinds[:, :2], kinds[:, 2])
        others = np.array([_totals(*route) for route in _routes(instance, vans * 3 // 2)])
        stops, km, minutes = others.sum(axis=1).T
        default = 60 * km / _USUAL_KMH / minutes - 1
        error = np.abs((per_stop * stops + per_km * km) / minutes - 1)
        table.add(
            name,
            f"{len(instance.stops.lonlat):,}",
            f"{60 / per_km:.0f}",
            f"{per_stop:.1f}",
            f"{default.mean():+.0%}",
            f"±{error.mean():.0%}",
            f"{error.max():.0%}",
        )
    return [table]


def _on_roads(setup: Setup) -> Iterator[tuple[str, solver.Instance]]:
    for path in sorted(setup.folder.glob("*.geojson")) if setup.folder else []:
        if b'"travel_minutes"' in (data := path.read_bytes()):
            yield path.name, solver.read_instance(data)
    for name, streets, _ in networks(setup):
        for stops in (500, 5000):
            yield name, instance_on(streets, stops_along(streets, stops))


def _routes(instance: solver.Instance, vans: int) -> Iterator[tuple[Floats, Floats]]:
    """The straight kilometres and the minutes on the road of each route's legs."""
    asked = solver.BalancedParameters(districts=vans, travel="straight", max_iterations=5)
    roads, places = City(instance, solver.TourParameters()).route_travel
    for route in solver.solve(instance, asked).plan.routes:
        own = np.pad(places[route.customers], 1)
        yield great_circle_km(roads.lonlat[own[:-1]], roads.lonlat[own[1:]]), roads.legs(own)


def _totals(km: Floats, minutes: Floats) -> Floats:
    """Stops, kilometres and minutes: between the stops, and from and to the depot."""
    legs = np.column_stack([km > 0, km, minutes])
    legs[-1, 0] = 0  # the depot is no stop
    return np.array([legs[1:-1].sum(axis=0), legs[0] + legs[-1]])
