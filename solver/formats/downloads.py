"""The files that a plan is handed out in."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import orjson
from shapely.geometry import mapping

from solver.arrays import Json, groups
from solver.formats.svg import map_svg
from solver.geography.polygons import tight_shape
from solver.geography.projection import route_line
from solver.instance import Instance
from solver.result import Solution

GEOJSON = "application/geo+json"

_NUMBER_OR_PHONE = re.compile(r"[+-][\d .,()eE+-]*")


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


def customers_geojson(instance: Instance, solution: Solution) -> bytes:
    renamed = _renamed(instance, taken=["district"])
    properties = (
        {renamed[name]: value for name, value in own.items()} | {"district": district}
        for own, district in zip(instance.properties, solution.plan.assignments, strict=True)
    )
    return _collection(_customers(instance, properties))


def assignments_csv(instance: Instance, solution: Solution) -> bytes:
    """With a byte-order mark, without which Excel misreads UTF-8."""
    own_columns = ["id", "district", "longitude", "latitude"]
    renamed = _renamed(instance, taken=own_columns)
    rows = list(zip(instance.ids, instance.properties, strict=True))
    if all(own.get("id", name) == name for name, own in rows):
        renamed.pop("id", None)
    text = io.StringIO()
    table = csv.writer(text)
    table.writerow(own_columns + [_cell(name) for name in renamed.values()])
    table.writerows(
        [_cell(name), _cell(district), *position, *(_cell(own.get(key)) for key in renamed)]
        for (name, own), district, position in zip(
            rows, solution.plan.assignments, instance.lonlat.tolist(), strict=True
        )
    )
    return text.getvalue().encode("utf-8-sig")


def routes_geojson(instance: Instance, solution: Solution) -> bytes:
    features = []
    for number, route in enumerate(solution.plan.routes, 1):
        stops = np.vstack([instance.depot, instance.lonlat[route.customers], instance.depot])
        features.append(_feature(str(number), route_line(stops), route.described(instance.ids)))
    return _collection(features)


def result_json(_: Instance, solution: Solution) -> bytes:
    return solution.result.model_dump_json(indent=2).encode()


def instance_geojson(instance: Instance) -> bytes:
    """The instance in the form that `read_instance` takes."""
    depot = _feature(
        instance.depot_id, _point(instance.depot), instance.depot_properties | {"role": "depot"}
    )
    members: Json = {}
    if instance.travel_minutes is not None:
        members["travel_minutes"] = instance.travel_minutes
    if instance.edges is not None and instance.edge_km is not None:
        names = [instance.depot_id, *instance.ids]
        members["edges"] = [
            [names[a], names[b], km] if km >= 0 else [names[a], names[b]]
            for (a, b), km in zip(instance.edges.tolist(), instance.edge_km.tolist(), strict=True)
        ]
    return _collection([depot, *_customers(instance, instance.properties)], **members)


class Download(NamedTuple):
    media_type: str
    write: Callable[[Instance, Solution], bytes]


DOWNLOADS = {
    "districts.geojson": Download(GEOJSON, districts_geojson),
    "customers.geojson": Download(GEOJSON, customers_geojson),
    "assignments.csv": Download("text/csv", assignments_csv),
    "routes.geojson": Download(GEOJSON, routes_geojson),
    "map.svg": Download("image/svg+xml", map_svg),
    "result.json": Download("application/json", result_json),
}


def _renamed(instance: Instance, taken: Sequence[str]) -> dict[str, str]:
    """A column for each property. GIS tools compare column names without case."""
    names = instance.property_names
    used = {name.lower() for name in (*names, *taken)}
    renamed = {}
    for name in names:
        renamed[name] = name
        if name.lower() in taken:
            while renamed[name].lower() in used:
                renamed[name] = f"input_{renamed[name]}"
            used.add(renamed[name].lower())
    return renamed


def _cell(value: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    if isinstance(value, bool | dict | list):
        return orjson.dumps(value).decode()
    if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r")):
        return value if _NUMBER_OR_PHONE.fullmatch(value) else f"'{value}"
    return value


def _customers(instance: Instance, properties: Iterable[Json]) -> Iterable[Json]:
    return map(_feature, instance.ids, map(_point, instance.lonlat.tolist()), properties)


def _point(position: Sequence[float]) -> Json:
    return {"type": "Point", "coordinates": position}


def _feature(name: str, geometry: Json, properties: Json) -> Json:
    return {"type": "Feature", "id": name, "geometry": geometry, "properties": properties}


def _collection(features: Iterable[Json], **members: Any) -> bytes:
    document = {"type": "FeatureCollection", "features": list(features), **members}
    return orjson.dumps(document, option=orjson.OPT_SERIALIZE_NUMPY)
