"""What a search returns: the plan, and the figures that describe it."""

from dataclasses import dataclass, field
from typing import Literal

from pydantic import BaseModel, Field
from shapely.geometry.base import BaseGeometry

from solver.arrays import Ints
from solver.errors import Notice

StoppedBy = Literal["time_limit", "max_iterations", "converged", "cancelled"]


class Violation(BaseModel):
    """A limit that the plan breaks."""

    limit: str = Field(description="The parameter that sets the limit.")
    district: str
    value: float
    allowed: float
    excess: float
    message: str


class BalancedMetrics(BaseModel):
    objective: float
    lower_bound: float = Field(description="Proved: no plan inside the limits has less.")
    gap: float | None = Field(
        description="1 - lower_bound / objective: 0 for a proved optimum, null outside the limits."
    )
    districts: int
    customers: int
    stops: int
    max_workload_minutes: float
    mean_workload_minutes: float
    min_workload_minutes: float
    imbalance: float
    workload_dispersion_minutes: float
    max_diameter_minutes: float
    mean_diameter_minutes: float
    max_pickups: float
    max_deliveries: float

    def summary(self) -> str:
        return (
            f"Workloads are within {self.imbalance:.1%} of their mean, "
            f"{self.mean_workload_minutes:.0f} minutes. The objective is {self.objective:.4f}."
        )


class BalancedDistrict(BaseModel):
    district: str
    customers: int
    stops: int
    deliveries: float
    pickups: float
    service_minutes: float
    line_haul_minutes: float
    workload_minutes: float
    diameter_minutes: float
    pieces: int = Field(description="1 for a contiguous district.")


class Timings(BaseModel):
    prepare_seconds: float = Field(description="Loading, travel times and neighbours.")
    search_seconds: float
    report_seconds: float = Field(description="Figures, routes and polygons.")
    total_seconds: float


class TracePoint(BaseModel):
    seconds: float
    objective: float
    feasible: bool


class Progress(BaseModel):
    fraction: float = Field(ge=0, le=1)
    phase: str = Field(description="queued, preparing, searching, reporting or done.")
    best_objective: float | None = None


Metrics = BalancedMetrics
DistrictRow = BalancedDistrict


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
    stopped_by: StoppedBy | None
    iterations: int
    timings: Timings
    trace: list[TracePoint] = Field(description="The best plan's objective over time.")
    version: str


@dataclass(frozen=True, eq=False)
class Plan:
    """Who is served by which van."""

    names: list[str]  # of the districts
    labels: Ints  # (customers,), positions in `names`
    shapes: list[BaseGeometry]  # for each district, in longitude and latitude

    @property
    def assignments(self) -> list[str]:
        """Each customer's district, in input order."""
        return [self.names[label] for label in self.labels.tolist()]


@dataclass(frozen=True, eq=False)
class Outcome:
    """A plan as a model scores it, before the search's own facts are added."""

    plan: Plan
    metrics: Metrics
    districts: list[DistrictRow]
    violations: list[Violation]
    warnings: list[Notice] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class Solution:
    plan: Plan
    result: Result
