"""Reads a boundary file that comes beside the customers. Each of its polygons is a unit."""

from typing import Any

import shapely

from solver.errors import Fault, InputError, refuse, refuse_field, shown
from solver.language import words
from solver.reading.advice.samples import column_names, distinct
from solver.reading.columns import listed, matching
from solver.reading.fields import placing
from solver.reading.formats.detection import read_layers
from solver.reading.layers import polygon_layer
from solver.reading.options import UNIT_ID, Options
from solver.reading.records import NOWHERE, Record, Records
from solver.reading.roles import UNIT
from solver.reading.shapes import Shape, read_shape
from solver.values import BadValueError, as_label, check_storable


def read_unit_file(data: bytes, options: Options) -> list[Shape]:
    """In degrees. Of the customers' options, only `crs` and `columns=unit_id:NAME` apply."""
    try:
        return _shapes(_polygon_layer(data, options), options)
    except InputError as error:
        raise InputError(error.code, f"In the units: {error.detail}", error.faults) from None


def _polygon_layer(data: bytes, options: Options) -> Records:
    plain = Options(max_bytes=options.max_bytes, max_customers=options.max_customers)
    records = polygon_layer(read_layers(data, plain), plain)
    if not records.count:
        refuse_field("invalid_instance", "units", "There is no polygon. Send one for each unit.")
    return records


def _shapes(records: Records, options: Options) -> list[Shape]:
    assert records.places is not None
    corners = shapely.get_coordinates(list(records.places.shapes.values()))
    crs, _ = placing.fitting_crs(records.crs or options.crs, corners)
    to_degrees = placing.shape_to_degrees(crs)
    shapes, faults = [], []
    pairs = zip(_ids(records, options), records.properties.rows(), strict=True)
    for k, (given_id, properties) in enumerate(pairs):
        try:
            check_storable(properties, "properties")
            name = as_label(given_id, "id") or f"{UNIT} {k + 1}"
            geometry = to_degrees(records.places.geometry(k))
            record = Record(name, records.rows[k], NOWHERE, properties)
            shapes.append(read_shape(UNIT, record, geometry, None))
        except BadValueError as error:
            faults.append(Fault(row=records.rows[k], field=error.field, message=str(error)))
    refuse("invalid_instance", faults)
    return shapes


def _ids(records: Records, options: Options) -> list[Any]:
    """Boundary files seldom call their postcode `id`, and their features' own ids only count."""
    names = column_names(records)
    if asked := options.columns.get(UNIT_ID):
        if not matching(names, asked):
            message = f"There is no column {shown(asked)}. There are: {listed(names)}."
            refuse_field("invalid_parameters", "columns", message)
        return records.properties.column(matching(names, asked)[0])
    own = records.own_ids or [None] * records.count
    if all(isinstance(name, str) for name in own):
        return own
    if called_id := matching(names, "id"):
        return records.properties.column(called_id[0])
    for name in filter(words.POSTCODE.occur_in, names):
        values = records.properties.column(name)
        if None not in values and distinct(values) > len(values) / 2:  # one may have two parts
            return values
    for name in sorted(names, key=lambda name: not words.ID.occur_in(name)):
        values = records.properties.column(name)
        if all(isinstance(value, str) for value in values) and len(set(values)) == len(values):
            return values
    return own
