"""The plans that the search starts from, and how many vans each has."""

import numpy as np

from solver.arrays import Ints
from solver.city.city import City
from solver.city.fleet import Postings
from solver.compiled.kernels import Rng
from solver.models.cost.long_days import LongestDays
from solver.models.cost.parameters import CostParameters
from solver.models.cost.problem import Prices, Problem, stop_minutes
from solver.partition.vans import choose_vans

_LEAST_ROOM = 0.2  # of a shift, however far the depot is
# Starts try these many steps from the best count so far, and the second if that breaks a limit.
_COUNT_STEPS, _COUNT_STEPS_IF_OVER = (0, -1, 1, -2), (1, 2, 0, 3)
_SPARE_VANS = 1.3  # times the count
_COUNT_STEP = 0.03  # of the count


def likely_count(city: City, parameters: CostParameters, counts: range) -> int:
    """The vans that the estimated work of a mean day fills, with overtime if that is cheaper than
    more of them; or those that the heaviest day needs."""
    if len(counts) == 1:
        return counts[0]
    breaks = min(sum(own.minutes for own in duty.breaks) for duty in city.rules.duties)
    trips = city.rules.round_trips(city.travel).min(axis=1) + breaks

    def filled(minutes: float) -> float:
        return float(
            (stop_minutes(city) / np.maximum(minutes - trips, _LEAST_ROOM * minutes)).sum()
        )

    prices, shift = Prices.of(city, parameters), city.fleet.shifts.max()
    work = np.bincount(city.instance.day, city.demand.service() + 1e-9)
    vans = filled(LongestDays.of(city, parameters).minutes.max()) * work.max() / work.mean()
    if parameters.max_overtime_share is not None or prices.overtime * shift > prices.vans.min():
        vans = max(vans, filled(shift))
    return int(np.clip(np.ceil(vans), counts[0], counts[-1]))


def count_to_try(number: int, best: int, lacks_vans: bool, counts: range) -> int:
    steps = _COUNT_STEPS_IF_OVER if lacks_vans else _COUNT_STEPS
    count = best + steps[number % len(steps)] * max(round(best * _COUNT_STEP), 1)
    return int(np.clip(count, counts[0], counts[-1]))


def with_spare_vans(problem: Problem, postings: Postings, counts: range) -> Postings:
    """In free routing with vans that are all alike, the annealing itself sizes the fleet."""
    graph, count = problem.graph, len(postings.vans)
    are_alike = len(graph.vans) == graph.hauls.shape[1] == len(problem.space.land.districts) == 1
    may_be_empty = problem.is_resizable and len(counts) > 1 and not graph.bounds["low"].any()
    if not (problem.is_free_routing and are_alike and may_be_empty):
        return postings
    return Postings.alike(min(int(_SPARE_VANS * count) + 2, counts[-1]))


def first_design(problem: Problem, count: int, rng: Rng, halt: Ints) -> tuple[Ints, Postings]:
    """A plan at once, with a label for each node: today's, or a new one."""
    if problem.todays_labels is None:
        labels = problem.nodes.even_labels(count, rng, halt)
    else:
        labels = problem.nodes.labels(problem.todays_labels)
    return labels, problem.todays_postings or choose_vans(problem.graph, labels, count)
