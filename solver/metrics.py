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


Metrics = BalancedMetrics | TourMetrics
DistrictRow = BalancedDistrict | TourDistrict
