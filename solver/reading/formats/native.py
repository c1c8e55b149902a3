"""The readers that a damaged file can crash or hang. `sandbox` runs this file as a program.

    python native.py FORMAT PATH MEMORY_BYTES SECONDS

It prints JSON. It imports nothing of the package, so that it starts quickly.
"""

import io
import sqlite3
import sys
import warnings
from contextlib import closing, suppress
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any

import orjson

Json = dict[str, Any]

_LARGEST_EXACT = 2**53


def calamine_sheets(data: bytes) -> list[Json]:
    """Of XLSX or ODS. `merged` has the first row, last row and first column of each range."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = []
    for facts in workbook.sheets_metadata:
        if facts.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = workbook.get_sheet_by_name(facts.name)
        rows = sheet.to_python(skip_empty_area=False)
        ranges = sheet.merged_cell_ranges or []
        sheets.append(
            {
                "name": facts.name,
                "hidden": facts.visible != SheetVisibleEnum.Visible,
                "rows": [[_plain(cell) for cell in row] for row in rows],
                "merged": [(first[0], last[0], first[1]) for first, last in ranges],
            }
        )
    return sheets


def xls_sheets(data: bytes) -> list[Json]:
    """Calamine would give an error cell as a blank one."""
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#N/A")
        if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 1:
            return _plain(timedelta(seconds=round(cell.value * 86_400)))
        if cell.ctype == xlrd.XL_CELL_DATE:
            with suppress(OverflowError, ValueError):
                return _plain(xlrd.xldate_as_datetime(cell.value, book.datemode))
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else _plain(cell.value)

    return [
        {
            "name": sheet.name,
            "hidden": sheet.visibility != 0,
            "rows": [[value(cell) for cell in row] for row in sheet.get_rows()],
            "merged": [(top, below - 1, left) for top, below, left, _ in sheet.merged_cells],
        }
        for sheet in book.sheets()
    ]


def gdal_layers(path: Path) -> list[Json]:
    systems = _disarm_geopackage(path) if path.suffix == ".gpkg" else {}
    pyogrio = _pyogrio()
    layers = []
    for number, (name, _) in enumerate(pyogrio.list_layers(path)):
        facts, _, shapes, fields = pyogrio.raw.read(
            path, layer=number, force_2d=True, datetime_as_string=True
        )
        kinds = zip(facts["fields"], facts["dtypes"], fields, strict=True)
        layers.append(
            {
                "name": name,
                "crs": systems.get(name),
                "wkb": None if shapes is None else [shape and shape.hex() for shape in shapes],
                "columns": {
                    field: [_field_value(value, kind) for value in values.tolist()]
                    for field, kind, values in kinds
                },
            }
        )
    return layers


def _pyogrio() -> Any:
    for optional in ("geopandas", "pandas", "pyarrow", "pyproj", "shapely"):
        sys.modules[optional] = None  # type: ignore[assignment]  # each would take time to load
    import pyogrio

    return pyogrio


def _disarm_geopackage(path: Path) -> dict[str, str]:
    """Leaves only plain tables in this copy, and returns each one's coordinate system.

    A view, a trigger, a virtual table or a system's definition could make GDAL open other files.
    """
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        database.executescript(
            """PRAGMA writable_schema = ON;
            DELETE FROM sqlite_master WHERE lower(type) NOT IN ('table', 'index')
                OR (sql IS NOT NULL AND NOT rootpage > 0)
                OR (sql NOT LIKE 'CREATE TABLE%' AND sql NOT LIKE 'CREATE INDEX%'
                    AND sql NOT LIKE 'CREATE UNIQUE INDEX%')"""
        )
    systems = {}
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        for table, authority, code, definition in database.execute(
            """SELECT table_name, organization, organization_coordsys_id, definition
            FROM gpkg_geometry_columns JOIN gpkg_spatial_ref_sys USING (srs_id)"""
        ):
            if authority.upper() in ("EPSG", "ESRI"):
                systems[table] = f"{authority.upper()}:{code}"
            elif definition.startswith(("PROJ", "GEOG", "COMP")):
                systems[table] = definition
        database.executescript(
            "DELETE FROM gpkg_spatial_ref_sys; DROP TABLE IF EXISTS gpkg_extensions"
        )
    return systems


def _field_value(value: Any, kind: str) -> Any:
    """Whole numbers and truth values arrive as floats if any is missing."""
    if value is None or value != value:
        return None
    if kind == "bool":
        return bool(value)
    if isinstance(value, bytes):
        return value.hex()
    return _plain(value.tolist() if hasattr(value, "tolist") else value)


def _plain(cell: Any) -> Any:
    """A value that JSON can hold."""
    if isinstance(cell, float):
        return int(cell) if cell.is_integer() and abs(cell) < _LARGEST_EXACT else cell
    if isinstance(cell, str | int | list):
        return cell
    if isinstance(cell, datetime) and cell.time() == time():
        cell = cell.date()
    return cell.isoformat() if isinstance(cell, date | time) else str(cell)


def main(kind: str, name: str, memory_bytes: str, seconds: str) -> None:
    with suppress(ImportError, ValueError, OSError):  # only Linux keeps all these limits
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_CPU, (int(seconds), int(seconds)))
        resource.setrlimit(resource.RLIMIT_DATA, (int(memory_bytes), int(memory_bytes)))
    warnings.simplefilter("ignore")
    found: Any
    if kind == "drivers":
        found = list(_pyogrio().list_drivers())
    elif kind == "gdal":
        found = gdal_layers(Path(name))
    else:
        found = (xls_sheets if kind == "xls" else calamine_sheets)(Path(name).read_bytes())
    sys.stdout.buffer.write(orjson.dumps(found))


if __name__ == "__main__":
    main(*sys.argv[1:])
