"""Single values as people write them: numbers, labels and dates."""

import math
import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, timedelta

import orjson

from solver.errors import refuse_field, shown
from solver.reading.options import DateOrder

_SPACES = re.compile(r"[\s'\u2019]")
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}
_TIME = r"(?:[T ,]+\d{1,2}:\d\d.*)?"
_YEAR_FIRST = re.compile(r"(\d{4})[-/.] ?(\d{1,2})[-/.] ?(\d{1,2})\.?" + _TIME, re.ASCII)
_YEAR_LAST = re.compile(r"(\d{1,2})([-/.]) ?(\d{1,2})\2 ?(\d{4}|\d\d)\.?" + _TIME, re.ASCII)
_WITH_MONTH_NAME = [
    f"{order} {year}" for order in ("%d %b", "%d %B", "%b %d", "%B %d") for year in ("%Y", "%y")
]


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


def as_coordinate(value: object) -> float | None:
    """Here a single comma is always a decimal comma."""
    if isinstance(value, str) and value.count(",") == 1 and "." not in value:
        value = value.replace(",", ".")
    return as_number(value, ".")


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


def natural_order(label: str) -> list[tuple[str, int, str]]:
    """A sort key that puts van2 before van10."""
    parts = re.findall(r"([^0-9]*)([0-9]*)", label)
    return [(text, len(digits.lstrip("0")), digits) for text, digits in parts]


def day_labels(labels: Iterable[str], order: DateOrder | None) -> dict[str, str]:
    """Each label's day: YYYY-MM-DD for a date, however it is spelled, and otherwise itself."""
    readings = {label: _readings(label) for label in labels}
    dates = {label: both for label, both in readings.items() if any(both)}
    possible = [k for k in range(2) if all(both[k] for both in dates.values())]
    if order:
        possible = [k for k in possible if k == (order == "month_first")]
    doubtful = [label for label, both in dates.items() if both[0] != both[1]]
    if not possible:
        message = (
            f"The dates, such as {', '.join(map(shown, sorted(doubtful)[:4]))}, do not all fit "
            f"{order or 'one order of day and month'}. Write them as YYYY-MM-DD."
        )
        refuse_field("invalid_instance", "day", message)
    # Dates with dots put the day first wherever they are written.
    if len(possible) > 1 and not all("." in label[:3] for label in doubtful):
        message = (
            f"{shown(min(doubtful))} may have the day or the month first. Set the "
            "option date_order "
            "to day_first or month_first, or write dates as YYYY-MM-DD."
        )
        refuse_field("ambiguous_file", "day", message)
    return {label: both[possible[0]] or label for label, both in readings.items()}


def _readings(label: str) -> tuple[str | None, str | None]:
    """The date with the day first, and with the month first."""
    if found := _YEAR_FIRST.fullmatch(label):
        return (day := _date(*map(int, found.groups()))), day
    if found := _YEAR_LAST.fullmatch(label):
        first, second, year = int(found[1]), int(found[3]), int(found[4])
        year += 2000 * (year < 100)
        return _date(year, second, first), _date(year, first, second)
    if re.fullmatch("[45][0-9]{4}", label):  # a spreadsheet's date without its format
        return (day := (date(1899, 12, 30) + timedelta(int(label))).isoformat()), day
    words = re.sub(r"[-,./ ]+", " ", label[:40])
    for pattern in _WITH_MONTH_NAME if words.count(" ") == 2 else ():
        with suppress(ValueError):
            return (day := datetime.strptime(words, pattern).date().isoformat()), day
    return None, None


def _date(year: int, month: int, day: int) -> str | None:
    try:
        return date(year, month, day).isoformat()
    except ValueError:
        return None
