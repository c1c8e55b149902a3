"""A few hundred values stand for a column of any length."""

from collections.abc import Callable, Sequence
from typing import Any

from solver.reading.records import Records

SAMPLE_SIZE = 400
# Advice looks at this many columns, so that a file with a name for each record stays quick.
MOST_COLUMNS = 200


def spread(values: Sequence[Any]) -> list[Any]:
    """Evenly spaced values that are not blank. An odd step does not skip every other row."""
    step = (len(values) // SAMPLE_SIZE) | 1
    return [value for value in values[::step] if value is not None and value != ""]


def sample_of(records: Records, name: str) -> list[Any]:
    return spread(records.properties.held(name).values) if name in records.properties else []


def column_names(records: Records) -> list[str]:
    names = records.properties.names[:MOST_COLUMNS]
    return [name for name in names if isinstance(name, str) and name.isprintable()]


def share(test: Callable[[Any], object], values: Sequence[Any]) -> float:
    return sum(bool(test(value)) for value in values) / max(len(values), 1)


def distinct(values: Sequence[Any]) -> int:
    return len(set(map(str, values)))
