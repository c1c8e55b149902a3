"""The times at which each customer's service may begin."""

import math
from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from solver.arrays import Bools, Floats, Ints
from solver.city.properties import known_properties
from solver.clock import ALWAYS, DAY, Window, as_window, as_windows, worded
from solver.errors import Fault, Notice, refuse, refuse_field, shown
from solver.instance import Instance

# Minutes by which a van may miss a time, which covers rounding in the kernels.
GRACE = 0.005
_NIGHT = 360  # minutes: a window may close so long after a night shift, and be meant for it


class Windows(NamedTuple):
    """A customer who is always open has none."""

    first: Ints  # (customers + 1,): where its own begin in `spans`
    spans: Floats  # (windows, 2): in order, and apart

    @classmethod
    def none(cls, customers: int) -> "Windows":
        return cls(np.zeros(customers + 1, np.int64), np.zeros((0, 2)))

    @property
    def has_any(self) -> Bools:
        return np.diff(self.first) > 0

    @property
    def last_closing(self) -> Floats:
        return np.where(self.has_any, np.append(np.inf, self.spans[:, 1])[self.first[1:]], np.inf)

    def of(self, customer: int) -> list[Window]:
        own = self.spans[self.first[customer] : self.first[customer + 1]]
        return [(opens, closes) for opens, closes in own.tolist()]

    def worded(self, customer: int) -> str:
        return ", ".join(map(worded, self.of(customer)))

    def only(self, customers: Ints) -> "Windows":
        sizes = np.diff(self.first)[customers]
        first = np.append(0, np.cumsum(sizes))
        own = np.arange(first[-1]) + np.repeat(self.first[customers] - first[:-1], sizes)
        return Windows(first, self.spans[own])


def windows_of(instance: Instance, names: list[str | None], hours: Window) -> Windows:
    """From the properties `names`. `hours` run from the first van's start to the last one's end."""
    for name in names if any(names) else [""]:
        if name is not None and name not in instance.property_names:
            message = f"No customer has {shown(name)}. {known_properties(instance)}"
            refuse_field("invalid_parameters", "windows", message)

    def read(*cells: Any) -> list[Window]:
        written = [as_window(*cells)] if len(cells) == 2 else as_windows(cells[0])
        return [] if ALWAYS in written else _joined(list(_on_the_shifts(written, hours)))

    read_once, windows, faults = cache(read), [], []
    columns = [instance.column(name) if name else [None] * len(instance.ids) for name in names]
    for customer, *cells in zip(instance.ids, *columns, strict=True):
        try:
            is_text = all(cell is None or isinstance(cell, str) for cell in cells)
            windows.append((read_once if is_text else read)(*cells))
        except ValueError as error:
            faults.append(
                Fault(id=customer, field=",".join(filter(None, names)), message=str(error))
            )
    refuse("invalid_instance", faults)
    spans = np.array([window for own in windows for window in own], float).reshape(-1, 2)
    return Windows(np.cumsum([0, *map(len, windows)]), spans)


def clocks_as_numbers(instance: Instance, names: list[str | None]) -> list[Notice]:
    """Of columns with 800 and 1730, which are read as minutes."""
    cells = [cell for name in names if name for cell in instance.column(name)]
    numbers = np.array([int(cell) for cell in set(map(str, cells)) if cell.isdecimal()])
    if (
        not len(numbers)
        or numbers.max() <= DAY
        or not np.isin(numbers % 100, (0, 15, 30, 45)).all()
    ):
        return []
    hours, minutes = divmod(numbers.max(), 100)
    message = (
        f"A number in a window is minutes after midnight, so {numbers.max()} is on the next day. "
        f"If it stands for {hours}:{minutes:02}, write it so."
    )
    return [Notice(code="times_as_numbers", message=message)]


def _on_the_shifts(windows: list[Window], hours: Window) -> Iterator[Window]:
    """Where shifts pass midnight, the small hours are those of the next day. A window that passes
    midnight is open in the small hours of the first day too."""
    start, end = hours
    for opens, closes in windows:
        last = closes if closes < math.inf else opens
        is_next_day = last < start and max(opens, last - _NIGHT) + DAY < end
        yield (opens + DAY, closes + DAY) if is_next_day else (opens, closes)
        if start < closes - DAY < opens < DAY:
            yield opens - DAY, closes - DAY


def _joined(windows: list[Window]) -> list[Window]:
    joined: list[Window] = []
    for opens, closes in sorted(windows):
        if joined and opens <= joined[-1][1]:
            opens, closes = joined[-1][0], max(closes, joined.pop()[1])
        joined.append((opens, closes))
    return joined
