"""GeoJSON."""

from collections.abc import Mapping
from typing import Any

from solver.arrays import Json
from solver.errors import refuse_field, shown
from solver.properties import Properties
from solver.reading.columns import with_spellings_joined
from solver.reading.decoding import too_many_records
from solver.reading.fields.coordinates import from_geojson
from solver.reading.formats.own_downloads import NOTE, with_note
from solver.reading.options import Options
from solver.reading.records import Places, Records
from solver.reading.roles import CUSTOMER, role_named
from solver.values import BadValueError


def read_features(document: Any, options: Options) -> Records:
    """`document` is a FeatureCollection, a list of features, or one feature."""
    if isinstance(document, list):
        document = {"features": document}
    elif isinstance(document, Mapping) and document.get("type") == "Feature":
        document = {"features": [document]}
    if not isinstance(document, Mapping) or not isinstance(document.get("features"), list):
        message = "Send a GeoJSON FeatureCollection, with a Point feature for each customer."
        refuse_field("invalid_instance", "features", message)
    if len(document["features"]) > 2 * options.max_customers:  # half may be streets
        raise too_many_records("customers", options.max_customers)

    features, rows, faults = [], [], {}
    for k, feature in enumerate(document["features"]):
        if not isinstance(feature, Mapping):
            faults[k] = BadValueError("feature", f"Give a Feature object, not {shown(feature)}.")
            feature = {}
        properties = feature.get("properties") or {}
        if not isinstance(properties, dict):
            message = f"Give an object or null, not {shown(properties)}."
            faults[k] = BadValueError("properties", message)
            properties = {}
        features.append(feature)
        rows.append(properties)
    records = Records(
        rows=range(1, len(rows) + 1),
        properties=feature_properties(rows, options),
        places=Places.of([feature.get("geometry") for feature in features], from_geojson),
        own_ids=[feature.get("id") for feature in features],
        faults=faults,
        crs=_crs_name(document.get("crs")),
        matrix=document.get("travel_minutes"),
        edges=document.get("edges"),
    )
    return with_note(records, document[NOTE]) if NOTE in document else records


def feature_properties(rows: list[Json], options: Options) -> Properties:
    """The names are in the customers' order, which the downloads' columns follow."""
    of_customers = (own for own in rows if role_named(own.get("role")) == CUSTOMER)
    names = {name: None for own in of_customers for name in own}
    return with_spellings_joined(Properties.of_rows(rows, names), options.columns)


def _crs_name(crs: Any) -> str | None:
    details = crs.get("properties") if isinstance(crs, dict) else None
    name = details.get("name", details.get("code")) if isinstance(details, dict) else crs
    return None if name is None else str(name)
