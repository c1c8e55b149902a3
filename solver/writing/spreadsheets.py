"""The assignments as CSV and as XLSX."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from typing import Any

import orjson

from solver.errors import InputError
from solver.instance import Instance
from solver.plan import Plan
from solver.result import Solution

_NUMBER_OR_PHONE = re.compile(r"[+-][\d .,()eE+-]*")
_EXACT_IN_EXCEL = 10**15


def assignments_csv(instance: Instance, solution: Solution) -> bytes:
    """With a byte-order mark, without which Excel misreads UTF-8."""
    text = io.StringIO()
    csv.writer(text).writerows(
        map(never_a_formula, row) for row in _assignments(instance, solution)
    )
    return text.getvalue().encode("utf-8-sig")


def assignments_xlsx(instance: Instance, solution: Solution) -> bytes:
    """A sheet of customers and one of districts. Text stays text, with its leading zeros."""
    import xlsxwriter

    districts = [row.flat() for row in solution.result.districts]
    sheets = {
        "Assignments": _assignments(instance, solution),
        "Districts": iter([list(districts[0]), *(list(row.values()) for row in districts)]),
    }
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True}) as workbook:
        for name, rows in sheets.items():
            sheet = workbook.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            sheet.set_row(0, None, workbook.add_format({"bold": True}))
            sheet.set_column(0, 30, 16)
            for number, row in enumerate(rows):
                if any(_write(sheet, number, column, value) for column, value in enumerate(row)):
                    message = (
                        f"Row {number + 1} passes Excel's limits on size. Download assignments.csv."
                    )
                    raise InputError("too_large", message)
    return data.getvalue()


def plan_columns(plan: Plan) -> dict[str, Sequence[Any]]:
    """What the downloads say of each customer."""
    assignments = plan.assignments
    if plan.previous is None:
        return {"district": assignments}
    moved = [old not in (None, new) for old, new in zip(plan.previous, assignments, strict=True)]
    return {"district": assignments, "previous_district": plan.previous, "moved": moved}


def output_names(instance: Instance, taken: Sequence[str]) -> dict[str, str]:
    """A column for each property. GIS tools compare column names without case."""
    names = instance.property_names
    used = {name.lower() for name in (*names, *taken)}
    renamed = {}
    for name in names:
        renamed[name] = name
        if name.lower() in taken:
            while renamed[name].lower() in used:
                renamed[name] = f"input_{renamed[name]}"
            used.add(renamed[name].lower())
    return renamed


def _assignments(instance: Instance, solution: Solution) -> Iterator[list[Any]]:
    longitude, latitude = instance.lonlat.T.tolist()
    added = {
        "id": instance.ids,
        **plan_columns(solution.plan),
        "longitude": longitude,
        "latitude": latitude,
    }
    renamed = output_names(instance, taken=list(added))
    pairs = zip(instance.ids, instance.properties, strict=True)
    if all(own.get("id") is None or str(own["id"]) == name for name, own in pairs):
        renamed.pop("id", None)
    yield [*added, *renamed.values()]
    for own, *values in zip(instance.properties, *added.values(), strict=True):
        values += map(own.get, renamed)
        yield [
            orjson.dumps(each).decode() if isinstance(each, bool | dict | list) else each
            for each in values
        ]


def never_a_formula(value: Any) -> Any:
    if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r")):
        return value if _NUMBER_OR_PHONE.fullmatch(value) else f"'{value}"
    return value


def _write(sheet: Any, row: int, column: int, value: Any) -> int:
    """Returns 0 if the value fitted."""
    if value is None or value != value:
        return 0
    if isinstance(value, str) or abs(value) >= _EXACT_IN_EXCEL:
        return sheet.write_string(row, column, str(value))
    return sheet.write_number(row, column, value)
