"""Makes a record of each feature of a GeoJSON document."""

from collections.abc import Mapping
from typing import Any

from solver.errors import refuse_field, shown
from solver.reading.columns import property_columns
from solver.reading.options import Options
from solver.reading.records import Roster
from solver.reading.values import BadValueError


def read_features(document: Any, options: Options) -> Roster:
    """`document` is a FeatureCollection, a list of features, or one feature."""
    if isinstance(document, list) or (
        isinstance(document, Mapping) and document.get("type") == "Feature"
    ):
        document = {"features": document if isinstance(document, list) else [document]}
    if not isinstance(document, Mapping) or not isinstance(document.get("features"), list):
        message = "Send a GeoJSON FeatureCollection, with a Point feature for each customer."
        refuse_field("invalid_instance", "features", message)
    features = document["features"]
    owned = (feature.get("properties") for feature in features if isinstance(feature, Mapping))
    names = {
        name: None
        for own in owned
        if isinstance(own, dict)
        for name in own
        if isinstance(name, str) and name.isprintable()
    }
    roster = Roster(
        options, property_columns(names, options.columns), _crs_name(document.get("crs"))
    )
    roster.matrix, roster.edges = document.get("travel_minutes"), document.get("edges")
    for row, feature in enumerate(features, 1):
        if not isinstance(feature, Mapping):
            roster.add(
                row,
                None,
                BadValueError("feature", f"Give a Feature object, not {shown(feature)}."),
                {},
            )
            continue
        geometry, properties = feature.get("geometry"), feature.get("properties") or {}
        if not isinstance(properties, dict):
            geometry = BadValueError(
                "properties", f"Give an object or null, not {shown(properties)}."
            )
            properties = {}
        roster.add(row, feature.get("id"), geometry, properties)
    return roster


def _crs_name(crs: Any) -> str | None:
    details = crs.get("properties") if isinstance(crs, dict) else None
    name = details.get("name", details.get("code")) if isinstance(details, dict) else crs
    return None if name is None else str(name)
