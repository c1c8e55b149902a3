"""The files that a plan is handed out in."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import orjson
import shapely
from shapely.geometry import mapping

from solver.arrays import Floats, Json, groups
from solver.geography.polygons import tight_shape
from solver.geography.projection import route_line
from solver.instance import Instance
from solver.plan import Plan, measured_along, with_a_leg
from solver.reading.formats.own_downloads import NOTE
from solver.result import Solution
from solver.roads.graph import Roads
from solver.roads.streets import Use
from solver.writing.gpx import routes_gpx
from solver.writing.kml import districts_kml
from solver.writing.sheets import sheets_html
from solver.writing.spreadsheets import (
    assignments_csv,
    assignments_xlsx,
    download_note,
    output_names,
    plan_columns,
    units_csv,
    visits_csv,
)
from solver.writing.svg import map_svg

GEOJSON = "application/geo+json"
KML = "application/vnd.google-earth.kml+xml"
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def districts_geojson(instance: Instance, solution: Solution, tight: bool = False) -> bytes:
    plan, shapes = solution.plan, solution.plan.shapes
    if tight:
        members = groups(plan.labels, len(shapes))
        shapes = [
            tight_shape(*pair)
            for pair in zip(shapes, (instance.lonlat[k] for k in members), strict=True)
        ]
    return _collection(
        _feature(row.district, mapping(shape), row.model_dump())
        for row, shape in zip(solution.result.districts, shapes, strict=True)
    )


def plan_geojson(plan: Plan) -> bytes:
    """The districts with their names, vans and depots, for a plan that has no figures."""
    features = []
    for k, name in enumerate(plan.names):
        properties = {"district": name}
        for column, values in (("van", plan.vans), ("depot", plan.depots)):
            if values and (value := values[k]):
                properties[column] = value
        features.append(_feature(name, mapping(plan.shapes[k]), properties))
    return _collection(features)


def customers_geojson(instance: Instance, solution: Solution) -> bytes:
    added = plan_columns(solution.plan)
    renamed = output_names(instance, taken=list(added))
    properties = (
        {renamed[name]: value for name, value in own.items()}
        | dict(zip(added, values, strict=True))
        for own, *values in zip(instance.properties, *added.values(), strict=True)
    )
    return _collection(_customers(instance, properties), **{NOTE: download_note(instance)})


def _route_lines(instance: Instance, plan: Plan) -> list[Floats]:
    """Along the streets, if the vans drove on them; otherwise straight from stop to stop."""
    lonlat = instance.places
    tours = [with_a_leg(plan.places(route, instance)) for route in plan.routes]
    lines = [lonlat[places] for places in tours]
    if instance.streets and plan.street_speed_kmh:
        lines = Roads(instance.streets, lonlat, plan.street_speed_kmh).lines(tours)
    return lines


def _with_distances(plan: Plan, lines: list[Floats]) -> Plan:
    """On streets, the lines that are drawn tell them."""
    if not plan.street_speed_kmh:
        return plan
    return replace(plan, routes=measured_along(plan.routes, lines))


def routes_geojson(instance: Instance, solution: Solution) -> bytes:
    lines = _route_lines(instance, solution.plan)
    routes = _with_distances(solution.plan, lines).routes
    return _collection(
        _feature(str(number), route_line(line), route.described(instance.ids))
        for number, (route, line) in enumerate(zip(routes, lines, strict=True), 1)
    )


def drivers_sheets(instance: Instance, solution: Solution, **options: Any) -> bytes:
    lines = _route_lines(instance, solution.plan)
    solution = replace(solution, plan=_with_distances(solution.plan, lines))
    return sheets_html(instance, solution, lines, **options)


def result_json(_: Instance, solution: Solution) -> bytes:
    return solution.result.model_dump_json(indent=2).encode()


def instance_geojson(instance: Instance) -> bytes:
    """The instance in the form that `read_instance` takes."""
    properties = instance.properties
    if instance.days:  # as they were understood
        properties = [
            own | {"day": instance.days[k]} for own, k in zip(properties, instance.day, strict=True)
        ]
    depots = [
        _feature(depot.id, _point(depot.lonlat), depot.properties | {"role": "depot"})
        for depot in instance.depots
    ]
    members: Json = {}
    if instance.travel_minutes is not None:
        members["travel_minutes"] = instance.travel_minutes
    if instance.edges is not None and instance.edge_km is not None:
        names = [depot.id for depot in instance.depots] + instance.ids
        members["edges"] = [
            [names[a], names[b], km] if km >= 0 else [names[a], names[b]]
            for (a, b), km in zip(instance.edges.tolist(), instance.edge_km.tolist(), strict=True)
        ]
    return _collection([*depots, *_customers(instance, properties), *_land(instance)], **members)


class Download(NamedTuple):
    media_type: str
    write: Callable[..., bytes]  # of an Instance, a Solution, and any options as keywords


DOWNLOADS = {
    "districts.geojson": Download(GEOJSON, districts_geojson),
    "customers.geojson": Download(GEOJSON, customers_geojson),
    "assignments.csv": Download("text/csv", assignments_csv),
    "assignments.xlsx": Download(XLSX, assignments_xlsx),
    "visits.csv": Download("text/csv", visits_csv),
    "units.csv": Download("text/csv", units_csv),
    "districts.kml": Download(KML, districts_kml),
    "routes.geojson": Download(GEOJSON, routes_geojson),
    "routes.gpx": Download("application/gpx+xml", routes_gpx),
    "map.svg": Download("image/svg+xml", map_svg),
    "sheets.html": Download("text/html", drivers_sheets),
    "result.json": Download("application/json", result_json),
}


def downloads_for(instance: Instance, plan: Plan) -> dict[str, Download]:
    """Those that have something to say."""
    idle = {"units.csv": instance.units is None, "visits.csv": plan.rounds is None}
    return {name: own for name, own in DOWNLOADS.items() if not idle.get(name)}


def _land(instance: Instance) -> Iterable[Json]:
    if instance.area is not None:
        yield _feature("area", mapping(shapely.orient_polygons(instance.area)), {"role": "area"})
    for number, barrier in enumerate(instance.barriers, 1):
        yield _feature(
            f"barrier {number}", mapping(shapely.orient_polygons(barrier)), {"role": "barrier"}
        )
    if units := instance.units:
        for name, shape, own in zip(units.ids, units.shapes, units.properties, strict=True):
            yield _feature(name, mapping(shapely.orient_polygons(shape)), own | {"role": "unit"})
    if streets := instance.streets:
        kinds = np.column_stack([np.nan_to_num(streets.speed_kmh), streets.one_way, streets.use])
        kinds, kind = np.unique(kinds, axis=0, return_inverse=True)
        for k, (speed, one_way, use) in enumerate(kinds.tolist()):
            lines = {
                "type": "MultiLineString",
                "coordinates": streets.lonlat[streets.ends[kind == k]],
            }
            own = {"role": "street", "speed_kmh": speed or None, "oneway": bool(one_way)}
            if use:
                own["access"] = Use(int(use)).name.lower()
            yield _feature(f"streets {k + 1}", lines, own)


def _customers(instance: Instance, properties: Iterable[Json]) -> Iterable[Json]:
    return map(_feature, instance.ids, map(_point, instance.lonlat.tolist()), properties)


def _point(position: Sequence[float]) -> Json:
    return {"type": "Point", "coordinates": position}


def _feature(name: str, geometry: Json, properties: Json) -> Json:
    return {"type": "Feature", "id": name, "geometry": geometry, "properties": properties}


def _collection(features: Iterable[Json], **members: Any) -> bytes:
    document = {"type": "FeatureCollection", "features": list(features), **members}
    return orjson.dumps(document, option=orjson.OPT_SERIALIZE_NUMPY)
