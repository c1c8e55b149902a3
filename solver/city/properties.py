"""The caller's own properties, read as labels, numbers or flags."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from solver.arrays import Bools, Floats
from solver.clock import is_blank
from solver.errors import Fault, refuse, refuse_field, shown
from solver.instance import Instance
from solver.values import BadValueError, as_label, as_number

_UNSET = ("", "false", "f", "no", "n", "none", "null", "nan", "n/a", "na", "-")
_SET = ("true", "yes", "y", "x")
_LARGEST = 1e15


def labels_of(instance: Instance, name: str, parameter: str) -> list[str | None]:
    """Each customer's value of the property that `parameter` names; None where it is blank."""
    labels, faults = [], []
    for customer, value in zip(instance.ids, _values(instance, name), strict=True):
        try:
            labels.append(as_label(value, name))
        except BadValueError as error:
            faults.append(Fault(id=customer, field=name, message=str(error)))
    refuse("invalid_instance", faults)
    if not any(labels):
        message = f"No customer has a value for {shown(name)}. {known_properties(instance)}"
        refuse_field("invalid_parameters", parameter, message)
    return labels


def texts_of(instance: Instance, name: str, parameter: str) -> list[str | None]:
    """As `labels_of`, but that all may be blank, and a list is written with commas."""
    texts = []
    for value in _known_values(instance, name, parameter):
        parts = (
            value if isinstance(value, list) else [] if value is None or value != value else [value]
        )
        texts.append(",".join(str(own).strip().removesuffix(".0") for own in parts) or None)
    return texts


def flags_of(instance: Instance, name: str, parameter: str) -> Bools:
    """Anything but a blank, 0 or a word for no is true."""
    values = _known_values(instance, name, parameter)
    return np.array(
        [str(value).strip().lower() not in _UNSET and as_number(value) != 0 for value in values]
    )


def lists_of(instance: Instance, name: str, parameter: str) -> list[list[str]]:
    """From cells such as `fridge, tail lift`. A yes stands for the property's own name."""
    values = _known_values(instance, name, parameter)
    lists = []
    for value in values:
        parts = value if isinstance(value, list) else re.split("[,;|]", str(value).strip("[]"))
        words = [str(part).strip(" '\"").removesuffix(".0") for part in parts]
        lists.append(
            [name if own.lower() in _SET else own for own in words if own.lower() not in _UNSET]
        )
    return lists


def numbers_of(ids: Sequence[str], values: Sequence[Any], name: str) -> Floats | None:
    """NaN where a value is blank; None if all are."""
    numbers, faults = np.full(len(values), np.nan), []
    for k, value in enumerate(values):
        if is_blank(value):
            continue
        number = as_number(value)
        if number is None or not 0 <= number <= _LARGEST:
            message = f"A measure takes plain numbers from 0 to 1e15, not {shown(value)}."
            faults.append(Fault(id=ids[k], field=name, message=message))
        else:
            numbers[k] = number
    refuse("invalid_instance", faults)
    return None if np.isnan(numbers).all() else numbers


def _known_values(instance: Instance, name: str, parameter: str) -> list[Any]:
    values = _values(instance, name)
    if name not in instance.property_names and all(value is None for value in values):
        refuse_field(
            "invalid_parameters", parameter, f"No customer has it. {known_properties(instance)}"
        )
    return values


def _values(instance: Instance, name: str) -> list[Any]:
    """A customer with no value of its own has that of its unit."""
    values, units = instance.column(name), instance.units
    if units is None:
        return values
    of_unit = [own.get(name) for own in units.properties]
    return [
        of_unit[unit] if value is None else value
        for value, unit in zip(values, units.of_customer.tolist(), strict=True)
    ]


def known_properties(instance: Instance) -> str:
    return f"Their properties are: {', '.join(instance.property_names[:30]) or 'none'}."
