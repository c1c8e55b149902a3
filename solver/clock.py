"""Times of day and windows, as planners write them. All are in minutes after midnight."""

import math
import re
import unicodedata
from datetime import date
from typing import NamedTuple

from solver.errors import shown

DAY, _HALF_DAY = 1440, 720
Window = tuple[float, float]  # an open end is infinite
ALWAYS: Window = -math.inf, math.inf

_LATEST = 7 * DAY
_NUMBER = re.compile(r"\d+(\.\d+)?")
_DATE = re.compile(r"(?P<iso>\d{4}-\d\d-\d\d)(t|,? |$)|\d{1,4}[-/.]\d\d?[-/.]\d{2,4},? ")
_ZONE = re.compile(r"\s*(z|utc|gmt|[+-]\d\d(:?\d\d)?)$")
_CLOCK = re.compile(
    r"(?:(?P<days>\d) days?, )?(?P<hour>\d\d?)"
    r"(?:[:h.](?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d(?:\.\d+)?))?)?"
    r"\s*(?P<unit>am|pm|h|hrs?|uhr)?"
)
_WORDS = {"noon": "12:00", "midday": "12:00", "midnight": "00:00"}
_OPEN = ("any", "anytime", "any time", "all day", "24h", "24/7", "-", "n/a")
_UP_TO = re.compile(r"\s*([-\u2013\u2014~]|\b(to|until|till|before|by|bis|à|a|às|tot)\b)\s*")
_FROM = re.compile(r"\b(from|after|ab|von|de|das|van)\s+")
_BETWEEN_WINDOWS = re.compile(r"(?:\s*(?:[,;/|&\n]|\b(?:and|or|und|et|y|e)\b)\s*)+|\s+(?=[\d>])")


class _Time(NamedTuple):
    minutes: float
    may_be_pm: bool = False  # written as 5:00, with nothing that tells
    is_pm: bool = False
    day: date | None = None
    is_a_date: bool = False  # with no time, as a workbook gives a timestamp at midnight


def as_time(value: object) -> float:
    """From `08:30`, `8:30 am`, a timestamp or a number of minutes. Raises `ValueError`."""
    time = _time(value)
    if time.is_a_date:
        raise _no_time(value)
    return time.minutes


def as_window(opens: object, closes: object) -> Window:
    """A blank end is open. A window that closes before it opens passes midnight."""
    if is_blank(opens) or is_blank(closes):
        first = -math.inf if is_blank(opens) else as_time(opens)
        return first, math.inf if is_blank(closes) else as_time(closes) or DAY
    start, end = _time(opens), _time(closes)
    if start.is_a_date and end.is_a_date:
        raise _no_time(opens)
    first, last = start.minutes, end.minutes
    if start.day and end.day:
        last += DAY * (end.day - start.day).days
    elif start.may_be_pm and end.is_pm and first + _HALF_DAY <= last:  # 1-5 pm
        first += _HALF_DAY
    elif last < first:
        last += _HALF_DAY if end.may_be_pm and first < last + _HALF_DAY else DAY  # 9-5
    if last < first:
        raise ValueError(f"{shown(closes)} is before {shown(opens)}. Swap them.")
    return ALWAYS if first == last == 0 else (first, last)


def as_windows(cell: object) -> list[Window]:
    """From a cell such as `08:00-12:00, 14:00-17:00`, `9-5` or `before 10:00`."""
    if isinstance(cell, list):
        pairs = all(isinstance(own, list) and len(own) == 2 for own in cell)
        spans = [[as_window(*own)] if pairs else as_windows(own) for own in cell]
        return [window for own in spans for window in own] or [ALWAYS]
    if is_blank(cell) or (text := _plain(str(cell))) in _OPEN:
        return [ALWAYS]
    text = _UP_TO.sub("-", _FROM.sub(">", _DATE.sub("", text)))
    try:
        return [_span(part) for part in _BETWEEN_WINDOWS.split(text.strip(" ,;"))]
    except ValueError:
        message = f"Give windows such as 08:00-12:00, 14:00-17:00, not {shown(cell)}."
        raise ValueError(message) from None


def is_blank(value: object) -> bool:
    return value is None or value != value or (isinstance(value, str) and not value.strip())


def clock(minutes: float) -> str:
    """As 08:30. Past midnight the hours count on, as in 25:30."""
    return "{:02}:{:02}".format(*divmod(round(minutes), 60))


def worded(window: Window) -> str:
    opens, closes = window
    if closes == math.inf:
        return f"from {clock(opens)}"
    return f"by {clock(closes)}" if opens <= 0 else f"{clock(opens)}-{clock(closes)}"


def _span(text: str) -> Window:
    """In a span, small bare numbers are hours."""
    opens, dash, closes = text.removeprefix(">").partition("-")
    if not (dash or text.startswith(">")) or not (opens or closes):
        raise ValueError
    ends = [opens, closes]
    if not any(end.isdecimal() and int(end) > 24 for end in ends):
        ends = [f"{end}:00" if end.isdecimal() else end for end in ends]
    return as_window(*ends)


def _time(value: object) -> _Time:
    if isinstance(value, int | float) and not isinstance(value, bool) and 0 <= value <= _LATEST:
        return _Time(float(value))
    if not isinstance(value, str):
        raise _no_time(value)
    text, day = _plain(value), None
    if dated := _DATE.match(text):
        text, day = _ZONE.sub("", text[dated.end() :]), _day(dated["iso"])
        if not text:
            return _Time(0, day=day, is_a_date=True)
    found = _CLOCK.fullmatch(_WORDS.get(text, text))
    if found and (found["minute"] or found["unit"]):
        return _on_the_clock(found, value)._replace(day=day)
    # With a zero before it, 0830 is a clock that has lost its colon, and no number.
    if _NUMBER.fullmatch(text) and not dated and not re.match(r"0\d", text):
        return _time(float(text))
    raise _no_time(value)


def _on_the_clock(found: re.Match[str], value: object) -> _Time:
    hour, unit = int(found["hour"]), found["unit"]
    if hour > (12 if unit in ("am", "pm") else 47):
        raise _no_time(value)
    may_be_pm = not unit and 0 < hour < 12 and not found["hour"].startswith("0")
    if unit in ("am", "pm"):
        hour = hour % 12 + 12 * (unit == "pm")
    minutes = 60 * hour + int(found["minute"] or 0) + float(found["second"] or 0) / 60
    return _Time(minutes + DAY * int(found["days"] or 0), may_be_pm, unit == "pm")


def _day(iso: str | None) -> date | None:
    try:
        return date.fromisoformat(iso or "")
    except ValueError:
        return None


def _plain(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).strip().lower()
    return re.sub(r"([ap])\.\s?m\.?", r"\1m", text)


def _no_time(value: object) -> ValueError:
    return ValueError(f"Give a time such as 08:30, or minutes after midnight, not {shown(value)}.")
