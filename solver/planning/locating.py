"""Sorts a file of new addresses into a plan's districts."""

from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from solver.arrays import Floats, Json
from solver.errors import Fault, InputError, refuse
from solver.geography.polygons import locate_with_km
from solver.plan import Plan
from solver.reading.decoding import parse_document, too_many_records
from solver.reading.fields import placing
from solver.reading.fields.coordinates import POLYGONS, valid_shape
from solver.reading.formats.detection import read_layers
from solver.reading.formats.esri import is_esri
from solver.reading.formats.geojson import read_features
from solver.reading.layers import chosen_records
from solver.reading.options import Options
from solver.reading.records import Records
from solver.values import BadValueError, unstorable

ADDED = ("district", "inside", "distance_km")

_KM_DECIMALS = 4


class Located(NamedTuple):
    records: Records
    features: list[Any] | None  # as they came, if the file was a FeatureCollection
    crs: str | None  # of the file, unless that is in degrees
    lonlat: Floats  # (records, 2); NaN for one that was skipped
    added: list[Json]  # for each record, the values of `ADDED`; None for one that was skipped


def locate_file(plan: Plan, data: bytes, options: Options) -> Located:
    """`data` is any file that `read_instance` takes. No record is dropped."""
    document = _feature_collection(data, options)
    records = _records(data, options) if document is None else read_features(document, options)
    if records.count > options.max_customers:
        raise too_many_records("customers", options.max_customers)
    crs, lonlat = _positions(records, options)
    features = None if document is None else document["features"]
    return Located(records, features, crs, lonlat, _districts(plan, lonlat))


def _feature_collection(data: bytes, options: Options) -> Json | None:
    """Its features are given back whole, with whatever members they have."""
    if b"{" in data[:64] or data.startswith(b"\x1f\x8b"):
        with suppress(InputError):  # `read_layers` has the better explanation
            document = parse_document(data, options.max_bytes)
            if isinstance(document, dict) and "features" in document and not is_esri(document):
                return document
    return None


def _records(data: bytes, options: Options) -> Records:
    """With all their columns, those of the position too."""
    layers = read_layers(data, options)
    records = chosen_records(layers, options)
    whole = next(layer for layer in layers if layer.rows is records.rows)
    return replace(records, properties=whole.properties)


def _positions(records: Records, options: Options) -> tuple[str | None, Floats]:
    """The file's system, unless it is degrees; and each record's position in degrees, or NaN."""
    assert records.places is not None
    xy = records.places.xy.copy()
    errors = unstorable(records.properties) | records.places.faults | records.faults
    for k, shape in records.places.shapes.items():
        try:
            xy[k] = valid_shape(shape, ("MultiPoint", *POLYGONS)).point_on_surface().coords[0]
        except BadValueError as error:
            errors[k] = error
    crs, _ = placing.fitting_crs(options.crs or records.crs, xy)
    lonlat = np.where(np.isnan(xy), np.nan, placing.to_degrees(crs)(xy))
    for k, cure in placing.off_the_globe(lonlat, crs):
        errors.setdefault(k, BadValueError("geometry", cure))
    if not options.skip_invalid:
        faults = [
            Fault(row=records.rows[k], field=errors[k].field, message=str(errors[k]))
            for k in sorted(errors)
        ]
        refuse("invalid_request", faults)
    lonlat[list(errors)] = np.nan
    placed = ~np.isnan(lonlat)
    is_in_degrees = np.array_equal(lonlat[placed], xy[placed])
    return None if is_in_degrees else crs, lonlat


def _districts(plan: Plan, lonlat: Floats) -> list[Json]:
    placed = np.flatnonzero(~np.isnan(lonlat[:, 0]))
    labels, inside, km = locate_with_km(plan.shapes, lonlat[placed])
    names = [plan.names[label] for label in labels.tolist()]
    found = zip(names, inside.tolist(), km.round(_KM_DECIMALS).tolist(), strict=True)
    added: list[Json] = [dict.fromkeys(ADDED)] * len(lonlat)
    for k, values in zip(placed.tolist(), found, strict=True):
        added[k] = dict(zip(ADDED, values, strict=True))
    return added
