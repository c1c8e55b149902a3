"""Checks the records of a file one by one, and sorts them by their role."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely.geometry import shape
from shapely.geometry.base import BaseGeometry

from solver.arrays import Json
from solver.errors import Fault, InputError, shown
from solver.reading.columns import simplified
from solver.reading.options import POSITIONS, Options
from solver.reading.values import BadValueError, as_coordinate, as_label, as_number, check_storable

QUANTITIES = ("deliveries", "pickups", "service_minutes", "load")

_LARGEST = 1e9
_LINES, _POLYGONS = ("LineString", "MultiLineString"), ("Polygon", "MultiPolygon")
_SHAPES = {"area": _POLYGONS, "barrier": _LINES + _POLYGONS, "street": _LINES, "unit": _POLYGONS}
_ONE_WAY = {
    "yes": 1,
    "true": 1,
    "1": 1,
    "-1": -1,
    "reverse": -1,
    "no": 0,
    "false": 0,
    "0": 0,
    "none": 0,
}
_NOWHERE = math.nan, math.nan


class Record(NamedTuple):
    name: str
    row: int
    position: tuple[float, float]  # in the file's own coordinates; NaN if it has none
    properties: Json

    def fault(self, field: str, message: str) -> Fault:
        return Fault(id=self.name, row=self.row, field=field, message=message)


class Shape(NamedTuple):
    """An area, a barrier or a street."""

    record: Record
    geometry: BaseGeometry
    speed_kmh: float = math.nan
    one_way: int = 0  # -1 against the line's direction


@dataclass
class Roster:
    """The records of one file, with every fault in them."""

    options: Options
    columns: dict[str, str]  # what each known property is called in the file
    crs: str | None = None
    decimal_mark: str | None = None
    matrix: Any = None
    edges: Any = None
    customers: list[Record] = field(default_factory=list)
    quantities: list[float] = field(default_factory=list)  # QUANTITIES, for each customer
    days: list[str | None] = field(default_factory=list)
    stand_ins: list[str] = field(default_factory=list)  # customers that were no single point
    polygons: dict[int, BaseGeometry] = field(default_factory=dict)  # of customers, by number
    depots: list[Record] = field(default_factory=list)
    shapes: dict[str, list[Shape]] = field(default_factory=lambda: {role: [] for role in _SHAPES})
    customer_faults: list[Fault] = field(default_factory=list)  # `skip_invalid` passes over these
    other_faults: list[Fault] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._count = [0, 0]  # of other records, and of customers
        self._renamed = [
            pair for pair in self.columns.items() if pair[0] not in (pair[1], *POSITIONS)
        ]

    def add(self, row: int, given_id: Any, geometry: Any, properties: Json) -> None:
        """`geometry` is GeoJSON, or the error that was met in reading it."""
        properties = self._with_known_names(properties) if self._renamed else properties
        role, errors = properties.get("role"), []
        role = simplified(role) if isinstance(role, str) else ""
        if role == "unit" and isinstance(geometry, dict) and geometry.get("type") == "Point":
            role = ""
        is_customer = role != "depot" and role not in _SHAPES
        name = str(len(self.customers) + 1) if is_customer else role
        if role == "unit":
            name = f"unit {len(self.shapes[role]) + 1}"
        try:
            name = as_label(given_id, "id") or as_label(properties.get("id"), "id") or name
            check_storable(properties, "properties")
        except BadValueError as error:
            errors.append(error)
        record = Record(name, row, _NOWHERE, properties)
        try:
            if role in _SHAPES:
                self._add_shape(role, record, _geometry(geometry))
            else:
                record = Record(
                    name, row, self._position(name, _geometry(geometry), is_customer), properties
                )
        except BadValueError as error:
            errors.append(error)
        self._count[is_customer] += 1
        if self._count[is_customer] > (most := self.options.max_customers):
            kind = "customers" if is_customer else "other features"
            raise InputError(
                "too_large", f"There are over {most:,} {kind}. Plan one depot at a time."
            )
        if is_customer:
            errors += self._add_customer(record)
        elif role == "depot" and not errors:
            self.depots.append(record)
        faults = self.customer_faults if is_customer else self.other_faults
        faults += [record.fault(error.field, str(error)) for error in errors]

    def _with_known_names(self, given: Json) -> Json:
        properties = dict(given)
        for known, column in self._renamed:
            if known in given:
                properties[f"input_{known}"] = given[known]
            if simplified(column) == known:
                properties.pop(column, None)
            properties[known] = given.get(column)
        return properties

    def _add_customer(self, record: Record) -> list[BadValueError]:
        errors, day = [], ""
        for name in QUANTITIES:
            try:
                self.quantities.append(self._quantity(record.properties, name))
            except BadValueError as error:
                self.quantities.append(math.nan)
                errors.append(error)
        # Numbers that were written as text are kept as the numbers that they were read as.
        numbers = {
            name: int(number) if number.is_integer() else number
            for name, number in zip(QUANTITIES, self.quantities[-len(QUANTITIES) :], strict=True)
            if number == number and isinstance(record.properties[name], str)
        }
        if numbers:
            record = record._replace(properties=record.properties | numbers)
        try:
            self.days.append(as_label(record.properties.get("day"), "day"))
        except BadValueError as error:
            self.days.append(day)
            errors.append(error)
        self.customers.append(record)
        return errors

    def _quantity(self, properties: Json, name: str) -> float:
        """NaN where the record leaves it blank."""
        value = properties.get(name)
        if value is None or (isinstance(value, str) and not value.strip()):
            return math.nan
        number, whole = as_number(value, self.decimal_mark), name in ("deliveries", "pickups")
        lowest = -_LARGEST if name == "load" else 0
        if number is None or not lowest <= number <= _LARGEST or (whole and number % 1):
            kind = "whole number" if whole else "number"
            message = f"Give a {kind} from {lowest:,.0f} to {_LARGEST:,.0f}, not {shown(value)}."
            if number is None and as_number(value, ".") is not None:
                message = (
                    f"The comma in {shown(value)} may mark thousands or decimals. Leave it "
                    "out, or use a point."
                )
            raise BadValueError(name, message)
        return number

    def _position(
        self, name: str, geometry: Mapping[str, Any], is_customer: bool
    ) -> tuple[float, float]:
        kind, coordinates = geometry.get("type"), geometry.get("coordinates")
        if kind == "MultiPoint" and isinstance(coordinates, list | tuple) and len(coordinates) == 1:
            kind, coordinates = "Point", coordinates[0]
        if kind == "Point":
            return as_position(coordinates)
        whole = _shape(geometry, ("Point", "MultiPoint", *_POLYGONS))
        if kind in _POLYGONS and is_customer:
            self.polygons[len(self.customers)] = whole
        inside = whole.point_on_surface()
        self.stand_ins.append(name)
        return inside.x, inside.y

    def _add_shape(self, role: str, record: Record, geometry: Mapping[str, Any]) -> None:
        speed, one_way = math.nan, 0
        if role == "street":
            speed = self._quantity(record.properties, "speed_kmh")
            if speed < 0.1:
                raise BadValueError("speed_kmh", "Give 0.1 or more, or leave the street out.")
            word = str(record.properties.get("oneway")).strip().lower().removesuffix(".0") or "no"
            if word not in _ONE_WAY:
                raise BadValueError("oneway", f"Give yes, no or -1, not {shown(word)}.")
            one_way = _ONE_WAY[word]
        self.shapes[role].append(Shape(record, _shape(geometry, _SHAPES[role]), speed, one_way))


def as_position(value: object, name: str = "geometry") -> tuple[float, float]:
    """Two coordinates; a height after them is left out."""
    if not isinstance(value, list | tuple) or len(value) < 2:
        raise BadValueError(name, f"Give [longitude, latitude], not {shown(value)}.")
    x, y = as_coordinate(value[0]), as_coordinate(value[1])
    if x is None or y is None:
        raise BadValueError(
            name, f"Give two numbers, such as -46.63 and -23.55, not {shown(value)}."
        )
    return x, y


def _geometry(geometry: Any) -> Mapping[str, Any]:
    if isinstance(geometry, BadValueError):
        raise geometry
    if not isinstance(geometry, dict):
        raise BadValueError("geometry", "There is no position. Give it coordinates.")
    return geometry


def _shape(geometry: Mapping[str, Any], kinds: tuple[str, ...]) -> BaseGeometry:
    if geometry.get("type") not in kinds:
        raise BadValueError(
            "geometry", f"Give a {' or '.join(kinds)}, not {shown(geometry.get('type'))}."
        )
    try:
        with np.errstate(invalid="ignore"):
            found = shapely.force_2d(shape(geometry))
        if (np.abs(shapely.get_coordinates(found)) < _LARGEST).all():
            found = shapely.make_valid(found, method="structure", keep_collapsed=False)
            if not found.is_empty:
                return found
    except Exception:  # Shapely raises many kinds for lists of the wrong form
        pass
    raise BadValueError("geometry", f"The coordinates make no {geometry['type']}. Mend them.")
