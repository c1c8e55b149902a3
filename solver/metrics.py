"""The figures that each model reports: for the whole plan, and for each district."""

from pydantic import BaseModel, Field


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
    max_route_minutes: float
    mean_route_minutes: float
    route_imbalance: float = Field(description="The imbalance of the routed working days.")
    max_pickups: float
    max_deliveries: float
    usual_workload_minutes: float = Field(description="Nw, which scales the objective.")
    usual_diameter_minutes: float = Field(description="Nz, which scales the objective.")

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
    line_haul_minutes: float = Field(description="The driving that counts in the workload.")
    workload_minutes: float
    route_minutes: float = Field(description="Service, and driving a closed tour from the depot.")
    diameter_minutes: float
    pieces: int = Field(description="1 for a contiguous district.")


class TourMetrics(BaseModel):
    objective: float = Field(description="The same as travel_minutes.")
    travel_minutes: float = Field(description="Of all the routes together.")
    service_minutes: float
    max_route_minutes: float
    load_range: float = Field(description="The capacity that the fullest van needs.")
    districts: int
    routes: int
    customers: int

    def summary(self) -> str:
        return f"The driving takes {self.travel_minutes:,.1f} minutes."


class TourDistrict(BaseModel):
    district: str
    customers: int
    travel_minutes: float = Field(description="Over all days.")
    service_minutes: float = Field(description="Over all days.")
    route_minutes: float = Field(description="Service and driving on its longest day.")
    load_range: float


class OnTimeMetrics(BaseModel):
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

    def summary(self) -> str:
        return (
            f"{self.on_time_share:.1%} of the orders are on time, and "
            f"{self.critical_day_on_time_share:.1%} on the busiest day."
        )


class OnTimeDistrict(BaseModel):
    district: str
    customers: int
    orders: float = Field(description="Over all days.")
    on_time_orders: float
    on_time_share: float = Field(description="1 where there are no orders.")
    worst_day_on_time_share: float
    route_minutes: float = Field(description="Service and driving on its mean day.")
    area_km2: float
    compactness: float = Field(description="Area / area of the circle with the same perimeter.")
    pieces: int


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


Metrics = BalancedMetrics | OnTimeMetrics | TourMetrics
DistrictRow = BalancedDistrict | OnTimeDistrict | TourDistrict
