"""Sorts new addresses into a plan's districts."""

from typing import Any

import numpy as np

from solver.arrays import Json
from solver.errors import Fault, refuse, refuse_field
from solver.geography.polygons import locate
from solver.plan import Plan
from solver.reading.coordinates import as_position
from solver.reading.placing import off_the_globe
from solver.reading.values import BadValueError, check_storable


def locate_features(plan: Plan, document: Any) -> Json:
    """The same FeatureCollection of Points, with `district` and `inside` on each."""
    features = document.get("features") if isinstance(document, dict) else None
    if not isinstance(features, list):
        refuse_field("invalid_request", "features", "Send a GeoJSON FeatureCollection of Points.")
    faults, lonlat = [], np.zeros((len(features), 2))
    for k, feature in enumerate(features):
        try:
            lonlat[k] = _position(feature)
        except BadValueError as error:
            faults.append(Fault(row=k + 1, field=error.field, message=str(error)))
    faults += [
        Fault(row=k + 1, field="geometry", message=message)
        for k, message in off_the_globe(lonlat, None)
    ]
    refuse("invalid_request", faults)
    labels, inside = locate(plan.shapes, lonlat)
    located = [
        feature
        | {
            "properties": _adding(
                feature.get("properties") or {}, district=plan.names[label], inside=within
            )
        }
        for feature, label, within in zip(features, labels.tolist(), inside.tolist(), strict=True)
    ]
    return {"type": "FeatureCollection", "features": located}


def _position(feature: Any) -> tuple[float, float]:
    geometry = feature.get("geometry") if isinstance(feature, dict) else None
    if not isinstance(geometry, dict) or geometry.get("type") != "Point":
        raise BadValueError("geometry", "Give a Feature with a Point.")
    if not isinstance(feature.get("properties") or {}, dict):
        raise BadValueError("properties", "Give an object or null.")
    check_storable(feature, "feature")
    return as_position(geometry.get("coordinates"))


def _adding(given: Json, **added: object) -> Json:
    properties = dict(given)
    for name in added.keys() & given.keys():
        free = name
        while free in properties:
            free = f"input_{free}"
        properties[free] = given[name]
    return properties | added
