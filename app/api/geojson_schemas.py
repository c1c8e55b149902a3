"""What the GeoJSON downloads hold. These only describe them; the solver writes the files."""

from typing import Annotated, Literal

from pydantic import BaseModel, Field

from app.api.schemas import Feature
from solver.models.catalogue import DistrictRow

Position = Annotated[list[float], Field(description="Longitude, latitude.")]


class Point(BaseModel):
    type: Literal["Point"]
    coordinates: Position


class LineString(BaseModel):
    type: Literal["LineString"]
    coordinates: list[Position]


class MultiLineString(BaseModel):
    type: Literal["MultiLineString"]
    coordinates: list[list[Position]]


class Polygon(BaseModel):
    type: Literal["Polygon"]
    coordinates: list[list[Position]]


class MultiPolygon(BaseModel):
    type: Literal["MultiPolygon"]
    coordinates: list[list[list[Position]]]


Outline = Annotated[Polygon | MultiPolygon, Field(discriminator="type")]
Line = Annotated[LineString | MultiLineString, Field(discriminator="type")]


class _Feature(BaseModel):
    type: Literal["Feature"]
    id: str


class _Collection(BaseModel):
    type: Literal["FeatureCollection"]


class DistrictFeature(_Feature):
    geometry: Outline
    properties: DistrictRow


class DistrictCollection(_Collection):
    features: list[DistrictFeature]


class DistrictName(BaseModel):
    district: str
    van: str | None = Field(None, description="Its name, where the plan has one.")
    depot: str | None = Field(None, description="Its id, where the plan has one.")


class PlanFeature(_Feature):
    geometry: Outline
    properties: DistrictName


class PlanCollection(_Collection):
    features: list[PlanFeature]


class CustomerProperties(BaseModel, extra="allow"):
    """Beside the customer's own."""

    district: str
    previous_district: str | None = Field(None, description="Where the job started from a plan.")
    moved: bool | None = None


class CustomerFeature(_Feature):
    geometry: Point
    properties: CustomerProperties


class CustomerCollection(_Collection):
    features: list[CustomerFeature]


class Pause(BaseModel):
    kind: Literal["break", "reload"]
    after: int = Field(description="How many customers are served before it.")
    start_minutes: float = Field(description="After the route's start.")
    minutes: float


class RouteProperties(BaseModel, extra="allow"):
    district: str
    day: str | None
    depot: str | None = None
    customers: list[str] = Field(description="Ids, in visiting order.")
    arrival_minutes: list[float] = Field(description="When service begins, after the start.")
    travel_minutes: float
    service_minutes: float
    on_time_orders: float | None = None
    initial_load: float | None = None
    loads: list[float] | None = Field(None, description="After each customer.")
    minutes: float | None = Field(None, description="The whole day.")
    distance_km: float | None = Field(None, description="A matrix and OSRM give none.")
    start_time: str | None = Field(None, description="In the cost model, as are the next two.")
    pauses: list[Pause] | None = Field(None, description="In order.")
    end: str | None = Field(None, description="Another depot than its own, or anywhere.")
    windows: list[str] | None = Field(
        None,
        description="Each customer's. These last four are there if the job has windows, breaks, "
        "reloading, a start_time or a limit on driving.",
    )
    waits: list[float] | None = Field(None, description="For each customer's window to open.")
    late_minutes: list[float] | None = Field(None, description="After each one's last window.")
    waiting_minutes: float | None = Field(None, description="In all, for windows and breaks.")


class RouteFeature(_Feature):
    geometry: Line
    properties: RouteProperties


class RouteCollection(_Collection):
    features: list[RouteFeature]


class LocatedProperties(BaseModel, extra="allow"):
    """Beside the customer's own. They are null for a record that `skip_invalid` passed over."""

    district: str | None
    inside: bool | None = Field(description="false: the district is only the nearest.")
    distance_km: float | None = Field(description="To the district's border; 0 inside it.")


class LocatedFeature(Feature):
    properties: LocatedProperties  # type: ignore[assignment]


class LocatedCollection(_Collection):
    features: list[LocatedFeature]
