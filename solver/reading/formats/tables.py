"""Makes records of rows of cells: finds the header, and turns the rows under it into columns."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any, NamedTuple

from solver.properties import Column, Properties
from solver.reading.advice.axes import holds_position, looks_like_degrees
from solver.reading.columns import position_candidates
from solver.reading.decoding import too_many_parts
from solver.reading.formats.own_downloads import restored_table
from solver.reading.options import MAX_TEXT_CELLS, Options
from solver.reading.records import Records
from solver.values import BadValueError

HEADER_ROWS = 50  # the header is among these
# So few rows are alive at once that the garbage collector, which would visit every column, rests.
_BATCH_ROWS = 250
_REMEMBERED_TEXTS = 20_000
_WIDEST_SEARCH = 500  # columns, for coordinates under a header with no usual names


class Header(NamedTuple):
    first_record: int  # the number of rows above the records
    names: list[str]  # all blank in a table that has no header
    certainty: int  # 2 if names mark it, 1 if coordinates follow it, 0 if it is only the widest


def find_header(head: list[list[Any]], options: Options) -> Header:
    rows = [
        ["" if cell is None else str(cell).strip() for cell in row] for row in head[:HEADER_ROWS]
    ]
    for number, names in enumerate(rows):
        if position_candidates(names, options.columns):
            return Header(number + 1, names, 2)
    filled = [len(row) - row.count("") for row in rows]
    for number, row in enumerate(rows):
        cells = row[:_WIDEST_SEARCH]
        if sum(map(looks_like_degrees, cells)) >= 2 or any(map(holds_position, cells)):
            above = max(range(number), key=filled.__getitem__, default=None)
            if above is not None and 2 * filled[above] > filled[number]:
                return Header(above + 1, rows[above], 1)
            return Header(number, [""] * len(row), 1)
    widest = max(range(len(rows)), key=filled.__getitem__, default=None)
    return Header(0, [], 0) if widest is None else Header(widest + 1, rows[widest], 0)


def read_table(rows: Iterable[list[Any]], header: Header, name: str = "") -> Records:
    width = len(header.names)
    columns = [_Growing() for _ in range(width)]
    numbers: list[int] = []
    faults = {}
    batch: list[list[Any]] = []
    for number, cells in _data_rows(rows, header):
        if len(cells) != width:
            if any(_trimmed(cell) is not None for cell in cells[width:]):
                faults[len(numbers)] = _too_many_cells(len(cells), width)
            cells = cells[:width] + [""] * (width - len(cells))
        numbers.append(number)
        batch.append(cells)
        if len(batch) == _BATCH_ROWS:
            if len(numbers) * width > MAX_TEXT_CELLS:  # short rows are filled up
                raise too_many_parts("cells", MAX_TEXT_CELLS)
            _move(batch, columns)
    _move(batch, columns)

    named = {}
    for unique, given, column in zip(_unique(header.names), header.names, columns, strict=True):
        values = column.values
        if given:
            named[unique] = Column(values)
        elif owners := [k for k, value in enumerate(values) if value is not None]:
            named[unique] = Column([values[k] for k in owners], owners)
    properties = Properties(len(numbers), named)
    return restored_table(
        Records(numbers, properties, name=name, header=header.names, faults=faults)
    )


class _Growing:
    """A column as it is read. Equal texts become one object, to save memory."""

    def __init__(self) -> None:
        self.values: list[Any] = []
        self._seen: dict[str, str | None] = {"": None}

    def extend(self, cells: tuple[Any, ...]) -> None:
        try:
            texts = list(map(str.strip, cells))
        except TypeError:  # a workbook's numbers
            self.values += map(_trimmed, cells)
            return
        if len(self._seen) > _REMEMBERED_TEXTS:
            self._seen = {"": None}
        self.values += map(self._seen.setdefault, texts, texts)


def _data_rows(rows: Iterable[list[Any]], header: Header) -> Iterator[tuple[int, list[Any]]]:
    """Each row's number and cells, but for blank rows and repeats of the header."""
    repeated = [name or None for name in header.names]
    doubtful_starts = (None, *repeated[:1])
    for number, row in islice(enumerate(rows, 1), header.first_record, None):
        if not row or _trimmed(row[0]) in doubtful_starts:
            cells = list(map(_trimmed, row))
            if cells == repeated or cells.count(None) == len(cells):
                continue
        yield number, row


def _trimmed(cell: Any) -> Any:
    return (cell.strip() or None) if type(cell) is str else cell


def _move(batch: list[list[Any]], columns: list[_Growing]) -> None:
    for column, cells in zip(columns, zip(*batch, strict=True), strict=False):
        column.extend(cells)
    batch.clear()


def _too_many_cells(count: int, width: int) -> BadValueError:
    message = (
        f"It has {count} cells, and the header {width}. Quote any cell with the separator in it."
    )
    return BadValueError("row", message)


def _unique(names: list[str]) -> list[str]:
    seen: Counter[str] = Counter()
    taken, unique = set(names), []
    for k, name in enumerate(names):
        seen[name] += 1
        if not name or seen[name] > 1:
            name = f"{name or 'column'}_{k + 1}"
            while name in taken:
                name += "_"
        unique.append(name)
    return unique
