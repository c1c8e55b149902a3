"""The plain evaluator. Every reported figure of a balanced plan comes from here."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from solver.arrays import Floats, Ints
from solver.city.audit import Audit
from solver.city.districting import Districting
from solver.city.fleet import Postings
from solver.city.limits import TOLERANCE
from solver.day.workdays import Workdays, district_figures
from solver.models.balanced.metrics import BalancedDistrict, BalancedMetrics
from solver.models.balanced.problem import Problem
from solver.plan import Violation

_BLOCK = 256  # rows of a matrix that are made at once


class Figures:
    """The arrays have a value for each district. Only `workload: "route"` needs the `days`."""

    def __init__(
        self, problem: Problem, districting: Districting, days: Workdays | None = None
    ) -> None:
        self.districting, self._problem, self._days = districting, problem, days
        self.customer_service = problem.city.demand.service(districting.labels)
        self.service = districting.mean(self.customer_service)
        if problem.parameters.workload == "route":
            assert days is not None
            self.haul = days.mean(days.minutes) - self.service
        else:
            pairs = zip(districting.stops, districting.postings.depots, strict=True)
            self.haul = np.array([_line_haul(problem, *pair) for pair in pairs])
        self.workload = self.service + self.haul
        # As it would be for a van with the mean shift.
        self.relative = self.workload / problem.city.fleet.shares[districting.postings.vans]
        self.diameter = districting.diameters
        self.objective = problem.objective(float(self.relative.max()), float(self.diameter.max()))
        self.audit = Audit(districting)

    @classmethod
    def of_stops(cls, problem: Problem, labels: Ints) -> "Figures":
        """For one label a stop, with one depot and one kind of van."""
        city, count = problem.city, problem.districts
        postings = Postings.alike(count)
        of_customer = labels[city.instance.stops.of_customer]
        return cls(problem, Districting(city, [""] * count, of_customer, labels, [], postings))

    @cached_property
    def pieces(self) -> Ints:
        return self.districting.pieces(self._problem.space.neighbours)

    @property
    def imbalance(self) -> Floats:
        return self.districting.off_fair_share(self.workload)

    @property
    def dispersion(self) -> float:
        return float(np.abs(self.relative - self._mean).sum())

    def violations(self) -> Iterator[Violation]:
        asked, audit = self._problem.parameters, self.audit
        if asked.contiguous:
            yield from audit.in_pieces(self.pieces)
        yield from audit.uneven("max_imbalance", asked.max_imbalance, self.imbalance, "workload")
        yield from audit.violations()
        shifts = [van.shift for van in self.districting.vans]
        yield from audit.above(shifts, self.longest_workload, "works {:.1f} minutes")

    def metrics(self, lower_bound: float, feasible: bool) -> BalancedMetrics:
        days, value, instance = self._days, self.objective, self._problem.city.instance
        assert days is not None
        route = days.mean(days.minutes)
        if abs(lower_bound - value) < 1e-6:  # a search's own sums differ in the last digits
            lower_bound = value
        return BalancedMetrics(
            objective=value,
            lower_bound=lower_bound,
            gap=(1 - lower_bound / value if value else 0) if feasible else None,
            districts=len(route),
            customers=len(instance.ids),
            stops=self._problem.stops,
            max_workload_minutes=self.workload.max(),
            mean_workload_minutes=self.workload.mean(),
            min_workload_minutes=self.workload.min(),
            imbalance=self.imbalance.max(),
            workload_dispersion_minutes=self.dispersion,
            max_diameter_minutes=self.diameter.max(),
            mean_diameter_minutes=self.diameter.mean(),
            max_route_minutes=route.max(),
            mean_route_minutes=route.mean(),
            route_imbalance=self.districting.off_fair_share(route).max(),
            max_pickups=self.districting.mean(instance.pickups).max(),
            max_deliveries=self.districting.mean(instance.deliveries).max(),
            usual_workload_minutes=self._problem.usual_workload,
            usual_diameter_minutes=self._problem.usual_diameter,
            longest_day_minutes=days.minutes.max(),
            driving_minutes=days.mean(days.driving).sum(),
            tangled_share=self.districting.tangled_share,
        )

    def rows(self) -> list[BalancedDistrict]:
        assert self._days is not None
        return [
            BalancedDistrict(
                service_minutes=self.service[k],
                line_haul_minutes=self.haul[k],
                workload_minutes=self.workload[k],
                pieces=self.pieces[k],
                **common,
            )
            for k, common in enumerate(district_figures(self.districting, self.audit, self._days))
        ]

    @property
    def _mean(self) -> float:
        shares = self._problem.city.fleet.shares[self.districting.postings.vans]
        return float(self.workload.sum() / shares.sum())

    @property
    def longest_workload(self) -> Floats:
        """Over the days that the shift holds for."""
        if not self._problem.city.demand.every_day:
            return self.workload
        if self._problem.parameters.workload == "route" and self._days:
            return self._days.minutes.max(axis=1)
        return self.districting.daily(self.customer_service).max(axis=1) + self.haul


def _line_haul(problem: Problem, stops: Ints, depot: int) -> float:
    travel = problem.city.travel
    if not len(stops):
        return 0.0
    haul = travel.hauls[stops, depot]
    if problem.parameters.workload == "farthest":
        return float(haul.max())
    if problem.parameters.workload == "centroid":
        places = travel.stops[stops]
        blocks = np.array_split(places, 1 + len(places) // _BLOCK)
        sums = np.concatenate([travel.apart(own[:, None], places).sum(axis=1) for own in blocks])
        haul = haul[sums <= sums.min() * (1 + TOLERANCE)]
    return float(haul.min())
