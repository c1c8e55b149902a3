"""The bodies and queries of the API."""

from datetime import datetime
from typing import Annotated, Any, Literal

import orjson
from pydantic import AfterValidator, BaseModel, Field, SkipValidation

from app.store.leniency import as_stored
from app.store.tables import Status
from solver import Fault, Notice, Parameters, Progress
from solver.arrays import Json
from solver.errors import Suggestion
from solver.models.catalogue import Metrics
from solver.reading.options import DateOrder
from solver.writing.downloads import DOWNLOADS

Name = Annotated[str, Field(max_length=200, pattern=r"^[^\x00-\x1f]*$")]
Crs = Annotated[str | None, Field(description="Of projected coordinates, such as EPSG:32631.")]
Encoding = Annotated[str | None, Field(description="Of text that is not Unicode, such as cp1250.")]
NextCursor = Annotated[str | None, Field(description="The next page's cursor; null on the last.")]


_MAX_METADATA_BYTES = 8192
_MAX_METADATA_DEPTH = 32


def _depth(value: Any) -> int:
    if not isinstance(value, dict | list):
        return 0
    return 1 + max(map(_depth, value.values() if isinstance(value, dict) else value), default=0)


def _small(metadata: Json) -> Json:
    try:
        text = orjson.dumps(metadata)
    except orjson.JSONEncodeError as error:
        raise ValueError(f"This cannot be kept as JSON ({error})") from None
    if len(text) > _MAX_METADATA_BYTES or _depth(metadata) > _MAX_METADATA_DEPTH:
        raise ValueError(
            f"Keep it to {_MAX_METADATA_BYTES:,} bytes of JSON, {_MAX_METADATA_DEPTH} levels deep"
        )
    if orjson.loads(text) != metadata:
        raise ValueError("JSON has no NaN or Infinity. Leave them out")
    return metadata


Metadata = Annotated[
    dict[str, Any],
    AfterValidator(_small),
    Field(description=f"The caller's own, given back. Up to {_MAX_METADATA_BYTES:,} bytes."),
]


class Feature(BaseModel):
    type: Literal["Feature"]
    id: str | float | None = None
    geometry: dict[str, Any]
    properties: dict[str, Any] | None = None


class FeatureCollection(BaseModel):
    """GeoJSON, in longitude and latitude."""

    type: Literal["FeatureCollection"]
    features: list[Feature]


class InstanceDocument(FeatureCollection):
    """A Point for each customer, and one for each depot, whose property `role` is `depot`."""

    travel_minutes: list[list[float]] | None = Field(
        None, description="A square matrix: the depots first, then the customers in order."
    )
    edges: list[list[str | float]] | None = Field(
        None, description="[id, id] or [id, id, km] for each pair of neighbours."
    )


class JobRequest(BaseModel, extra="forbid"):
    """Give `instance` or `instance_id`."""

    # The solver checks these two, and names each bad record.
    instance: SkipValidation[InstanceDocument | None] = None
    parameters: SkipValidation[Parameters]
    instance_id: str | None = None
    name: Name | None = None
    metadata: Metadata | None = None


class JobChanges(BaseModel, extra="forbid"):
    """A field that is left out stays as it is, and null clears it."""

    name: Name | None = None
    metadata: Metadata | None = None


class PlanRequest(BaseModel, extra="forbid"):
    job_id: str = Field(description="A job that has ended with a plan.")


_Value = (
    Annotated[bool, Field(strict=True)]
    | Annotated[int, Field(strict=True, gt=-(2**53), lt=2**53)]
    | Annotated[float, Field(strict=True, allow_inf_nan=False)]
    | Annotated[str, Field(max_length=1000)]
    | None
)


class CopyRequest(BaseModel, extra="forbid"):
    # Millions of bad values would each make several errors.
    properties: dict[Name, Annotated[list[_Value], Field(fail_fast=True)]] = Field(
        max_length=20, description="For each property to set: its values, in the customers' order."
    )


class PageQuery(BaseModel, extra="forbid"):
    limit: int = Field(50, ge=1, le=500)
    cursor: str | None = Field(None, pattern=r"^[0-9]{1,18}$", description="A page's `next`.")


class JobQuery(PageQuery):
    status: Status | None = None
    instance_id: str | None = None


class WaitQuery(BaseModel, extra="forbid"):
    wait: float = Field(
        0,
        ge=0,
        le=3600,
        description="Holds the answer until the job ends, up to this many seconds.",
    )


class UploadQuery(BaseModel, extra="forbid"):
    name: Name | None = None
    depot: str | None = Field(
        None,
        description="longitude,latitude or ID:longitude,latitude, with ; between several; with "
        "geocode also an address. Replaces the file's depots.",
    )
    crs: Crs = None
    columns: str | None = Field(
        None, description="Such as longitude:X,latitude:Y,deliveries:Parcels."
    )
    skip_invalid: bool = Field(
        False, description="Drops bad customers, and lists them in `skipped`."
    )
    encoding: Encoding = None
    date_order: DateOrder | None = Field(None, description="Settles dates such as 01/02/2026.")
    sheet: str | None = Field(None, description="The sheet or layer, if several have positions.")
    depot_rows: str | None = Field(
        None, description="Such as type:warehouse: the rows with that value there are depots."
    )
    accept_suggestions: bool = Field(False, description="Applies all that would be suggested.")
    streets_id: str | None = Field(None, description="A network from POST /v1/streets.")
    join: str | None = Field(None, description="The sheet that has the positions of the orders.")
    geocode: bool = Field(
        False,
        description="Places the rows that have no position by their address: from the address "
        "book, the streets' extract, or the unit of their postcode.",
    )


class PrecisionCounts(BaseModel):
    """Rows, by how exactly they are placed."""

    given: int = Field(description="They came with a position.")
    house: int
    street: int
    postcode: int
    town: int
    none: int


class StoredDepot(BaseModel):
    id: str | None = Field(description="Null for an instance that version 0.1.0 stored.")
    position: list[float] = Field(description="Longitude, latitude.")


class Totals(BaseModel):
    """Over all days."""

    deliveries: float
    pickups: float
    service_minutes: float = Field(description="Only those that customers state.")


class StoredInstance(BaseModel):
    id: str
    name: str | None
    customers: int
    stops: int = Field(description="Customers at the same coordinates are one stop.")
    days: int = Field(description="1 where no customer has a day.")
    day_labels: list[str]
    bbox: list[float] = Field(description="West, south, east, north.")
    depot: list[float] = Field(description="Longitude, latitude of the first depot.")
    depots: list[StoredDepot]
    units: int = Field(0, description="The polygons whose customers stay together.")
    totals: Totals | None = Field(
        None, description="Null for an instance that version 0.1.0 stored."
    )
    counts: PrecisionCounts | None = Field(None, description="Null unless it was geocoded.")
    suggestions: list[Suggestion] = Field([], description="Options that may read the file better.")
    properties: list[str] = Field(description="The names of the customers' properties.")
    columns: dict[str, str] = Field(description="The column that each thing was read from.")
    skipped: list[Fault] = Field(description="Why skip_invalid dropped each record that it did.")
    warnings: list[Notice]
    created_at: datetime

    @classmethod
    def of(cls, row: Json) -> "StoredInstance":
        summary = row["summary"]
        only_depot = {"id": None, "position": summary.get("depot")}
        return as_stored(cls, row | {"depots": [only_depot]} | summary)


class InstancePage(BaseModel):
    items: list[StoredInstance]
    next: NextCursor


class JobError(BaseModel):
    code: str
    detail: str
    errors: list[Fault] = []


class Job(BaseModel):
    id: str
    instance_id: str
    name: str | None
    metadata: dict[str, Any] | None = None
    status: Status
    parameters: Parameters = Field(description="With the defaults filled in.")
    progress: Progress
    feasible: bool | None = Field(description="Of the best plan so far; null before the first.")
    metrics: Metrics | None
    warnings: list[Notice]
    error: JobError | None
    attempts: int = Field(description="How often a worker has started the job.")
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None
    links: dict[str, str]

    @classmethod
    def of(cls, row: Json, root: str) -> "Job":
        """`root` is the path that the service has behind a proxy."""
        path = f"{root}/v1/jobs/{row['id']}"
        links = {"self": path, "instance": f"{root}/v1/instances/{row['instance_id']}"}
        for name in DOWNLOADS:  # districts, then districts_kml
            stem = name.partition(".")[0]
            links[name.replace(".", "_") if stem in links else stem] = f"{path}/{name}"
        links["vroom"] = f"{path}/vroom.json"
        links |= {name: f"{path}/{name}" for name in ("result", "events", "cancel")}
        return as_stored(cls, row | {"links": links})


class JobEnded(BaseModel):
    """What a webhook is sent, signed as Standard Webhooks says."""

    type: Literal["job.ended"] = "job.ended"
    timestamp: datetime = Field(description="When the job ended. It is the same in every try.")
    data: Job


class JobPage(BaseModel):
    items: list[Job]
    next: NextCursor


class Health(BaseModel):
    status: Literal["ok"] = "ok"
    version: str
