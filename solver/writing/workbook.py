"""Writes columns as XLSX, with numbers and dates in cells that a spreadsheet can sum and sort."""

import io
import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import date, datetime
from typing import Any

from solver.errors import InputError, shown
from solver.properties import Column

_EXACT_IN_EXCEL = 10**15
_MOST_ROWS, _MOST_COLUMNS, _MOST_CHARACTERS = 1_048_576, 16_384, 32_767
# No leading zero, plus sign or exponent, and no more digits than Excel keeps.
_PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d{0,10})([.,]\d+)?", re.ASCII)
_ISO = re.compile(r"(19|2\d)\d\d-\d\d-\d\d([T ]\d\d:\d\d(:\d\d)?)?", re.ASCII)
_DATE_ALONE = re.compile(r"[^:]*\d[-/. ][^:]*")


def typed(values: list[Any]) -> list[Any]:
    """Text becomes numbers or dates only if all of the column's can, so postcodes stay text."""
    texts = {value for value in values if isinstance(value, str)}
    if texts and all(map(_PLAIN_NUMBER.fullmatch, texts)):
        number = {text: float(text.replace(",", ".")) for text in texts}
        # A route may be called 1.10 beside 1.1, and 1,200 may be over a thousand.
        if len(set(number.values())) == len(texts) and not any(
            text[-4:-3] == "," for text in texts
        ):
            return [number.get(value, value) for value in values]
    if texts and all(map(_ISO.fullmatch, texts)):
        with suppress(ValueError):
            moment = {text: _moment(text) for text in texts}
            return [moment.get(value, value) for value in values]
    return values


def real_days(labels: list[Any], days: list[str]) -> list[Any]:
    """A date such as 1/2/26 is written as it was understood. A timestamp keeps its time."""
    return [
        day
        if _ISO.fullmatch(day) and _DATE_ALONE.fullmatch(str(label)) and not _is_number(label)
        else label
        for label, day in zip(labels, days, strict=True)
    ]


def workbook_bytes(sheets: Mapping[str, Mapping[str, Column]]) -> bytes:
    import xlsxwriter

    for title, columns in sheets.items():
        _check_size(title, columns)
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True}) as workbook:
        formats = {
            date: workbook.add_format({"num_format": "yyyy-mm-dd"}),
            datetime: workbook.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"}),
        }
        for title, columns in sheets.items():
            sheet = workbook.add_worksheet(title)
            sheet.freeze_panes(1, 0)
            sheet.set_row(0, None, workbook.add_format({"bold": True}))
            sheet.set_column(0, 30, 18)
            for place, (name, (values, rows)) in enumerate(columns.items()):
                _write(sheet, 0, place, name, formats)
                for k, value in zip(rows or range(len(values)), values, strict=True):
                    _write(sheet, k + 1, place, value, formats)
    return data.getvalue()


def _check_size(title: str, columns: Mapping[str, Column]) -> None:
    """Before any work, since XlsxWriter would leave out or cut short what does not fit."""

    def check(count: int, most: int, what: str, where: str = "The") -> None:
        if count > most:
            message = (
                f"{where} sheet {shown(title)} has {count:,} {what}, and Excel takes {most:,}. "
                "Use assignments.csv."
            )
            raise InputError("too_large", message)

    check(len(columns), _MOST_COLUMNS, "columns")
    for name, (values, rows) in columns.items():
        check(1 + (max(rows) + 1 if rows else len(values)), _MOST_ROWS, "rows")
        check(len(name), _MOST_CHARACTERS, "characters", "A heading of the")
        for k, value in zip(rows or range(len(values)), values, strict=True):
            if isinstance(value, str) and len(value) > _MOST_CHARACTERS:
                where = f"Row {k + 2:,}, column {shown(name)}, of the"
                check(len(value), _MOST_CHARACTERS, "characters", where)


def _is_number(label: Any) -> bool:
    return bool(_PLAIN_NUMBER.fullmatch(str(label)))


def _moment(text: str) -> date:
    return date.fromisoformat(text) if ":" not in text else datetime.fromisoformat(text)


def _write(
    sheet: Any, row: int, column: int, value: Any, formats: Mapping[type[date], Any]
) -> None:
    if value is None or value != value:
        return
    if isinstance(value, date):
        sheet.write_datetime(row, column, value, formats[type(value)])
    elif isinstance(value, str) or abs(value) >= _EXACT_IN_EXCEL:
        sheet.write_string(row, column, str(value))
    else:
        sheet.write_number(row, column, value)
