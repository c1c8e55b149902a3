"""The figures that the on-time model reports: of the whole plan, and of each district."""

from pydantic import BaseModel, Field

from solver.plan import DistrictFigures, PlanMetrics


class OnTimeMetrics(PlanMetrics):
    objective: float = Field(description="The share of orders that are late.")
    on_time_share: float
    orders: float
    on_time_orders: float
    critical_day: str | None = Field(description="The day with the most orders.")
    critical_day_on_time_share: float
    worst_district: str
    worst_district_on_time_share: float
    compactness: float = Field(description="Of the least compact district.")
    mean_compactness: float
    districts: int
    customers: int
    days: int

    trade_offs = ("districts", "objective")

    def summary(self) -> str:
        return (
            f"{self.on_time_share:.1%} of the orders are on time, and "
            f"{self.critical_day_on_time_share:.1%} on the busiest day."
        )


class OnTimeDistrict(DistrictFigures):
    customers: int
    orders: float = Field(description="Over all days.")
    on_time_orders: float
    on_time_share: float = Field(description="1 where there are no orders.")
    worst_day_on_time_share: float
    route_minutes: float = Field(description="Service and driving on its mean day.")
    area_km2: float
    compactness: float = Field(description="Area / area of the circle with the same perimeter.")
    pieces: int
    depot: str | None = Field(None, description="Its id. Results of release 0.1 have none.")


class DayOfDistrict(BaseModel):
    district: str
    orders: float
    on_time_orders: float
    on_time_share: float


class OnTimeDay(BaseModel):
    day: str | None = Field(description="null where the instance has no days.")
    orders: float
    on_time_orders: float
    on_time_share: float
    districts: list[DayOfDistrict]
