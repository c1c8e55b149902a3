"""Single values as people write them: numbers and labels."""

import math
import re
import unicodedata
from contextlib import suppress

import orjson

from solver.errors import shown
from solver.properties import Properties

_SPACES = re.compile(r"[\s'\u2019]")
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}
_ERROR_CELL = re.compile(r"#(N/A|NV|N/D|NULL!|ERROR!|[A-ZÀ-ÖА-Я¡¿/0]{3,12}[!?]|Н/Д)|Err:\d{3}")  # noqa: RUF001


class BadValueError(ValueError):
    """One value of a record is wrong; the message gives the cure."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(message)
        self.field = field


def as_number(value: object, mark: str | None = None) -> float | None:
    """A finite number, which may be written as text; otherwise None.

    `mark` is the file's decimal mark. Without it, text such as 1,234 is no number.
    """
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        return None
    try:
        number = float(_plain(value, mark) if isinstance(value, str) else value)
    except (ValueError, OverflowError):
        return None
    return number if math.isfinite(number) else None


def _plain(text: str, mark: str | None) -> str:
    if text.isascii() and mark != "," and "," not in text and " " not in text and "'" not in text:
        return text.replace("_", "?")
    text = (
        _SPACES.sub("", unicodedata.normalize("NFKC", text))
        .replace("\u2212", "-")
        .replace("_", "?")
    )
    for decimal, grouped in _GROUPED.items():
        if grouped.fullmatch(text) and (mark == decimal or len(re.findall("[.,]", text)) > 1):
            return text.replace("," if decimal == "." else ".", "").replace(",", ".")
    return "?" if mark is None and _GROUPED["."].fullmatch(text) else text.replace(",", ".")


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
        check_storable(text, name)
    return text or None


def check_storable(value: object, name: str) -> None:
    try:
        orjson.dumps([[[[value]]]])  # as deep as a download nests it
    except orjson.JSONEncodeError as error:
        raise BadValueError(name, f"This value cannot be kept ({error}). Change it.") from None


def unstorable(properties: Properties) -> dict[int, BadValueError]:
    """The rows that JSON cannot hold. A whole column is tried first, since that is far quicker."""
    faults = {}
    for name, (values, rows) in properties.columns().items():
        with suppress(BadValueError):
            check_storable({name: values}, "properties")
            continue
        for k, value in zip(rows or range(len(values)), values, strict=True):
            try:
                check_storable({name: value}, "properties")
            except BadValueError as error:
                faults[k] = error
    return faults


def check_saved(value: object, name: str) -> None:
    """Raises an error for a spreadsheet's cell that has no value, though it is not blank."""
    if isinstance(value, str) and value.startswith("="):
        message = (
            f"The formula {shown(value)} has no saved value. Open the file in a spreadsheet, let "
            "it calculate, and save it."
        )
        raise BadValueError(name, message)
    if isinstance(value, str) and _ERROR_CELL.fullmatch(value):
        raise BadValueError(name, f"The cell holds the error {value}. Mend it, or leave it blank.")


def natural_order(label: str) -> list[tuple[str, int, str]]:
    """A sort key that puts van2 before van10."""
    parts = re.findall(r"([^0-9]*)([0-9]*)", label)
    return [(text, len(digits.lstrip("0")), digits) for text, digits in parts]
