"""Reads a table: finds its header and its positions, and makes a record of each row."""

from collections import Counter
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely.errors import ShapelyError

from solver.errors import Fault, InputError, refuse_field, shown
from solver.reading.cells import HEADER_ROWS, delimited_heads, delimited_rows, workbook_sheets
from solver.reading.columns import listed, position_candidates, property_columns
from solver.reading.decoding import too_many_parts
from solver.reading.options import MAX_PARTS, Options
from solver.reading.records import Roster
from solver.reading.values import BadValueError


class _Header(NamedTuple):
    row: int  # from 0
    names: list[str]
    choices: list[dict[str, str]]  # of the columns that hold the position


def read_delimited(text: str, options: Options) -> Roster:
    heads = dict(delimited_heads(text))
    found = {
        mark: header for mark, rows in heads.items() if (header := _find_header(rows, options))
    }
    if not found:
        raise _no_header(heads.values(), options)
    mark = max(found, key=lambda mark: len(found[mark].names))
    return _read_rows(delimited_rows(text, mark), found[mark], options)


def read_workbook(data: bytes, options: Options) -> Roster:
    sheets = workbook_sheets(data, options)
    found = {
        name: header for name, rows in sheets.items() if (header := _find_header(rows, options))
    }
    if not found:
        raise _no_header(sheets.values(), options)
    if len(found) > 1:
        message = (
            f"The sheets {listed(list(found))} all have positions. Set the option sheet to one."
        )
        refuse_field("ambiguous_file", "sheet", message)
    [(name, header)] = found.items()
    return _read_rows(sheets[name], header, options)


def _find_header(rows: list[list[Any]], options: Options) -> _Header | None:
    for number, row in enumerate(rows[:HEADER_ROWS]):
        names = [str(cell).strip() for cell in row]
        if choices := position_candidates(names, options.columns):
            return _Header(number, names, choices)
    return None


def _no_header(tables: Iterable[list[list[Any]]], options: Options) -> InputError:
    rows = (
        [str(cell).strip() for cell in row if cell != ""]
        for own in tables
        for row in own[:HEADER_ROWS]
    )
    widest = max(rows, key=len, default=[])
    if not widest:
        return InputError("invalid_file", "The file is empty. Send CSV, XLSX or GeoJSON.")
    wanted = "that the option columns names" if options.columns else "of coordinates"
    return InputError(
        "invalid_file",
        f"No header has the columns {wanted}; the likeliest has {listed(widest)}. Call them "
        "longitude and latitude, or set the option columns to longitude:X,latitude:Y.",
        columns=widest[:200],
    )


def _read_rows(rows: Iterable[list[Any]], header: _Header, options: Options) -> Roster:
    if len(header.choices) > 1:
        spelled = (
            ",".join(f"{axis}:{name}" for axis, name in each.items()) for each in header.choices[:6]
        )
        message = (
            "Several columns could be the position. Set the option columns to "
            f"{' or '.join(spelled)}."
        )
        raise InputError(
            "ambiguous_file", message, [Fault(field="columns", message=message)], header.names
        )
    [position] = header.choices
    roster = Roster(options, position | property_columns(header.names, options.columns))
    names, places = _unique(header.names), [header.names.index(name) for name in position.values()]
    # The downloads have the position. Projected numbers are kept as well, since they differ.
    kept = [(k, name) for k, name in enumerate(names) if options.crs or k not in places]
    unnamed = {name for name, given in zip(names, header.names, strict=True) if not given}
    for number, row in enumerate(rows):
        cells = [(cell.strip() or None) if isinstance(cell, str) else cell for cell in row]
        if (
            number <= header.row
            or cells.count(None) == len(cells)
            or (
                cells[0] == (header.names[0] or None)
                and [cell or "" for cell in cells] == header.names
            )
        ):
            continue
        if len(roster.customers) * len(names) > MAX_PARTS:  # short rows are filled up
            raise too_many_parts("cells")
        cells += [None] * (len(names) - len(cells))
        properties = {
            name: cells[k] for k, name in kept if cells[k] is not None or name not in unnamed
        }
        try:
            if len(cells) > len(names) and any(cell is not None for cell in cells[len(names) :]):
                message = (
                    f"It has {len(cells)} cells, and the header {len(names)}. Quote any cell with "
                    "the separator in it."
                )
                raise BadValueError("row", message)
            geometry: Any = _geometry([cells[k] for k in places])
        except BadValueError as error:
            geometry = error
        if (
            roster.decimal_mark is None
            and len(places) == 2
            and isinstance(text := cells[places[0]], str)
        ):
            roster.decimal_mark = "." if "." in text else "," if "," in text else None
        roster.add(number + 1, None, geometry, properties)
    return roster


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


def _geometry(cells: list[Any]) -> dict[str, Any] | None:
    if cells.count(None) == len(cells):
        return None
    if len(cells) == 2:
        return {"type": "Point", "coordinates": cells}
    text = str(cells[0]).rpartition(";")[2]  # PostGIS writes SRID=4326; before it
    try:
        if "COLLECTION" not in text.upper():  # which GEOS nests without limit
            with np.errstate(all="ignore"):
                return dict(shapely.from_wkt(text).__geo_interface__)
    except (ShapelyError, ValueError, NotImplementedError):
        pass
    raise BadValueError("geometry", f"Give WKT such as POINT (-46.6 -23.5), not {shown(cells[0])}.")
