"""The queries and answers of geocodings and of the address book."""

from datetime import datetime

from pydantic import BaseModel, Field

from app.api.schemas import Crs, Encoding, JobError, Name, NextCursor, PrecisionCounts, WaitQuery
from app.store.tables import Status
from solver import Fault, Notice
from solver.arrays import Json


class TableQuery(BaseModel, extra="forbid"):
    columns: str | None = Field(
        None,
        description="Such as address:Ship to,postcode:ZIP. It also takes street, house_number, "
        "address_2, city and country. Plain names need none.",
    )
    crs: Crs = None
    encoding: Encoding = None
    sheet: str | None = Field(None, description="The sheet or layer, if several have addresses.")


class GeocodingQuery(TableQuery, WaitQuery):
    name: Name | None = None
    streets_id: str | None = Field(None, description="An extract from POST /v1/streets.")


class GeocodingProgress(BaseModel):
    fraction: float


class Geocoding(BaseModel):
    id: str
    name: str | None
    status: Status
    progress: GeocodingProgress
    rows: int
    columns: dict[str, str] = Field(description="The column that each part is read from.")
    counts: PrecisionCounts | None = Field(None, description="Null until it has ended.")
    warnings: list[Notice]
    error: JobError | None = None
    created_at: datetime
    finished_at: datetime | None
    links: dict[str, str]

    @classmethod
    def of(cls, row: Json, root: str) -> "Geocoding":
        path = f"{root}/v1/geocodings/{row['id']}"
        links = {"self": path, "customers": f"{path}/customers.csv", "cancel": f"{path}/cancel"}
        own = {"links": links, "progress": {"fraction": row["progress"]}}
        return cls.model_validate(row | row["summary"] | own)


class GeocodingPage(BaseModel):
    items: list[Geocoding]
    next: NextCursor


class BookQuery(TableQuery):
    skip_invalid: bool = Field(False, description="Leaves bad rows out, and lists them.")


class BookChange(BaseModel):
    stored: int = Field(description="The distinct addresses of this file.")
    total: int = Field(description="Those in the book now.")
    skipped_rows: int
    skipped: list[Fault] = Field(description="Why, for the first 100.")


class OneAddress(BaseModel, extra="forbid"):
    """As addresses.csv has it. With no part at all, the whole book is meant."""

    address: str | None = None
    postcode: str | None = None
    city: str | None = None
    country: str | None = None
