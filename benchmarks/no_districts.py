"""The bill for routing each day by itself with PyVRP, which is free to ignore districts."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

import solver
from benchmarks import peers
from solver.arrays import Ints, groups
from solver.city.city import City
from solver.day.scheduler import Scheduler
from solver.models.cost.metrics import CostMetrics

_SECONDS = 1  # a day, for each 300 stops


class Bill(NamedTuple):
    """Of a mean day, but for the longest."""

    vans: float
    cost: float  # of the vans, the driving and the overtime
    driving: float
    overtime: float
    longest_day: float

    @classmethod
    def of(cls, result: solver.Result) -> "Bill":
        own = result.metrics
        assert isinstance(own, CostMetrics)
        minutes = own.driving_minutes, own.overtime_minutes, own.longest_day_minutes
        return cls(own.districts, own.objective, *minutes)

    @classmethod
    def mean(cls, days: Sequence["Bill"]) -> "Bill":
        longest = max(day.longest_day for day in days)
        return cls(*np.mean(days, axis=0))._replace(longest_day=longest)


def free_bill(
    instance: solver.Instance, asked: solver.CostParameters, days: Sequence[Ints] | None = None
) -> Bill:
    """`days` are the customers of each, by default the instance's. With a number of districts it
    pays for that many vans, as a plan does. With "auto" it pays only for those that go out."""
    city = City(instance, asked)
    days = groups(instance.day, instance.day_count) if days is None else days
    return Bill.mean([_day(city, asked, customers) for customers in days])


def _day(city: City, asked: solver.CostParameters, customers: Ints) -> Bill:
    """As our scheduler times it."""
    scheduler = Scheduler(city)
    places, call = np.unique(scheduler.places[customers], return_inverse=True)
    tours = peers.pyvrp_shifts(
        scheduler.travel.among(np.append(0, places)),
        np.bincount(call, city.demand.handling[customers]) + city.stop_minutes,
        asked,
        _SECONDS * max(len(places) / 300, 1),
    )
    at = groups(call, len(places))
    routes = [
        scheduler.route("", 0, customers[np.concatenate([at[k] for k in tour])]) for tour in tours
    ]
    vans = len(routes) if asked.districts == "auto" else asked.district_count
    driving = sum(route.travel_minutes for route in routes)
    overtime = sum(max(route.minutes - asked.shift_minutes, 0) for route in routes)
    running = driving * asked.driving_cost_per_hour + overtime * asked.overtime_cost_per_hour
    cost = vans * asked.van_cost_per_day + running / 60
    return Bill(vans, cost, driving, overtime, max(route.minutes for route in routes))
