"""Travel times that take work to find. They are found once for an instance, and kept on it."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from pkgutil import resolve_name
from typing import Literal

import numpy as np
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from solver.arrays import Floats, Ints
from solver.errors import Fault, Notice, refuse, refuse_field
from solver.geography.projection import great_circle_km
from solver.instance import Instance
from solver.parameters import CommonParameters
from solver.roads.clusters import cluster_times
from solver.roads.graph import Roads
from solver.roads.hierarchy import REHEARSAL, Hierarchy
from solver.roads.large_times import LargeTimes, RoadTimes
from solver.roads.osrm import Osrm, OsrmServer
from solver.roads.tables import Report, full_table, part_of

Source = Literal["straight", "matrix", "edges", "streets", "osrm"]

MAX_MATRIX_STOPS = 5000  # a full matrix takes 100 MB at this size
MAX_ROAD_STOPS = 200_000
MAX_STOPS_TIMES_DEPOTS = 20_000_000  # the times from and to the depots take 160 MB

_PREPARING_SHARE = 0.2  # of the progress
# SciPy's search keeps every other thread waiting, so each call gets about a tenth of a second.
_ARCS_AT_ONCE = 2_000_000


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
    return (
        f"{source} at {float(parameters.speed_kmh)!r} km/h"
        if _uses_speed(instance, source)
        else source
    )


def unused_speed(instance: Instance, parameters: CommonParameters) -> list[Notice]:
    source, usual = source_of(instance, parameters), CommonParameters().speed_kmh
    if parameters.speed_kmh == usual or _uses_speed(instance, source):
        return []
    message = (
        f"speed_kmh is not used, since the travel times are those of the {source}. To make all "
        "drives longer or shorter, set drive_factor."
    )
    return [Notice(code="parameter_not_used", message=message)]


def _uses_speed(instance: Instance, source: Source) -> bool:
    if source == "streets" and instance.streets:
        return bool(np.isnan(instance.streets.speed_kmh).any())
    return source in ("straight", "edges")


def road_times(
    instance: Instance,
    parameters: CommonParameters,
    osrm: OsrmServer | None = None,
    report: Report = lambda _: None,
    should_stop: Callable[[], bool] = lambda: False,
) -> RoadTimes | None:
    """Minutes between the depots and the stops. `should_stop` ends a wait for OSRM to restart."""
    key = times_key(instance, parameters)
    if key is None:
        return None
    if key not in instance.road_times:
        instance.road_times[key] = _find(instance, parameters, osrm, report, should_stop)
    times = instance.road_times[key]
    if isinstance(times, LargeTimes):
        if isinstance(times.exact, Hierarchy):
            resolve_name(REHEARSAL)()  # now, and not on a search's clock
        elif osrm or times.exact is None:
            times.exact = _osrm(instance, parameters, osrm)
    return times


def osrm_awaited(
    instance: Instance, parameters: CommonParameters, should_stop: Callable[[], bool]
) -> AbstractContextManager[None]:
    """For a search, which in a large city asks OSRM for the legs of its routes."""
    times = instance.road_times.get(times_key(instance, parameters) or "")
    exact = times.exact if isinstance(times, LargeTimes) else None
    return exact.awaited(should_stop) if isinstance(exact, Osrm) else nullcontext()


def _find(
    instance: Instance,
    parameters: CommonParameters,
    osrm: OsrmServer | None,
    report: Report,
    should_stop: Callable[[], bool],
) -> RoadTimes:
    source = source_of(instance, parameters)
    if source == "edges":
        return _edge_times(_edge_network(instance), parameters.speed_kmh, report)
    preparing, finding = part_of(report, 0, _PREPARING_SHARE), part_of(report, _PREPARING_SHARE, 1)
    if source == "osrm":
        exact = _osrm(instance, parameters, osrm)
        with exact.awaited(should_stop):
            exact.check(preparing)
            return _tables(instance, exact, finding)
    assert instance.streets is not None
    roads = Roads(instance.streets, instance.places, parameters.speed_kmh)
    return _tables(instance, Hierarchy.of(roads, preparing), finding)


def _tables(instance: Instance, exact: Hierarchy | Osrm, finding: Report) -> RoadTimes:
    places, depots = instance.places, len(instance.depots)
    if len(places) - depots > MAX_MATRIX_STOPS:
        clusters = cluster_times(exact.table, places, depots, finding, exact.side)
        return LargeTimes(clusters, depots, exact)
    every = np.arange(len(places))
    return full_table(exact.table, every, every, finding, exact.side)


def _osrm(instance: Instance, parameters: CommonParameters, server: OsrmServer | None) -> Osrm:
    check_osrm(parameters, server.url if server else None)
    assert server is not None
    names = [depot.id for depot in instance.depots]
    names += [instance.ids[k] for k in instance.stops.first_customer]
    return Osrm(server, instance.places, names)


def _edge_times(km: csr_array, speed_kmh: float, report: Report) -> Floats:
    size = km.shape[0]
    minutes, step = np.empty((size, size), np.float32), max(_ARCS_AT_ONCE // (size + km.nnz), 1)
    for first in range(0, size, step):
        report(first / size)
        sources = np.arange(first, min(first + step, size))
        minutes[sources] = dijkstra(km, directed=False, indices=sources) * (60 / speed_kmh)
    return minutes


def check_osrm(parameters: CommonParameters, osrm_url: str | None) -> None:
    if parameters.travel == "osrm" and not osrm_url:
        message = "No OSRM server is set. The operator names one in DISTRICTER_OSRM_URL."
        refuse_field("invalid_parameters", "travel", message)


def check_roads(instance: Instance, parameters: CommonParameters) -> None:
    """Refuses, without finding any, times that would take too long or cannot be found."""
    source, stops = source_of(instance, parameters), instance.stops
    most = min(MAX_ROAD_STOPS, MAX_STOPS_TIMES_DEPOTS // len(instance.depots))
    if source == "edges":
        most = MAX_MATRIX_STOPS
    if times_key(instance, parameters) and len(stops.lonlat) > most:
        message = (
            f"Travel over these roads takes up to {most:,} stops, and there are "
            f"{len(stops.lonlat):,}. Plan one depot at a time, or set travel to straight."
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
