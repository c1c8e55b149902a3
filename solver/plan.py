"""A plan, and the form in which every model scores one."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import ClassVar, Literal, NamedTuple, Self

import numpy as np
from pydantic import BaseModel, Field
from shapely.geometry.base import BaseGeometry

from solver.arrays import Bools, Floats, Ints, Json
from solver.errors import Notice
from solver.geography.projection import line_km
from solver.instance import Instance


class Saving(BaseModel):
    """On a mean day. Below 0 it is a loss."""

    daily_cost: float
    driving_minutes: float
    overtime_minutes: float


class ExpectedSaving(Saving):
    """On days that the new design was not fitted to."""

    days: int = Field(description="How many it rests on.")
    margin: float = Field(description="Of daily_cost, either way: its 90% confidence interval.")


class PlanMetrics(BaseModel):
    objective: float

    # The figures on which the plans of a study are compared. Less of each is better.
    trade_offs: ClassVar[tuple[str, ...]]

    def summary(self) -> str:
        """A sentence or two for people."""
        raise NotImplementedError

    def saving(self, before: "PlanMetrics") -> Saving | None:
        """Against an earlier plan, in a model that has prices."""
        return None


class DistrictFigures(BaseModel):
    district: str

    def flat(self) -> Json:
        """For a table, in which each measure is a column."""
        figures = self.model_dump()
        measures = figures.pop("measures", {})
        return figures | {f"measures.{name}": value for name, value in measures.items()}


class VanFigures(BaseModel):
    """Of a district's van and its routed days. Results of release 0.1 have none."""

    van: str | None = Field(None, description="Its name, where the job has vans.")
    depot: str | None = Field(None, description="Its id; null where routes start anywhere.")
    measures: dict[str, float] = Field(
        {},
        description="Each that has a limit or a balance; on the fullest day, where limits hold on "
        "every day.",
    )
    longest_day_minutes: float | None = Field(None, description="Of its routes.")
    stem_minutes: float | None = Field(
        None, description="A mean day's drive to the first stop, and back from the last."
    )
    stops_per_hour: float | None = Field(None, description="Of driving and service together.")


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


class Pause(NamedTuple):
    kind: Literal["break", "reload"]
    after: int  # customers that are served before it
    start_minutes: float  # after the route's start
    minutes: float


@dataclass(frozen=True, eq=False)
class Route:
    """One van's tour on one day."""

    district: str
    day: str | None
    customers: Ints  # positions in the instance, in visiting order
    arrival_minutes: Floats
    travel_minutes: float
    service_minutes: float
    on_time_orders: float | None = None
    initial_load: float | None = None
    loads: Floats | None = None  # after each customer
    depot: str | None = None
    distance_km: float | None = None  # where the travel times tell
    # In the cost model.
    start_time: str | None = None
    pauses: list[Pause] | None = None
    end: str | None = None  # another depot than its own, or "anywhere"
    # Where its job has windows, breaks or another rule on the clock; for each customer.
    windows: list[str] | None = None
    waits: Floats | None = None
    late_minutes: Floats | None = None
    waiting_minutes: float | None = None  # for windows and for breaks

    @property
    def minutes(self) -> float:
        """The whole day."""
        pauses = sum(pause.minutes for pause in self.pauses or [])
        return self.travel_minutes + self.service_minutes + pauses + (self.waiting_minutes or 0)

    @property
    def reloads(self) -> list[int]:
        """How many customers are served before each."""
        return [pause.after for pause in self.pauses or [] if pause.kind == "reload"]

    @property
    def late_customers(self) -> Ints:
        return (
            self.customers[:0]
            if self.late_minutes is None
            else self.customers[self.late_minutes > 0]
        )

    @property
    def trips(self) -> Ints:
        """Each customer's, from 1."""
        return 1 + np.searchsorted(self.reloads, np.arange(len(self.customers)), "right")

    def places(self, instance: Instance, from_anywhere: bool) -> Ints:
        depots = [depot.id for depot in instance.depots]
        stops = instance.stops.of_customer[self.customers] + len(depots)
        if from_anywhere:
            return stops
        depot = depots.index(self.depot or depots[0])
        places = np.insert(stops, [0, *self.reloads], depot)
        if self.end == "anywhere":
            return places
        return np.append(places, depots.index(self.end) if self.end else depot)

    def facts(self) -> Json:
        """As plain data, without the figures of other models."""
        facts = {
            name: value for name, value in vars(self).items() if value is not None or name == "day"
        }
        facts |= {name: value.tolist() for name, value in facts.items() if hasattr(value, "tolist")}
        if self.pauses:
            facts["pauses"] = [pause._asdict() for pause in self.pauses]
        return facts

    def described(self, ids: list[str]) -> Json:
        """With the customers' ids."""
        facts = self.facts()
        return facts | {"customers": [ids[k] for k in facts["customers"]], "minutes": self.minutes}


def ranks_on(routes: list[Route], customers: int) -> Ints:
    """Each customer's turn on its route, or -1. A reload has a turn too."""
    ranks = np.full(customers, -1)
    for route in routes:
        ranks[route.customers] = np.arange(len(route.customers)) + route.trips - 1
    return ranks


class Orders(NamedTuple):
    """What a plan knew of each customer, so that a later job can find it."""

    ids: list[str]
    lonlat: Floats
    amounts: Floats  # (customers, 2): deliveries and pickups

    @classmethod
    def of(cls, instance: Instance) -> "Orders":
        amounts = np.column_stack([instance.deliveries, instance.pickups])
        return cls(instance.ids, instance.lonlat, amounts)


class Rounds(NamedTuple):
    """The days of a recurring plan. But for the first, these have a value for each customer."""

    days: list[str]  # of the cycle
    visit_days: list[str]  # with commas between
    previous: list[str | None] | None = None  # as they were given
    changed: list[bool] | None = None

    def are_due(self, day: str) -> Bools:
        return np.array([f",{day}," in f",{own}," for own in self.visit_days])

    def of(self, customers: Ints) -> "Rounds":
        return Rounds._make(
            [self.days, *(own and [own[k] for k in customers.tolist()] for own in self[1:])]
        )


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
    vans: list[str | None] | None = None  # each district's, where the job had `vans`
    # Each district's; None for one that starts anywhere. Without the list, all have the first.
    depots: list[str | None] | None = None
    unit_labels: Ints | None = None  # for each of the instance's unit polygons
    orders: Orders | None = None  # of a morning, and of recurring rounds
    rounds: Rounds | None = None

    @property
    def assignments(self) -> list[str]:
        """Each customer's district, in input order."""
        return [self.names[label] for label in self.labels.tolist()]

    def days(self, instance: Instance) -> list[str]:
        """Those that its routes may have."""
        return self.rounds.days if self.rounds else instance.days

    def are_due(self, instance: Instance, day: int) -> Bools:
        """For each customer, and a position among the `days`."""
        return self.rounds.are_due(self.rounds.days[day]) if self.rounds else instance.day == day

    @property
    def ranks(self) -> Ints:
        return ranks_on(self.routes, len(self.labels))

    def places(self, route: Route, instance: Instance) -> Ints:
        """Where a route goes, in turn, among the instance's depots and then its stops."""
        return route.places(instance, self.depots is not None and route.depot is None)


def with_a_leg(places: Ints) -> Ints:
    """A route with only one place goes from there to there, so that it has a line."""
    return places if len(places) > 1 else places.repeat(2)


def measured_along(routes: list[Route], lines: list[Floats]) -> list[Route]:
    driven = zip(routes, lines, strict=True)
    return [replace(route, distance_km=line_km(line)) for route, line in driven]


@dataclass(frozen=True, eq=False)
class Outcome:
    """A plan as a model scores it, before the search's own facts are added."""

    plan: Plan
    metrics: PlanMetrics
    districts: Sequence[DistrictFigures]
    violations: list[Violation]
    warnings: list[Notice] = field(default_factory=list)
    details: Json = field(default_factory=dict)  # the fields of a `Result` that are the model's own
    # How far it is from what the search keeps to if it can, though that is no limit; by name.
    wishes: dict[str, float] = field(default_factory=dict)
    expected_saving: ExpectedSaving | None = None  # against the plan that the job started from
