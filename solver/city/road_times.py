"""Travel times that take work to find. They are found once for an instance, and kept on it."""

from collections.abc import Callable
from typing import Literal

import numpy as np
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from solver.arrays import Floats, Ints
from solver.errors import Fault, refuse, refuse_field
from solver.geography.osrm import osrm_minutes
from solver.geography.projection import great_circle_km
from solver.geography.streets import Roads
from solver.instance import Instance
from solver.parameters import CommonParameters

Source = Literal["straight", "matrix", "edges", "streets", "osrm"]

# The times are kept as a full matrix: 100 MB at this size.
MAX_ROAD_STOPS = 5000
MAX_STOPS_TIMES_SEGMENTS = 1.5e9


def source_of(instance: Instance, parameters: CommonParameters) -> Source:
    if parameters.travel != "auto":
        return parameters.travel
    if instance.travel_minutes is not None:
        return "matrix"
    if instance.streets is not None:
        return "streets"
    return "straight" if instance.edge_km is None or np.isnan(instance.edge_km).all() else "edges"


def times_key(instance: Instance, parameters: CommonParameters) -> str | None:
    """The entry of `instance.road_times` that a job needs, if any."""
    source = source_of(instance, parameters)
    if source in ("straight", "matrix"):
        return None
    uses_speed = source == "edges" or (
        source == "streets" and instance.streets and np.isnan(instance.streets.speed_kmh).any()
    )
    return f"{source} at {float(parameters.speed_kmh)!r} km/h" if uses_speed else source


def road_times(
    instance: Instance,
    parameters: CommonParameters,
    osrm_url: str | None = None,
    report: Callable[[float], None] = lambda _: None,
) -> Floats | None:
    """Minutes between the depots and the stops. `report` is told the share that is done."""
    key, source = times_key(instance, parameters), source_of(instance, parameters)
    if key is None or key in instance.road_times:
        return instance.road_times.get(key or "")
    lonlat = instance.places
    if source == "osrm":
        check_osrm(parameters, osrm_url)
        names = [depot.id for depot in instance.depots]
        names += [instance.ids[k] for k in instance.stops.first_customer]
        matrix = osrm_minutes(osrm_url or "", lonlat, names, report)
    elif source == "streets" and instance.streets:
        matrix = Roads(instance.streets, lonlat, parameters.speed_kmh).minutes(report)
    else:
        km = dijkstra(_edge_network(instance), directed=False)
        matrix = (km * (60 / parameters.speed_kmh)).astype(np.float32)
    instance.road_times[key] = matrix
    return matrix


def check_osrm(parameters: CommonParameters, osrm_url: str | None) -> None:
    if parameters.travel == "osrm" and not osrm_url:
        message = "No OSRM server is set. The operator names one in DISTRICTER_OSRM_URL."
        refuse_field("invalid_parameters", "travel", message)


def check_roads(instance: Instance, parameters: CommonParameters) -> None:
    """Refuses, without finding any, times that would take too long or cannot be found."""
    source, stops, most = source_of(instance, parameters), instance.stops, MAX_ROAD_STOPS
    if source == "streets" and instance.streets:
        most = min(most, int(MAX_STOPS_TIMES_SEGMENTS / len(instance.streets.ends)))
    if times_key(instance, parameters) and len(stops.lonlat) > most:
        message = (
            f"Travel over these roads takes up to {most:,} stops, and there are "
            f"{len(stops.lonlat):,}. Set travel to straight."
        )
        refuse_field("too_large", "travel", message)
    if source == "edges":
        _, part = connected_components(_edge_network(instance), directed=False)
        message = (
            "No path of edges leads here from the depot. Add an edge, or set travel to straight."
        )
        depots = instance.depots
        cut_off = [depot.id for depot, own in zip(depots, part, strict=False) if own != part[0]]
        customers = np.sort(stops.first_customer[part[len(depots) :] != part[0]])
        cut_off += [instance.ids[k] for k in customers]
        refuse(
            "invalid_instance", [Fault(id=name, field="edges", message=message) for name in cut_off]
        )


def places_of_nodes(instance: Instance) -> Ints:
    """For each depot and each customer, its row in the times between stops."""
    depots = len(instance.depots)
    return np.concatenate([np.arange(depots), instance.stops.of_customer + depots])


def _edge_network(instance: Instance) -> csr_array:
    """Kilometres between places. A depot on no edge is joined to its nearest stop."""
    assert instance.edges is not None and instance.edge_km is not None
    lonlat = instance.places
    pairs, km = places_of_nodes(instance)[instance.edges], instance.edge_km
    depots = len(instance.depots)
    for depot in np.setdiff1d(np.arange(depots), pairs):
        nearest = depots + great_circle_km(lonlat[depot], lonlat[depots:]).argmin()
        pairs, km = np.vstack([pairs, [depot, nearest]]), np.append(km, np.nan)
    km = np.where(np.isnan(km), great_circle_km(lonlat[pairs[:, 0]], lonlat[pairs[:, 1]]), km)
    # A sparse matrix would add parallel edges together; the shortest must stand alone.
    order = np.argsort(km)
    pairs, first = np.unique(np.sort(pairs[order], axis=1), axis=0, return_index=True)
    return coo_array((km[order][first], pairs.T), shape=(len(lonlat),) * 2).tocsr()
