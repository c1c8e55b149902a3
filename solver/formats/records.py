"""Checks the values of input records and gathers them into an instance."""

import math
import re
from dataclasses import dataclass, field

import numpy as np
import orjson

from solver.arrays import Json
from solver.errors import Fault, InputError, Notice, refuse, shown
from solver.geography.projection import median_position
from solver.instance import Instance

_LARGEST = 1e9
_NEGATIVE_ALLOWED = {"load"}
_WHOLE = {"deliveries", "pickups"}


class BadValueError(ValueError):
    """One value of a record is wrong; the message gives the cure."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(message)
        self.field = field


def as_number(value: object) -> float | None:
    """A finite number, which may be written as text; otherwise None."""
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        return None
    try:
        number = float(value)
    except (ValueError, OverflowError):
        return None
    return number if math.isfinite(number) else None


def as_label(value: object, name: str) -> str | None:
    """An id or a day as text; None where it is blank."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return None
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise BadValueError(name, f"Give text or a number, not {shown(value)}.")
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    text = str(value).strip()
    if not text.isascii():
        _check_storable(text, name)
    return text or None


def natural_order(label: str) -> list[tuple[str, int, str]]:
    """A sort key that puts van2 before van10."""
    parts = re.findall(r"([^0-9]*)([0-9]*)", label)
    return [(text, len(digits.lstrip("0")), digits) for text, digits in parts]


def as_position(value: object, name: str = "geometry") -> tuple[float, float]:
    """Longitude and latitude; a height after them is left out."""
    if not isinstance(value, list | tuple) or len(value) < 2:
        raise BadValueError(name, f"Give [longitude, latitude], not {shown(value)}.")
    lon, lat = as_number(value[0]), as_number(value[1])
    if lon is None or lat is None:
        raise BadValueError(name, f"Give two finite numbers, not {shown(value)}.")
    if abs(lon) > 180 or abs(lat) > 90:
        swapped = abs(lon) <= 90 and abs(lat) <= 180
        cure = "Put longitude first." if swapped else "Convert it to WGS 84 degrees."
        raise BadValueError(name, f"{lon:g}, {lat:g} is not a longitude and a latitude. {cure}")
    return lon, lat


def _quantity(properties: Json, name: str) -> float:
    """NaN where the record leaves it blank."""
    value = properties.get(name)
    if value is None or (isinstance(value, str) and not value.strip()):
        return math.nan
    number, lowest = as_number(value), -_LARGEST if name in _NEGATIVE_ALLOWED else 0
    if number is None or not lowest <= number <= _LARGEST or (name in _WHOLE and number % 1):
        kind = "whole number" if name in _WHOLE else "number"
        raise BadValueError(
            name, f"Give a {kind} from {lowest:,.0f} to {_LARGEST:,.0f}, not {shown(value)}."
        )
    return number


def _check_storable(value: object, name: str) -> None:
    try:
        orjson.dumps([[[[value]]]])  # as deep as a download nests it
    except orjson.JSONEncodeError as error:
        raise BadValueError(name, f"This value cannot be kept ({error}). Change it.") from None


@dataclass
class Roster:
    """The records of one file, with every fault in them."""

    faults: list[Fault] = field(default_factory=list)
    ids: list[str] = field(default_factory=list)
    rows: list[int] = field(default_factory=list)
    positions: list[tuple[float, float]] = field(default_factory=list)
    properties: list[Json] = field(default_factory=list)
    quantities: list[float] = field(default_factory=list)  # four for each customer
    days: list[str | None] = field(default_factory=list)
    depot: tuple[str, tuple[float, float], Json] | None = None

    def note(self, name: str | None, row: int, error: BadValueError) -> None:
        self.faults.append(Fault(id=name, row=row, field=error.field, message=str(error)))

    def add_depot(self, name: str, position: tuple[float, float], properties: Json) -> None:
        if self.depot is not None:
            raise BadValueError("role", f"{self.depot[0]} is already the depot. Keep one depot.")
        _check_storable(properties, "properties")
        self.depot = name, position, properties

    def add_customer(
        self, name: str | None, row: int, position: tuple[float, float], properties: Json
    ) -> None:
        name = name or str(len(self.ids) + 1)
        for quantity in ("deliveries", "pickups", "service_minutes", "load"):
            try:
                self.quantities.append(_quantity(properties, quantity))
            except BadValueError as error:
                self.note(name, row, error)
        try:
            _check_storable(properties, "properties")
            self.days.append(as_label(properties.get("day"), "day"))
        except BadValueError as error:
            self.note(name, row, error)
            self.days.append("")
        self.ids.append(name)
        self.rows.append(row)
        self.positions.append(position)
        self.properties.append(properties)

    def instance(self, depot: tuple[float, float] | None) -> Instance:
        """Raises `InputError` if any record was bad. `depot` overrides the file's own."""
        days = sorted({day for day in self.days if day}, key=natural_order)
        if days:
            error = BadValueError("day", "Other customers have a day. Give this one a day too.")
            for name, row, day in zip(self.ids, self.rows, self.days, strict=True):
                if day is None:
                    self.note(name, row, error)
        refuse("invalid_instance", sorted(self.faults, key=lambda fault: fault.row or 0))
        if not self.ids:
            raise InputError("invalid_instance", "There are no customers. Add at least one.")

        lonlat = np.array(self.positions)
        deliveries, pickups, service, load = np.array(self.quantities).reshape(-1, 4).T.copy()
        deliveries[np.isnan(deliveries) & np.isnan(pickups)] = 1
        deliveries, pickups = np.nan_to_num(deliveries), np.nan_to_num(pickups)
        number = {day: k for k, day in enumerate(days)}
        depot_id, own_depot, depot_properties = self.depot or ("depot", None, {})
        position = depot or own_depot or median_position(lonlat)
        return Instance(
            ids=self.ids,
            lonlat=lonlat,
            properties=self.properties,
            deliveries=deliveries,
            pickups=pickups,
            service_minutes=service,
            load=np.where(np.isnan(load), pickups - deliveries, load),
            day=np.array([number.get(day or "", 0) for day in self.days]),
            days=days,
            depot=position,
            depot_id=depot_id,
            depot_properties=depot_properties,
            warnings=_depot_warnings(depot, own_depot, position) + self._near_misses(),
        )

    def _near_misses(self) -> list[Notice]:
        """Properties that look like ones we read, but would be passed over."""
        known = ("deliveries", "pickups", "service_minutes", "load", "day", "role")
        names = {name for properties in self.properties for name in properties}
        return [
            Notice(
                code="property_not_read",
                message=f"The property {name!r} is kept but not read. Rename it to "
                f"{name.strip().lower()!r} if it should count.",
            )
            for name in sorted(names)
            if name not in known and name.strip().lower() in known
        ]


def _depot_warnings(
    asked: tuple[float, float] | None, own: tuple[float, float] | None, used: tuple[float, float]
) -> list[Notice]:
    place = f"{used[0]:.6f}, {used[1]:.6f}"
    if asked is None and own is None:
        message = (
            f"There is no depot, so the customers' median position is used: {place}. "
            "Add a Point whose role is depot to set it."
        )
        return [Notice(code="no_depot", message=message)]
    if own is not None and own != used:
        return [Notice(code="depot_replaced", message=f"The file's depot was moved to {place}.")]
    return []
