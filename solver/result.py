"""What a search returns: the plan, and the figures that describe it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, Self

from pydantic import BaseModel, Field
from shapely.geometry.base import BaseGeometry

from solver.arrays import Floats, Ints, Json
from solver.errors import Notice
from solver.metrics import DistrictRow, Metrics, OnTimeDay

StoppedBy = Literal["time_limit", "max_iterations", "converged", "cancelled"]


class Violation(BaseModel):
    """A limit that the plan breaks."""

    limit: str = Field(description="The parameter that sets the limit.")
    district: str
    value: float
    allowed: float
    excess: float
    message: str

    @classmethod
    def of(cls, limit: str, district: str, value: float, allowed: float, message: str) -> Self:
        excess = abs(value - allowed)
        return cls(
            limit=limit,
            district=district,
            value=value,
            allowed=allowed,
            excess=excess,
            message=message,
        )


class Timings(BaseModel):
    prepare_seconds: float = Field(description="Loading, and finding neighbours.")
    search_seconds: float
    report_seconds: float = Field(description="Figures, routes and polygons.")
    total_seconds: float


class TracePoint(BaseModel):
    seconds: float
    objective: float
    feasible: bool


class Progress(BaseModel):
    fraction: float = Field(ge=0, le=1)
    phase: str = Field(description="queued, preparing, travel_times, searching, reporting or done.")
    best_objective: float | None = None


class RouteRow(BaseModel):
    """A tour, as routes.geojson gives it too."""

    district: str
    day: str | None
    customers: list[str] = Field(description="Ids, in visiting order.")
    arrival_minutes: list[float]
    travel_minutes: float
    service_minutes: float
    initial_load: float
    loads: list[float] = Field(description="After each customer.")


class Move(BaseModel):
    from_district: str
    to_district: str
    customers: int


class Comparison(BaseModel):
    """The plan beside the one that the job started from."""

    before: Metrics
    after: Metrics
    moved_customers: int
    moved_share: float = Field(description="Of the customers that had a district.")
    placed_customers: int = Field(description="Those that had none. They do not count as moved.")
    moves: list[Move] = Field(description="The largest first.")


class Trial(BaseModel):
    districts: int
    meets: bool
    metrics: Metrics


class Result(BaseModel):
    """The figures of a plan, and how it was found."""

    model: str
    method: str
    final: bool = Field(description="false while this is only the best plan so far.")
    feasible: bool
    violations: list[Violation]
    warnings: list[Notice]
    metrics: Metrics
    districts: list[DistrictRow]
    days: list[OnTimeDay] | None = Field(None, description="For the on-time model.")
    routes: list[RouteRow] | None = Field(None, description="For the tour model.")
    comparison: Comparison | None = Field(None, description="Where there was a plan to start from.")
    counts_tried: list[Trial] | None = Field(None, description="With districts auto.")
    stopped_by: StoppedBy | None
    iterations: int
    timings: Timings
    trace: list[TracePoint] = Field(description="The best plan's objective over time.")
    version: str


@dataclass(frozen=True, eq=False)
class Route:
    """One van's closed tour from the depot on one day."""

    district: str
    day: str | None
    customers: Ints  # positions in the instance, in visiting order
    arrival_minutes: Floats
    travel_minutes: float
    service_minutes: float
    on_time_orders: float | None = None
    initial_load: float | None = None
    loads: Floats | None = None  # after each customer

    @property
    def minutes(self) -> float:
        return self.travel_minutes + self.service_minutes

    def described(self, ids: list[str]) -> Json:
        """With the customers' ids, and without the figures of other models."""
        facts = {
            name: value for name, value in vars(self).items() if value is not None or name == "day"
        }
        facts |= {name: value.tolist() for name, value in facts.items() if hasattr(value, "tolist")}
        return facts | {"customers": [ids[k] for k in facts["customers"]]}


@dataclass(frozen=True, eq=False)
class Plan:
    """Who is served by which van."""

    names: list[str]  # of the districts
    labels: Ints  # (customers,), positions in `names`
    shapes: list[BaseGeometry]  # for each district, in longitude and latitude
    routes: list[Route]
    # Set where the routes follow the instance's streets: the speed on those with none of their own.
    street_speed_kmh: float | None = None
    previous: list[str | None] | None = None  # each customer's district in the plan started from

    @property
    def assignments(self) -> list[str]:
        """Each customer's district, in input order."""
        return [self.names[label] for label in self.labels.tolist()]


@dataclass(frozen=True, eq=False)
class Outcome:
    """A plan as a model scores it, before the search's own facts are added."""

    plan: Plan
    metrics: Metrics
    districts: Sequence[DistrictRow]
    violations: list[Violation]
    warnings: list[Notice] = field(default_factory=list)
    days: list[OnTimeDay] | None = None


@dataclass(frozen=True, eq=False)
class Solution:
    plan: Plan
    result: Result
