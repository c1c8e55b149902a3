"""The cells of CSV, TSV and XLSX files."""

import csv
import io
import re
import zipfile
from collections.abc import Iterator
from datetime import date, datetime, time
from itertools import islice
from typing import Any

from solver.errors import InputError, refuse_field, shown
from solver.reading.columns import listed
from solver.reading.decoding import too_large, too_many_parts
from solver.reading.options import MAX_PARTS, Options

Rows = Iterator[list[Any]]

HEADER_ROWS = 50  # the header is among these
_DELIMITERS = ",;\t|"
_CELL = re.compile(rb"""\sr\s*=\s*["']([^"'<>]*)["']""")
_CELL_NAME = re.compile(rb"([A-Za-z]{0,3})([0-9]{1,7})")


def delimited_heads(text: str) -> Iterator[tuple[str, list[list[str]]]]:
    """The first rows as each delimiter splits them."""
    for delimiter in _DELIMITERS:
        rows = csv.reader(io.StringIO(text[:100_000], newline=""), delimiter=delimiter)
        yield delimiter, list(islice(rows, HEADER_ROWS))


def delimited_rows(text: str, delimiter: str) -> Rows:
    """Raises an error for a stray quote, which would swallow the rows after it."""
    if text.count(delimiter) + max(text.count("\n"), text.count("\r")) > MAX_PARTS:
        raise too_many_parts("cells")
    mark = re.escape(delimiter)
    if '" ' in text:  # spaces after a quoted cell are padding
        text = re.sub(rf'(?<![^{mark}\r\n])( *"(?:[^"]|"")*+") *', r"\1", text)
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=True
    )
    line = 0
    try:
        for row in reader:
            line = reader.line_num
            yield row
    except csv.Error as error:
        message = f"The row at line {line + 1} cannot be read ({error}). Mend the quotes in it."
        raise InputError("invalid_file", message) from None


def workbook_sheets(data: bytes, options: Options) -> dict[str, list[list[Any]]]:
    from python_calamine import CalamineWorkbook

    try:
        _check_size(data, options.max_bytes)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = workbook.sheet_names
        if options.sheet is not None and options.sheet not in names:
            message = f"There is no sheet {shown(options.sheet)}. There are: {listed(names)}."
            refuse_field("invalid_parameters", "sheet", message)
        sheets = {
            name: workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for name in names
            if options.sheet in (None, name)
        }
    except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException:  # the reader's panics are no Exception
        message = (
            "This is a zip file, but no XLSX workbook that can be read. Send CSV, XLSX or GeoJSON."
        )
        raise InputError("invalid_file", message) from None
    return {name: [list(map(_plain, row)) for row in rows] for name, rows in sheets.items()}


def _check_size(data: bytes, max_bytes: int) -> None:
    """The reader holds every cell up to the farthest, so one stray cell can take gigabytes."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        archive.getinfo("xl/workbook.xml")
        if sum(member.file_size for member in archive.infolist()) > max_bytes:
            raise too_large(max_bytes)
        cells = 0
        for member in archive.infolist():
            content = archive.read(member)
            if b"sheetData" in content:
                names = [_CELL_NAME.fullmatch(name) for name in set(_CELL.findall(content))]
                width = max((_column(name[1]) if name else MAX_PARTS for name in names), default=0)
                cells += width * max((int(name[2]) if name else 2 for name in names), default=0)
    if cells > MAX_PARTS:
        raise too_many_parts("cells")


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**k for k, letter in enumerate(reversed(letters.upper())))


def _plain(cell: Any) -> Any:
    """A value that JSON can hold."""
    if isinstance(cell, float):
        return int(cell) if cell.is_integer() and abs(cell) < 2**53 else cell
    if isinstance(cell, datetime) and cell.time() == time():
        cell = cell.date()
    if isinstance(cell, date | time):
        return cell.isoformat()
    return cell if isinstance(cell, str | int) else str(cell)
