"""Suggests the columns that hold the id, deliveries, pickups, service and day."""

import re
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from solver.errors import Suggestion, unread_opening
from solver.language import words
from solver.language.weekdays import WeekdayReader
from solver.reading.addresses.columns import meaning_of
from solver.reading.advice.samples import distinct, share
from solver.reading.fields.dates import read_date, without_time
from solver.reading.fields.durations import as_minutes
from solver.reading.options import ON_REQUEST
from solver.values import as_number

_NEARLY_ALL = 0.9
# A usual stop has at most this many parcels. More is a weight or a volume.
_MOST_PARCELS = 500
_FEW_PARCELS = 30
# Stops that often take longer than this many minutes are probably given in seconds.
_LONG_STOP = 100
_MOST_PATTERNS = 60
_LONG_DAY = 12  # hours
_MOST = 0.8  # of a column of days; the rest may be typos
# Such as Bedienzeit: some languages write "time" as the end of a longer word.
_TIME_COMPOUND = re.compile("(zeit|tijd|aika)$")
_CODE = re.compile(r"[\w./#-]{0,30}\d[\w./#-]{0,30}")


class Sampled(NamedTuple):
    """Some of the customers' values in a column that is not read."""

    name: str
    values: list[Any]  # none is blank
    numbers: list[float]  # empty unless nearly all values are numbers
    filled: bool  # for every customer

    @classmethod
    def of(cls, name: str, values: list[Any], filled: bool, mark: str | None) -> "Sampled":
        numbers = [number for value in values if (number := as_number(value, mark)) is not None]
        return cls(
            name, values, numbers if len(numbers) >= _NEARLY_ALL * len(values) else [], filled
        )


class _Guess(NamedTuple):
    score: float
    known: str  # what the option columns would read it as
    reason: str


def likely_columns(
    unread: list[Sampled], known: set[str], first_column: str | None
) -> Iterator[Suggestion]:
    """At most one for each thing that is not among the `known`, and one for each column."""
    free = [column for column in unread if column.values]
    judges: dict[str, Callable[[Sampled], _Guess | None]] = {
        "day": _as_day,
        "service_minutes": _as_service,
        "pickups": _as_pickups,
        "deliveries": _as_deliveries,
        "id": lambda column: _as_id(column, column.name == first_column),
    }
    if known.intersection(ON_REQUEST):
        known = known | {"service_minutes"}
    for thing, judge in judges.items():
        guesses = [(guess, each) for each in free if thing not in known and (guess := judge(each))]
        if guesses:
            guess, column = max(guesses, key=lambda pair: pair[0].score)
            free.remove(column)
            known = known | {thing}
            yield _suggestion(column, guess)
    # In a language that has no words here, a table's only unexplained number is the best guess.
    counts = [column for column in free if column.numbers]
    is_alone = len(counts) == 1 and len(free) <= 3
    if not known & {"deliveries", "pickups"} and is_alone and _is_small_count(counts[0]):
        reason = "is the only column of small counts, and may be the deliveries"
        yield _suggestion(counts[0], _Guess(0, "deliveries", reason))


def _suggestion(column: Sampled, guess: _Guess) -> Suggestion:
    message = f"{unread_opening(column.name)}, but {guess.reason}."
    return Suggestion(option="columns", value=f"{guess.known}:{column.name}", message=message)


def _counts_something(column: Sampled) -> bool:
    name = column.name
    others = (
        words.NO_COUNT,
        words.LOAD,
        words.TIME,
        words.DAY,
        words.TIME_WINDOW,
        words.SERVICE,
        words.HOURS,
    )
    if not column.numbers or min(column.numbers) < 0 or any(own.occur_in(name) for own in others):
        return False
    if meaning_of(name):  # a house number
        return False
    # `Parcel no` names a parcel, and `no of parcels` counts them.
    if words.ID.has(words.simplified(name).rpartition("_")[2]) or name.endswith("#"):
        return False
    whole = share(float.is_integer, column.numbers) >= _NEARLY_ALL
    return bool(np.median(column.numbers) <= (_MOST_PARCELS if whole else _FEW_PARCELS))


def _is_small_count(column: Sampled) -> bool:
    numbers = column.numbers
    if not _counts_something(column) or words.ID.occur_in(column.name) or distinct(numbers) < 2:
        return False
    # Rows are often numbered, or sorted by their zone.
    if numbers == sorted(numbers) or any(
        own.occur_in(column.name) for own in (words.NEEDS, words.PRIORITY, words.FREQUENCY)
    ):
        return False
    return all(map(float.is_integer, numbers)) and 1 <= float(np.median(numbers)) <= _FEW_PARCELS


def _as_deliveries(column: Sampled) -> _Guess | None:
    if not words.DELIVERIES.occur_in(column.name) or not _counts_something(column):
        return None
    if words.PICKUPS.occur_in(column.name):
        return None
    reason = "looks like the number of deliveries"
    return _Guess(words.DELIVERIES.has(column.name), "deliveries", reason)


def _as_pickups(column: Sampled) -> _Guess | None:
    if not words.PICKUPS.occur_in(column.name) or not _counts_something(column):
        return None
    if words.LATITUDE.occur_in(column.name) or words.LONGITUDE.occur_in(column.name):
        return None
    return _Guess(words.PICKUPS.has(column.name), "pickups", "looks like the number of pickups")


def _as_service(column: Sampled) -> _Guess | None:
    name, numbers = column.name, column.numbers
    if words.TIME_WINDOW.occur_in(name) or words.NO_COUNT.occur_in(name) or words.ID.occur_in(name):
        return None
    if re.search("travel|driv|transit|fahr|trajet", name.lower()):
        return None
    named = words.SERVICE.occur_in(name) or (
        words.TIME.occur_in(name) and (words.MINUTES.occur_in(name) or words.SECONDS.occur_in(name))
    )
    if numbers and _TIME_COMPOUND.search(words.simplified(name)):
        named = named or max(numbers) <= _LONG_STOP
    if not numbers:
        minutes = [as_minutes(value) for value in column.values if isinstance(value, str)]
        short = [each for each in minutes if each is not None and each <= 2 * _LONG_STOP]
        # `5 m` may be metres.
        with_unit = share(lambda value: re.search("min|^0?0:", str(value)), column.values) > 0.5
        if len(short) >= _NEARLY_ALL * len(column.values) and (named or with_unit):
            return _Guess(named, "service_minutes", "looks like the time at each customer")
        return None
    if min(numbers) >= 0 and _in_hours(name, numbers, named):
        return _Guess(named, "service_hours", "looks like the hours at each customer")
    if not named or min(numbers) < 0 or np.median(numbers) > 86_400 or words.HOURS.occur_in(name):
        return None
    if _in_seconds(name, numbers):
        reason = (
            f"looks like the time at each customer, in seconds: {np.median(numbers):g} is usual"
        )
        return _Guess(1, "service_seconds", reason)
    return _Guess(1, "service_minutes", "looks like the minutes at each customer")


def _in_hours(name: str, numbers: list[float], is_service: bool) -> bool:
    if words.SECONDS.occur_in(name) or words.MINUTES.occur_in(name) or max(numbers) > _LONG_DAY:
        return False
    if not words.HOURS.occur_in(name):
        return (
            is_service and bool(np.median(numbers) < 1) and not any(4 * own % 1 for own in numbers)
        )
    # Alone, H may be a height and Hour the time of day.
    return is_service or (len(name) > 1 and bool(np.median(numbers) <= _LONG_DAY / 2))


def _in_seconds(name: str, numbers: list[float]) -> bool:
    if words.SECONDS.occur_in(name) or words.MINUTES.occur_in(name):
        return words.SECONDS.occur_in(name)
    # Long visits are planned in round minutes, and short ones are measured in odd seconds.
    if share(lambda number: number % 5, numbers) > 0.5:
        return bool(np.quantile(numbers, 0.9) > 60)
    return bool(np.median(numbers) > _LONG_STOP)


def _as_day(column: Sampled) -> _Guess | None:
    name = column.name
    if not column.filled or words.BOOKKEEPING.occur_in(name) or words.TIME_WINDOW.occur_in(name):
        return None
    labels = [str(value) for value in column.values]
    named = words.DAY.occur_in(name)
    score = named + words.DELIVERED.occur_in(name)
    dates = [both.day_first or both.month_first for both in map(read_date, labels)]
    if share(bool, dates) >= _MOST and (not column.numbers or named or words.TIME.occur_in(name)):
        days = len(set(dates) - {None})
        # Dates that seldom repeat are birthdays or the like, unless the name says otherwise.
        if days > 1 and (days <= 0.8 * len(dates) or score == 2 or words.DAY.has(name)):
            return _Guess(score + 1, "day", "holds several dates, which are now planned as one day")
        return None
    kinds = set(labels)
    if not 1 < len(kinds) <= 0.8 * len(labels) + 1:
        return None
    last_word = words.simplified(name).rpartition("_")[2]
    is_label = words.DAY.has(name) or (score == 2 and words.DAY.occur_in(last_word))
    if is_label or _are_weekdays(labels, named):
        return _Guess(score, "day", "names several days, which are now planned as one")
    return None


def _are_weekdays(labels: list[str], is_named_so: bool) -> bool:
    cells = set(map(without_time, labels))
    reader = WeekdayReader(cells) if len(cells) <= _MOST_PATTERNS else None
    read = {cell: days for cell in cells if reader and (days := reader.read(cell))}
    # Two letters may as well be a state, and M or S a size.
    is_plain = is_named_so or any(len(cell) > 2 for cell in read)
    return (
        is_plain and len(read) > 1 and share(lambda own: without_time(own) in read, labels) >= _MOST
    )


def holds_days(column: Sampled) -> bool:
    """Whether it is dates or weekdays, though it may be unfit to be the day."""
    labels = [value for value in column.values if isinstance(value, str) and not value.isdigit()]
    if distinct(labels) < 2 or column.numbers or words.BOOKKEEPING.occur_in(column.name):
        return False
    are_dates = share(lambda label: any(read_date(label)), labels) > 0.5
    return are_dates or _are_weekdays(labels, words.DAY.occur_in(column.name))


def holds_amounts(column: Sampled) -> bool:
    others = (words.NO_COUNT, words.ID, words.LOAD, words.KIND, words.LATITUDE, words.LONGITUDE)
    if distinct(column.numbers) < 2 or any(own.occur_in(column.name) for own in others):
        return False
    is_label = meaning_of(column.name) or _is_row_counter(column)
    return (
        not is_label
        and min(column.numbers) >= 0
        and bool(np.median(column.numbers) <= _MOST_PARCELS)
    )


def _is_row_counter(column: Sampled) -> bool:
    """The values are an even sample of the rows."""
    steps = set(np.diff(column.numbers).tolist())
    return len(column.numbers) > 2 and column.numbers[0] <= 2 and len(steps) == 1 and min(steps) > 0


def _as_id(column: Sampled, is_first: bool) -> _Guess | None:
    name = column.name
    unique = distinct(column.values) / len(column.values)
    if not column.filled or share(lambda value: isinstance(value, str | int), column.values) < 1:
        return None
    if words.NO_COUNT.occur_in(name) or words.DEPOT.occur_in(name):
        return None
    named, customers = words.ID.occur_in(name), words.CUSTOMER.occur_in(name)
    is_amount = words.LOAD.occur_in(name) or not all(map(float.is_integer, column.numbers))
    is_counter = _is_row_counter(column) and not customers
    if (is_amount and not named) or meaning_of(name) or (is_counter and "id" not in name.lower()):
        return None
    codes = share(lambda value: _CODE.fullmatch(str(value)), column.values) >= 0.8
    if (named and customers and unique > 0.1) or (
        unique == 1 and len(column.values) > 1 and (named or (codes and (is_first or customers)))
    ):
        score = 2 * (named and customers) + unique + is_first - 2 * is_counter
        return _Guess(score, "id", "looks like the customers' ids, which are now their row numbers")
    return None
