"""Reads an instance from a GeoJSON FeatureCollection."""

import dataclasses
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from solver.arrays import Json
from solver.errors import Fault, InputError, not_available, refuse, shown
from solver.formats.documents import parse_document
from solver.formats.networks import read_edges, read_matrix
from solver.formats.records import BadValueError, Roster, as_label, as_position
from solver.instance import Instance

_RESERVED_ROLES = ("area", "barrier", "street")
_WGS84 = re.compile(r"(CRS:?84|\b4326|\b4979)$", re.IGNORECASE)


def read_instance(
    source: Mapping[str, Any] | bytes | str | Path, *, depot: tuple[float, float] | None = None
) -> Instance:
    """Reads a parsed FeatureCollection, a file's bytes or a file's path.

    `depot` is a longitude and a latitude. Raises `InputError`, naming each bad record.
    """
    if isinstance(source, str | Path):
        source = Path(source).read_bytes()
    return read_collection(parse_document(source) if isinstance(source, bytes) else source, depot)


def read_collection(document: Any, depot: tuple[float, float] | None = None) -> Instance:
    if not isinstance(document, Mapping) or not isinstance(document.get("features"), list):
        message = "Send a GeoJSON FeatureCollection, with a Point feature for each customer."
        raise InputError("invalid_instance", message, [Fault(field="features", message=message)])
    _check_crs(document.get("crs"))
    roster = Roster()
    for row, feature in enumerate(document["features"], 1):
        _read_feature(roster, row, feature)
    instance = roster.instance(None if depot is None else read_depot(depot))

    if document.get("travel_minutes") is not None:
        matrix = read_matrix(document["travel_minutes"], instance)
        instance = dataclasses.replace(instance, travel_minutes=matrix)
    if document.get("edges") is not None:
        edges, km = read_edges(document["edges"], instance)
        instance = dataclasses.replace(instance, edges=edges, edge_km=km)
    return instance


def read_depot(given: str | tuple[float, float]) -> tuple[float, float]:
    """A position, which may be written `longitude,latitude`."""
    parts = given.split(",") if isinstance(given, str) else given
    try:
        if len(parts) != 2:
            raise BadValueError("depot", f"Give longitude,latitude, not {shown(given)}.")
        return as_position(parts, "depot")
    except BadValueError as error:
        refuse("invalid_parameters", [Fault(field="depot", message=str(error))])
        raise


def _check_crs(crs: Any) -> None:
    details = crs.get("properties") if isinstance(crs, dict) else None
    name = details.get("name", details.get("code")) if isinstance(details, dict) else crs
    if crs is not None and not _WGS84.search(str(name)):
        raise not_available("crs", f"The crs {shown(name)}", "Export the file as WGS 84.")


def _read_feature(roster: Roster, row: int, feature: Any) -> None:
    name = None
    try:
        if not isinstance(feature, Mapping):
            raise BadValueError("feature", f"Give a Feature object, not {shown(feature)}.")
        name = as_label(feature.get("id"), "id")
        properties = _properties(feature)
        name = name or as_label(properties.get("id"), "id")
        role = str(properties.get("role")).strip().lower()
        if role in _RESERVED_ROLES:
            raise not_available("role", f"The role '{role}'", f"Remove feature {name or row}.")
        if role == "depot":
            roster.add_depot(name or "depot", _point(feature), properties)
            return
    except BadValueError as error:
        roster.note(name, row, error)
        return
    try:
        position = _point(feature)
    except BadValueError as error:
        # The record is still added, so that its other faults are named as well.
        roster.note(name, row, error)
        position = np.nan, np.nan
    roster.add_customer(name, row, position, properties)


def _properties(feature: Mapping[str, Any]) -> Json:
    properties = feature.get("properties")
    if properties is None or properties == []:
        return {}
    if not isinstance(properties, dict):
        raise BadValueError("properties", f"Give an object or null, not {shown(properties)}.")
    return properties


def _point(feature: Mapping[str, Any]) -> tuple[float, float]:
    geometry = feature.get("geometry")
    if not isinstance(geometry, Mapping):
        raise BadValueError("geometry", "There is no geometry. Give the feature a Point.")
    if geometry.get("type") != "Point":
        raise BadValueError("geometry", f"Give a Point, not {shown(geometry.get('type'))}.")
    return as_position(geometry.get("coordinates"))
