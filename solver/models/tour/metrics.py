"""The figures that the tour model reports: of the whole plan, and of each district."""

from pydantic import BaseModel, Field

from solver.plan import DistrictFigures, PlanMetrics


class TourMetrics(PlanMetrics):
    objective: float = Field(description="The same as travel_minutes.")
    travel_minutes: float = Field(description="Of all the routes together.")
    service_minutes: float
    max_route_minutes: float
    load_range: float = Field(description="The capacity that the fullest van needs.")
    districts: int
    routes: int
    customers: int

    trade_offs = ("districts", "travel_minutes")

    def summary(self) -> str:
        return f"The driving takes {self.travel_minutes:,.1f} minutes."


class TourDistrict(DistrictFigures):
    customers: int
    travel_minutes: float = Field(description="Over all days.")
    service_minutes: float = Field(description="Over all days.")
    route_minutes: float = Field(description="Service and driving on its longest day.")
    load_range: float
    depot: str | None = Field(None, description="Its id. Results of release 0.1 have none.")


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
    depot: str | None = None
