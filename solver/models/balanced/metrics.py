"""The figures that the balanced model reports: of the whole plan, and of each district."""

from pydantic import Field

from solver.plan import DistrictFigures, PlanMetrics, VanFigures


class BalancedMetrics(PlanMetrics):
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
    max_route_minutes: float = Field(description="Of the districts' mean routed days.")
    mean_route_minutes: float
    route_imbalance: float = Field(description="The imbalance of the routed working days.")
    max_pickups: float
    max_deliveries: float
    usual_workload_minutes: float = Field(description="Nw, which scales the objective.")
    usual_diameter_minutes: float = Field(description="Nz, which scales the objective.")
    longest_day_minutes: float | None = Field(None, description="Of one van on one real day.")
    driving_minutes: float | None = Field(None, description="Of a mean day, all vans together.")
    tangled_share: float | None = Field(
        None, description="Of the customers: those inside the convex hull of another district's."
    )

    trade_offs = ("districts", "max_workload_minutes", "max_diameter_minutes")

    def summary(self) -> str:
        text = (
            f"Workloads are within {self.imbalance:.1%} of their mean, "
            f"{self.mean_workload_minutes:.0f} minutes. The objective is {self.objective:.4f}."
        )
        if self.longest_day_minutes is None:
            return text
        return f"{text} The longest routed day is {self.longest_day_minutes:.0f} minutes."


class _Workload(DistrictFigures):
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


class BalancedDistrict(VanFigures, _Workload):
    pass
