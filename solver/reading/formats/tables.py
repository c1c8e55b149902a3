"""Makes records of rows of cells: finds the header, and turns the rows under it into columns."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from solver.properties import Column, Properties
from solver.reading.advice.axes import holds_position, looks_like_degrees
from solver.reading.columns import position_candidates
from solver.reading.decoding import too_many_parts
from solver.reading.formats.own_downloads import restored_table
from solver.reading.options import MAX_TEXT_CELLS, Options
from solver.reading.records import Records
from solver.reading.values import BadValueError

HEADER_ROWS = 50  # the header is among these
_BATCH_ROWS = 2000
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
    columns: list[list[Any]] = [[] for _ in range(width)]
    numbers: list[int] = []
    faults = {}
    batch: list[list[Any]] = []
    for number, cells in data_rows(rows, header):
        if len(cells) != width:
            if any(cell is not None for cell in cells[width:]):
                faults[len(numbers)] = _too_many_cells(len(cells), width)
            cells = cells[:width] + [None] * (width - len(cells))
        numbers.append(number)
        batch.append(cells)
        if len(numbers) * width > MAX_TEXT_CELLS:  # short rows are filled up
            raise too_many_parts("cells", MAX_TEXT_CELLS)
        if len(batch) == _BATCH_ROWS:
            _move(batch, columns)
    _move(batch, columns)

    named = {}
    for unique, given, values in zip(_unique(header.names), header.names, columns, strict=True):
        if given:
            named[unique] = Column(values)
        elif owners := [k for k, value in enumerate(values) if value is not None]:
            named[unique] = Column([values[k] for k in owners], owners)
    properties = Properties(len(numbers), named)
    return restored_table(
        Records(numbers, properties, name=name, header=header.names, faults=faults)
    )


def data_rows(rows: Iterable[list[Any]], header: Header) -> Iterator[tuple[int, list[Any]]]:
    """Each row's number and trimmed cells, but for blank rows and repeats of the header."""
    repeated = [name or None for name in header.names]
    for number, row in enumerate(rows, 1):
        cells = [(cell.strip() or None) if type(cell) is str else cell for cell in row]
        if number > header.first_record and cells != repeated and cells.count(None) < len(cells):
            yield number, cells


def _move(batch: list[list[Any]], columns: list[list[Any]]) -> None:
    """Empties the batch into the columns. Equal texts become one object, to save memory."""
    for column, cells in zip(columns, zip(*batch, strict=True), strict=False):
        first: dict[str, str] = {}
        column += [first.setdefault(cell, cell) if type(cell) is str else cell for cell in cells]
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
