"""The plain evaluator. Every reported figure of a balanced plan comes from here."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Ints, groups
from solver.geography.graphs import count_pieces
from solver.metrics import BalancedDistrict, BalancedMetrics
from solver.models.balanced.checks import TOLERANCE
from solver.models.balanced.demand import demand_of_customers
from solver.models.balanced.problem import Problem
from solver.result import Violation


class Figures(NamedTuple):
    """One value for each district."""

    customers: Ints
    stops: Ints
    service: Floats
    pickups: Floats
    deliveries: Floats
    haul: Floats
    diameter: Floats
    pieces: Ints
    route: Floats

    @property
    def workload(self) -> Floats:
        return self.service + self.haul


def measure(problem: Problem, labels: Ints, route_minutes: Floats | None = None) -> Figures:
    """For one label a customer. A user's plan may split a stop, or leave a district empty."""
    count, instance = problem.districts, problem.instance
    visits = np.unique(labels * problem.stops + instance.stops.of_customer)
    district, stop = np.divmod(visits, problem.stops)
    members = [stop[own] for own in groups(district, count)]
    service, pickups, deliveries = (
        np.bincount(labels, column, count).astype(float)
        for column in demand_of_customers(instance, problem.parameters)
    )
    route = np.zeros(count) if route_minutes is None else route_minutes
    if problem.parameters.workload == "route":
        haul = route - service
    else:
        haul = np.array([_line_haul(problem, own) if len(own) else 0.0 for own in members])
    return Figures(
        customers=np.bincount(labels, minlength=count),
        stops=np.bincount(district, minlength=count),
        service=service,
        pickups=pickups,
        deliveries=deliveries,
        haul=haul,
        diameter=np.array(
            [problem.travel.diameter(own + 1) if len(own) else 0.0 for own in members]
        ),
        pieces=count_pieces(problem.neighbours, district, stop, count),
        route=route,
    )


def measure_stops(problem: Problem, labels: Ints) -> Figures:
    """For one label a stop, without routes."""
    return measure(problem, labels[problem.instance.stops.of_customer])


def _line_haul(problem: Problem, stops: Ints) -> float:
    haul = problem.haul[stops]
    if problem.parameters.workload == "farthest":
        return float(haul.max())
    if problem.parameters.workload == "centroid":
        blocks = np.array_split(stops + 1, 1 + len(stops) // 256)
        sums = np.concatenate(
            [problem.travel.apart(block[:, None], stops + 1).sum(axis=1) for block in blocks]
        )
        haul = haul[sums <= sums.min() * (1 + TOLERANCE)]
    return float(haul.min())


def deviation(values: Floats) -> Floats:
    """How far each value is from the mean, as a share of it."""
    mean = values.mean()
    return np.abs(values / mean - 1) if mean else np.zeros_like(values)


def objective(problem: Problem, figures: Figures) -> float:
    return problem.objective(float(figures.workload.max()), float(figures.diameter.max()))


def metrics(
    problem: Problem, figures: Figures, lower_bound: float, feasible: bool
) -> BalancedMetrics:
    workload, value = figures.workload, objective(problem, figures)
    if abs(lower_bound - value) < 1e-6:  # a search's own sums differ in the last digits
        lower_bound = value
    return BalancedMetrics(
        objective=value,
        lower_bound=lower_bound,
        gap=(1 - lower_bound / value if value else 0) if feasible else None,
        districts=len(workload),
        customers=len(problem.instance.ids),
        stops=problem.stops,
        max_workload_minutes=workload.max(),
        mean_workload_minutes=workload.mean(),
        min_workload_minutes=workload.min(),
        imbalance=deviation(workload).max(),
        workload_dispersion_minutes=np.abs(workload - workload.mean()).sum(),
        max_diameter_minutes=figures.diameter.max(),
        mean_diameter_minutes=figures.diameter.mean(),
        max_route_minutes=figures.route.max(),
        mean_route_minutes=figures.route.mean(),
        route_imbalance=deviation(figures.route).max(),
        max_pickups=figures.pickups.max(),
        max_deliveries=figures.deliveries.max(),
        usual_workload_minutes=problem.usual_workload,
        usual_diameter_minutes=problem.usual_diameter,
    )


def rows(figures: Figures, names: list[str]) -> list[BalancedDistrict]:
    workload = figures.workload
    return [
        BalancedDistrict(
            district=name,
            customers=figures.customers[k],
            stops=figures.stops[k],
            deliveries=figures.deliveries[k],
            pickups=figures.pickups[k],
            service_minutes=figures.service[k],
            line_haul_minutes=figures.haul[k],
            workload_minutes=workload[k],
            route_minutes=figures.route[k],
            diameter_minutes=figures.diameter[k],
            pieces=figures.pieces[k],
        )
        for k, name in enumerate(names)
    ]


def violations(problem: Problem, figures: Figures, names: list[str]) -> Iterator[Violation]:
    asked, workload = problem.parameters, figures.workload
    limits: list[tuple[str, float | None, Floats | Ints, str]] = [
        ("contiguous", 1 if asked.contiguous else None, figures.pieces, "is in {:g} pieces"),
        (
            "max_imbalance",
            asked.max_imbalance,
            deviation(workload),
            "is {:.1%} off the mean workload",
        ),
        ("max_pickups", asked.max_pickups, figures.pickups, "has {:g} pickups"),
        ("max_deliveries", asked.max_deliveries, figures.deliveries, "has {:g} deliveries"),
        ("max_workload_minutes", asked.max_workload_minutes, workload, "works {:.1f} minutes"),
    ]
    for limit, allowed, values, words in limits:
        if allowed is None:
            continue
        for k in np.flatnonzero(values > allowed + TOLERANCE * max(allowed, 1)):
            message = f"District {names[k]} {words.format(values[k])}; {limit} allows {allowed:g}."
            yield Violation.of(limit, names[k], values[k], allowed, message)
