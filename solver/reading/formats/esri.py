"""Esri JSON, as ArcGIS services answer a query."""

from dataclasses import replace
from typing import Any

import shapely
from shapely.geometry import mapping

from solver.arrays import Json
from solver.errors import Notice
from solver.reading.formats.geojson import read_features
from solver.reading.options import Options
from solver.reading.records import Records

_ESRI_CODES = 100_000  # and above; those below are EPSG's


def is_esri(document: Json) -> bool:
    features = document.get("features")
    first = features[0] if isinstance(features, list) and features else None
    return isinstance(first, dict) and "attributes" in first and "properties" not in first


def read_esri(document: Json, options: Options) -> Records:
    features = [
        {"properties": own.get("attributes"), "geometry": _as_geojson(own.get("geometry"))}
        if isinstance(own, dict)
        else own
        for own in document["features"]
    ]
    first = document["features"][0].get("geometry")
    system = document.get("spatialReference")
    if system is None and isinstance(first, dict):
        system = first.get("spatialReference")
    records = read_features({"features": features, "crs": _crs(system)}, options)
    if not any(own.get("geometry") for own in features if isinstance(own, dict)):
        records = replace(records, places=None)  # a table, which may have columns of coordinates
    if document.get("exceededTransferLimit"):
        message = (
            f"The ArcGIS service that wrote this file stopped at {records.count:,} features, and "
            "has more. Export the whole layer."
        )
        records = replace(records, warnings=[Notice(code="file_incomplete", message=message)])
    return records


def _crs(system: Any) -> str | None:
    if not isinstance(system, dict):
        return None
    code = system.get("latestWkid") or system.get("wkid")
    if isinstance(code, int):
        return f"{'EPSG' if code < _ESRI_CODES else 'ESRI'}:{code}"
    return system.get("wkt")


def _as_geojson(geometry: Any) -> Json | None:
    if not isinstance(geometry, dict):
        return None
    if "rings" in geometry:
        return _polygon(geometry["rings"])
    if "paths" in geometry:
        return {"type": "MultiLineString", "coordinates": geometry["paths"]}
    if "points" in geometry:
        return {"type": "MultiPoint", "coordinates": geometry["points"]}
    return {"type": "Point", "coordinates": [geometry.get("x"), geometry.get("y")]}


def _polygon(rings: Any) -> Json:
    """Shells and holes come in one list. Land is what an odd number of them enclose."""
    try:
        land = shapely.Polygon()
        for ring in rings:
            enclosed = shapely.Polygon([corner[:2] for corner in ring])
            land ^= shapely.make_valid(enclosed, method="structure", keep_collapsed=False)
    except Exception:  # Shapely raises many kinds for lists of the wrong form
        return {"type": "Polygon", "coordinates": None}
    return mapping(land)
