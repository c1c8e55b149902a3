"""`read_instance`: tells a file's format from its bytes, and reads it."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from solver.errors import InputError
from solver.instance import Instance
from solver.reading.assembly import assemble
from solver.reading.decoding import decoded, parse_json, unpacked
from solver.reading.depots import DepotOption, read_depot_option
from solver.reading.geojson import read_features
from solver.reading.options import MAX_CUSTOMERS, MAX_FILE_BYTES, DateOrder, Options, read_columns
from solver.reading.tables import read_delimited, read_workbook

_JSON = re.compile(r"[\s\x1e]*(\{|\[\s*[\[{\]])")
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def read_instance(
    source: Mapping[str, Any] | bytes | str | Path,
    *,
    depot: DepotOption | None = None,
    crs: str | None = None,
    columns: Mapping[str, str] | str | None = None,
    skip_invalid: bool = False,
    encoding: str | None = None,
    date_order: DateOrder | None = None,
    sheet: str | None = None,
    streets: bytes | str | Path | None = None,
    max_bytes: int = MAX_FILE_BYTES,
    max_customers: int = MAX_CUSTOMERS,
) -> Instance:
    """Reads GeoJSON, CSV, TSV or XLSX: a file's path, its bytes, or a parsed FeatureCollection.

    The options are those of docs/instances.md. `streets` is an OSM extract. Raises `InputError`,
    naming each bad record.
    """
    columns = read_columns(columns) if isinstance(columns, str) else columns or {}
    depots = read_depot_option(depot)
    options = Options(
        depots, crs, columns, skip_invalid, encoding, date_order, sheet, max_bytes, max_customers
    )
    osm = Path(streets).read_bytes() if isinstance(streets, str | Path) else streets
    if not isinstance(source, bytes | str | Path):
        return assemble(read_features(source, options), osm, [])
    data = unpacked(source if isinstance(source, bytes) else Path(source).read_bytes(), max_bytes)
    if data.startswith(b"PK\x03\x04"):
        return assemble(read_workbook(data, options), osm, [])
    if data.startswith(_OLD_EXCEL):
        raise InputError(
            "invalid_file", "This is an old or a locked Excel file. Save it as plain XLSX."
        )
    text, warnings = decoded(data, encoding)
    roster = (
        read_features(parse_json(text), options)
        if _JSON.match(text)
        else read_delimited(text, options)
    )
    return assemble(roster, osm, warnings)


def read_collection(document: Any, max_customers: int) -> Instance:
    """For a value from a request, which must never be taken for a path."""
    return assemble(read_features(document, Options(max_customers=max_customers)), None, [])
