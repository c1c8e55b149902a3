"""Reads a plan that was drawn elsewhere: a file of polygons, each with its district's name."""

from collections import defaultdict

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from solver.errors import Fault, InputError, Notice, refuse, refuse_field, shown, some
from solver.plan import Plan
from solver.reading.columns import listed, matching
from solver.reading.fields import placing
from solver.reading.fields.coordinates import POLYGONS, no_position, valid_shape
from solver.reading.formats.detection import read_layers
from solver.reading.layers import polygon_layer
from solver.reading.options import Options
from solver.reading.records import Records
from solver.reading.roles import CUSTOMER, role_named
from solver.values import BadValueError, as_label, natural_order

# A KML placemark has only a name.
_USUAL_COLUMNS = ("district", "name")
# Of the smaller district. Borders that were meant to be shared overlap by less, through rounding.
_SLIGHT_OVERLAP = 1e-4


def read_plan(data: bytes, options: Options, column: str | None) -> tuple[Plan, list[Notice]]:
    """A plan with shapes and no customers. `column` names the districts, if it is no usual one."""
    records = polygon_layer(read_layers(data, options), options)
    assert records.places is not None
    drawn = _drawn(records)
    column = _name_column(records, column)
    labels = records.properties.column(column)
    corners = shapely.get_coordinates([records.places.shapes.get(k) for k in drawn])
    crs, warnings = placing.fitting_crs(options.crs or records.crs, corners)
    to_degrees = placing.shape_to_degrees(crs)

    parts, rows_of, faults = defaultdict(list), defaultdict(list), []
    for k in drawn:
        try:
            geometry = to_degrees(records.places.geometry(k))
            if (name := as_label(labels[k], column)) is None:
                raise BadValueError(column, "This polygon names no district. Give it one.")
            parts[name].append(valid_shape(_polygons_in(geometry), POLYGONS))
            rows_of[name].append(k)
        except BadValueError as error:
            faults.append(Fault(row=records.rows[k], field=error.field, message=str(error)))
    refuse("invalid_file", faults)

    names = sorted(parts, key=natural_order)
    shapes, overlaps = _without_overlaps(names, [shapely.union_all(parts[name]) for name in names])
    if others := sorted(set(range(records.count)) - set(drawn)):
        rows = some([str(records.rows[k]) for k in others])
        message = f"Records that are no district's polygon were left out. Their rows: {rows}"
        warnings.append(Notice(code="records_skipped", message=message))
    districts = {name: rows_of[name] for name in names}
    vans, unclear_vans = _stated(records, "van", districts)
    depots, unclear_depots = _stated(records, "depot", districts)
    plan = Plan(names, np.zeros(0, np.int64), shapes, routes=[], vans=vans, depots=depots)
    return plan, records.warnings + warnings + overlaps + unclear_vans + unclear_depots


def _stated(
    records: Records, column: str, districts: dict[str, list[int]]
) -> tuple[list[str | None] | None, list[Notice]]:
    """Each district's van or depot, if the file has that column. `districts` has their records."""
    found = matching(records.names, column)
    if not found:
        return None, []
    values = records.properties.column(found[0])
    stated: list[str | None] = []
    unclear = []
    for district, rows in districts.items():
        try:
            own = {as_label(values[k], column) for k in rows} - {None}
        except BadValueError:
            own = set()
            unclear.append(district)
        if len(own) > 1:
            unclear.append(district)
        stated.append(own.pop() if len(own) == 1 else None)
    if not unclear:
        return stated, []
    message = f"Districts whose polygons do not name one {column} will get any: {some(unclear)}"
    return stated, [Notice(code=f"unclear_{column}", message=message)]


def _drawn(records: Records) -> list[int]:
    """The records that are polygons with no other role, or too damaged to tell."""
    assert records.places is not None
    roles = [None] * records.count
    for name in matching(records.names, "role")[:1]:
        roles = records.properties.column(name)
    shapes = records.places.shapes
    polygons = [k for k in shapes if shapely.get_dimensions(shapes[k]) == 2]
    polygons = [k for k in polygons if role_named(roles[k]) == CUSTOMER]
    if not polygons:
        message = "There is no polygon. Send one for each district, with its name as district."
        refuse_field("invalid_file", "geometry", message)
    damaged = [k for k, error in records.places.faults.items() if not _is_blank(error)]
    return sorted(polygons + damaged)


def _is_blank(error: BadValueError) -> bool:
    """A district with no customers is written with an empty polygon, which has no position."""
    return str(error) == str(no_position())


def _polygons_in(geometry: BaseGeometry) -> BaseGeometry:
    """A KML placemark may hold a pin for its label beside its polygon."""
    parts = shapely.get_parts(shapely.get_parts(geometry))
    return shapely.multipolygons(parts[shapely.get_dimensions(parts) == 2])


def _name_column(records: Records, asked: str | None) -> str:
    for wanted in [asked] if asked else _USUAL_COLUMNS:
        if found := matching(records.names, wanted):
            return found[0]
    message = (
        f"No polygon has the property {shown(asked or 'district')}. They have: "
        f"{listed(records.names)}. Set the option columns to district:NAME."
    )
    fault = Fault(field="columns", message=message)
    raise InputError("invalid_file", str(fault), [fault], records.names)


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
    warnings = []
    if pairs:
        message = f"Districts overlap, and the smaller of two keeps the shared land: {some(pairs)}"
        warnings.append(Notice(code="districts_overlap", message=message))
    if bare := [name for name, each in zip(names, shapes, strict=True) if each.is_empty]:
        message = f"Districts with no land of their own will get no customers: {some(bare)}"
        warnings.append(Notice(code="districts_without_land", message=message))
    return shapes, warnings
