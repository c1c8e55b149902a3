"""The plain evaluator. Every reported figure of a balanced plan comes from here."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Ints, groups
from solver.balanced.checks import TOLERANCE
from solver.balanced.problem import Problem
from solver.geography.neighbours import count_pieces
from solver.result import BalancedDistrict, BalancedMetrics, Violation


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

    @property
    def workload(self) -> Floats:
        return self.service + self.haul

    @property
    def deviation(self) -> Floats:
        """How far each workload is from the mean, as a share of it."""
        mean = self.workload.mean()
        return np.asarray(np.abs(self.workload / mean - 1) if mean else np.zeros_like(self.haul))


def measure(problem: Problem, labels: Ints) -> Figures:
    """For one label a stop. No district may be empty."""
    count = problem.parameters.districts
    members = groups(labels, count)
    service, pickups, deliveries = (
        np.bincount(labels, column, count).astype(float) for column in problem.demand
    )
    return Figures(
        customers=np.bincount(labels[problem.instance.stops.of_customer], minlength=count),
        stops=np.bincount(labels, minlength=count),
        service=service,
        pickups=pickups,
        deliveries=deliveries,
        haul=np.array([_line_haul(problem, stops) for stops in members]),
        diameter=np.array([problem.travel.diameter(stops + 1) for stops in members]),
        pieces=count_pieces(problem.neighbours, labels, count),
    )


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
        imbalance=figures.deviation.max(),
        workload_dispersion_minutes=np.abs(workload - workload.mean()).sum(),
        max_diameter_minutes=figures.diameter.max(),
        mean_diameter_minutes=figures.diameter.mean(),
        max_pickups=figures.pickups.max(),
        max_deliveries=figures.deliveries.max(),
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
            diameter_minutes=figures.diameter[k],
            pieces=figures.pieces[k],
        )
        for k, name in enumerate(names)
    ]


def violations(problem: Problem, figures: Figures, names: list[str]) -> Iterator[Violation]:
    asked = problem.parameters
    limits: list[tuple[str, float | None, Floats | Ints, str]] = [
        ("contiguous", 1 if asked.contiguous else None, figures.pieces, "is in {:g} pieces"),
        (
            "max_imbalance",
            asked.max_imbalance,
            figures.deviation,
            "is {:.1%} off the mean workload",
        ),
        ("max_pickups", asked.max_pickups, figures.pickups, "has {:g} pickups"),
        ("max_deliveries", asked.max_deliveries, figures.deliveries, "has {:g} deliveries"),
        (
            "max_workload_minutes",
            asked.max_workload_minutes,
            figures.workload,
            "works {:.1f} minutes",
        ),
    ]
    for limit, allowed, values, words in limits:
        if allowed is None:
            continue
        for k in np.flatnonzero(values > allowed + TOLERANCE * max(allowed, 1)):
            yield Violation(
                limit=limit,
                district=names[k],
                value=values[k],
                allowed=allowed,
                excess=values[k] - allowed,
                message=f"District {names[k]} {words.format(values[k])}; "
                f"{limit} allows {allowed:g}.",
            )
