"""Reads a plan that was drawn elsewhere: a file of polygons, each with its district's name."""

from collections import defaultdict
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely.geometry import shape
from shapely.geometry.base import BaseGeometry

from solver.arrays import Json
from solver.errors import Fault, Notice, refuse, refuse_field, shown, some
from solver.plan import Plan
from solver.reading.columns import listed
from solver.reading.decoding import parse_document
from solver.reading.options import MAX_FILE_BYTES, read_columns
from solver.reading.placing import off_the_globe, to_degrees
from solver.reading.values import BadValueError, as_label, natural_order
from solver.reading.words import simplified

# A KML placemark has only a name.
_USUAL_COLUMNS = ("district", "name")
_OTHER_ROLES = ("area", "barrier", "depot", "unit")
# Of the smaller district. Borders that were meant to be shared overlap by less, through rounding.
_SLIGHT_OVERLAP = 1e-4


class _Zone(NamedTuple):
    row: int
    geometry: Json
    properties: Json


def read_plan(
    source: bytes | Path,
    *,
    columns: str | None = None,
    crs: str | None = None,
    max_bytes: int = MAX_FILE_BYTES,
) -> tuple[Plan, list[Notice]]:
    """A plan with shapes and no customers. Polygons with one name are one district."""
    document = parse_document(
        source if isinstance(source, bytes) else source.read_bytes(), max_bytes
    )
    zones, warnings = _zones(document)
    column = _name_column(zones, columns)
    parts, faults, convert = defaultdict(list), [], to_degrees(crs)
    for zone in zones:
        try:
            name = as_label(zone.properties.get(column), column)
            if name is None:
                raise BadValueError(column, "This polygon names no district. Give it one.")
            parts[name].append(_polygon(zone.geometry, convert, crs))
        except BadValueError as error:
            faults.append(Fault(row=zone.row, field=error.field, message=str(error)))
    refuse("invalid_file", faults)
    names = sorted(parts, key=natural_order)
    shapes, overlaps = _without_overlaps(names, [shapely.union_all(parts[name]) for name in names])
    plan = Plan(names=names, labels=np.zeros(0, np.int64), shapes=shapes, routes=[])
    return plan, warnings + overlaps


def _zones(document: Any) -> tuple[list[_Zone], list[Notice]]:
    features = document.get("features") if isinstance(document, dict) else None
    zones, others = [], []
    for row, feature in enumerate(features if isinstance(features, list) else [], 1):
        geometry = feature.get("geometry") if isinstance(feature, dict) else None
        if isinstance(geometry, dict) and geometry.get("type") in ("Polygon", "MultiPolygon"):
            properties = feature.get("properties")
            properties = properties if isinstance(properties, dict) else {}
            if simplified(str(properties.get("role"))) not in _OTHER_ROLES:
                zones.append(_Zone(row, geometry, properties))
                continue
        others.append(str(row))
    if not zones:
        message = "There is no polygon. Send one for each district, with its name as district."
        refuse_field("invalid_file", "geometry", message)
    if not others:
        return zones, []
    message = f"Records that are no district's polygon were left out. Their rows: {some(others)}"
    return zones, [Notice(code="records_skipped", message=message)]


def _name_column(zones: list[_Zone], columns: str | None) -> str:
    asked = read_columns(columns).get("district") if columns else None
    known = list({name: None for zone in zones for name in zone.properties})
    if asked in known:
        return asked
    for wanted in [asked] if asked else _USUAL_COLUMNS:
        for name in known:
            if simplified(name) == simplified(wanted):
                return name
    message = (
        f"No polygon has the property {shown(asked or 'district')}. They have: {listed(known)}. "
        "Set the option columns to district:NAME."
    )
    refuse_field("invalid_file", "columns", message)


def _polygon(geometry: Json, convert: Any, crs: str | None) -> BaseGeometry:
    try:
        drawn = shapely.transform(shapely.force_2d(shape(geometry)), convert)
    except Exception:  # Shapely raises many kinds for lists of the wrong form
        raise BadValueError("geometry", "The coordinates make no polygon. Mend them.") from None
    for _, message in off_the_globe(shapely.get_coordinates(drawn), crs):
        raise BadValueError("geometry", message)
    return shapely.make_valid(drawn, method="structure", keep_collapsed=False)


def _without_overlaps(
    names: list[str], drawn: list[BaseGeometry]
) -> tuple[list[BaseGeometry], list[Notice]]:
    """The smaller district keeps land that two claim, so one may be drawn inside another."""
    shapes, pairs = list(drawn), []
    size_rank = np.argsort(np.argsort(shapely.area(drawn), kind="stable"))
    for larger, smaller in shapely.STRtree(drawn).query(drawn, "intersects").T.tolist():
        if size_rank[smaller] >= size_rank[larger]:
            continue
        shared = drawn[larger].intersection(drawn[smaller]).area
        if shared > 0:
            shapes[larger] = shapes[larger].difference(drawn[smaller])
        if shared > _SLIGHT_OVERLAP * drawn[smaller].area:
            pairs.append(f"{names[smaller]} and {names[larger]}")
    shapes = list(shapely.orient_polygons(shapes))
    if all(each.is_empty for each in shapes):
        refuse_field("invalid_file", "geometry", "The polygons enclose no land. Draw them again.")
    warnings = []
    if pairs:
        message = f"Districts overlap, and the smaller of two keeps the shared land: {some(pairs)}"
        warnings.append(Notice(code="districts_overlap", message=message))
    if bare := [name for name, each in zip(names, shapes, strict=True) if each.is_empty]:
        message = f"Districts with no land of their own will get no customers: {some(bare)}"
        warnings.append(Notice(code="districts_without_land", message=message))
    return shapes, warnings
