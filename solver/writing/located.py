"""A file of addresses, given back with their districts."""

import csv
import io
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import orjson
import shapely
from shapely.geometry import mapping

from solver.arrays import Floats, Json
from solver.errors import InputError
from solver.planning.locating import ADDED, Located
from solver.reading.fields import placing
from solver.reading.records import Records
from solver.writing.downloads import GEOJSON
from solver.writing.spreadsheets import never_a_formula

CSV = "text/csv"


def located_file(located: Located, media_type: str | None = None) -> tuple[bytes, str]:
    """And its media type: unless one is asked for, CSV for a table and GeoJSON for a map."""
    records = located.records
    if media_type == CSV or (media_type is None and records.position_columns):
        return _as_csv(records, located.lonlat, located.added), CSV
    if located.features is None or located.crs is not None:
        features = list(_features_in_degrees(records, located.lonlat, located.crs))
    else:
        features = [own if isinstance(own, dict) else {} for own in located.features]
    features = list(map(_with_added, features, located.added))
    return _storable({"type": "FeatureCollection", "features": features}), GEOJSON


def _as_csv(records: Records, lonlat: Floats, added: list[Json]) -> bytes:
    """The file's own columns, and then the new ones. A map gains its positions too."""
    columns = {name: records.properties.column(name) for name in records.properties.names}
    new = {name: [own[name] for own in added] for name in ADDED}
    if not records.position_columns:
        ids = records.own_ids or []
        if ids != columns.get("id") and any(own is not None for own in ids):
            new = {"id": ids} | new
        for name, axis in zip(("longitude", "latitude"), lonlat.T.tolist(), strict=True):
            new[name] = [None if np.isnan(value) else value for value in axis]
    columns = _adding(columns, new)
    text = io.StringIO()
    rows = [list(columns), *zip(*columns.values(), strict=True)]
    csv.writer(text).writerows(map(_cell, row) for row in rows)
    return text.getvalue().encode("utf-8-sig", "replace")


def _cell(value: Any) -> Any:
    if isinstance(value, bool | dict | list):
        return _storable(value).decode()
    return never_a_formula(value)


def _features_in_degrees(records: Records, lonlat: Floats, crs: str | None) -> Iterator[Json]:
    assert records.places is not None
    to_degrees = placing.to_degrees(crs)
    ids: Sequence[Any] = records.own_ids or [None] * records.count
    for k, (position, own) in enumerate(
        zip(lonlat.tolist(), records.properties.rows(), strict=True)
    ):
        geometry: Json | None = {"type": "Point", "coordinates": position}
        if np.isnan(position[0]):
            geometry = None
        elif k in records.places.shapes:
            geometry = mapping(shapely.transform(records.places.shapes[k], to_degrees))
        feature = {"type": "Feature", "geometry": geometry, "properties": own}
        yield feature if ids[k] is None else feature | {"id": ids[k]}


def _with_added(feature: Json, added: Json) -> Json:
    given = feature.get("properties")
    properties = _adding(given if isinstance(given, dict) else {}, added)
    return {"type": "Feature", "geometry": None} | feature | {"properties": properties}


def _adding(given: Json, added: Json) -> Json:
    """What would be overwritten gets the prefix input_."""
    kept = {name: value for name, value in given.items() if name not in added}
    for name in added:
        if name in given:
            free = f"input_{name}"
            while free in kept:
                free = f"input_{free}"
            kept[free] = given[name]
    return kept | added


def _storable(value: Any) -> bytes:
    try:
        return orjson.dumps(value)
    except orjson.JSONEncodeError as error:
        detail = f"The file holds a value that cannot be given back ({error}). Change it."
        raise InputError("invalid_request", detail) from None
