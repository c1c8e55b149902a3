"""What a caller can say about a file, where the file itself does not."""

import codecs
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from solver.arrays import Json
from solver.errors import refuse_field, shown
from solver.instance import Depot
from solver.reading.addresses.geocoder import Geocoder

DateOrder = Literal["day_first", "month_first"]
Position = tuple[float, float]

# The properties that are read. Any letter case and spacing will do for them.
KNOWN = (
    "id",
    "role",
    "deliveries",
    "pickups",
    "service_minutes",
    "service_seconds",
    "service_hours",
    "load",
    "day",
    "speed_kmh",
    "oneway",
)
POSITIONS = ("longitude", "latitude", "wkt", "lat_lon", "lon_lat")
ADDRESSES = ("address", "address_2", "street", "house_number", "postcode", "city", "country")
# Those that are read only where the option columns names them.
ON_REQUEST = ("service_seconds", "service_hours")
SERVICE = frozenset({"service_minutes", *ON_REQUEST})  # in any unit
PLAIN_OPTIONS = ("crs", "skip_invalid", "encoding", "date_order", "sheet", "depot_rows", "join")
UNIT_ID = "unit_id"  # in a file of units

# Also the limit after gzip. A million customers take 70 MB as CSV, and a 5,000-node matrix 150 MB.
MAX_FILE_BYTES = 256 * 2**20
MAX_CUSTOMERS = 2_000_000
# Cells of a workbook, or lists and objects of JSON. Each takes far more memory than its bytes.
MAX_PARTS = 10_000_000
# Text tables are read row by row, and their repeated values are held once.
MAX_TEXT_CELLS = 40_000_000


@dataclass(frozen=True)
class Options:
    depots: tuple[Depot, ...] = ()  # with a blank id where the caller gave none
    crs: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    skip_invalid: bool = False
    encoding: str | None = None
    date_order: DateOrder | None = None
    sheet: str | None = None
    depot_rows: str | None = None
    max_bytes: int = MAX_FILE_BYTES
    max_customers: int = MAX_CUSTOMERS
    join: str | None = None
    geocoder: Geocoder | None = None

    @property
    def given(self) -> Json:
        """The `PLAIN_OPTIONS` that are set."""
        return {name: getattr(self, name) for name in PLAIN_OPTIONS if getattr(self, name)}

    def __post_init__(self) -> None:
        for name in self.columns.keys() - {*KNOWN, *POSITIONS, *ADDRESSES, UNIT_ID}:
            names = ", ".join(POSITIONS + KNOWN + ADDRESSES)
            message = f"{shown(name)} is nothing that is read. Use {names}."
            refuse_field("invalid_parameters", "columns", message)
        if ("longitude" in self.columns) != ("latitude" in self.columns):
            refuse_field("invalid_parameters", "columns", "Name both longitude and latitude.")
        if len(self.columns.keys() & (set(POSITIONS) - {"latitude"})) > 1:
            refuse_field("invalid_parameters", "columns", "Name one position, not several.")
        if len(self.columns.keys() & SERVICE) > 1:
            message = "Name service_minutes, service_seconds or service_hours, not several."
            refuse_field("invalid_parameters", "columns", message)
        try:
            " ".encode(codecs.lookup(self.encoding or "utf-8").name)
        except (LookupError, ValueError):
            message = f"{shown(self.encoding)} is no encoding. Give one such as cp1252 or gbk."
            refuse_field("invalid_parameters", "encoding", message)


def read_columns(text: str) -> dict[str, str]:
    """From `longitude:X,latitude:Y`. A column's name may have a comma in it."""
    pairs = [part.partition(":") for part in re.split(r",(?=\s*\w+\s*:)", text)]
    if not all(column.strip() for *_, column in pairs):
        refuse_field("invalid_parameters", "columns", "Write it as longitude:X,latitude:Y.")
    return {name.strip().lower(): column.strip() for name, _, column in pairs}
