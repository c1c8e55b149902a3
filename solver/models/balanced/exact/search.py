"""`exact`: first the least objective, then the least dispersion that keeps it."""

import math
from collections.abc import Iterator
from itertools import islice

from solver.arrays import Ints
from solver.city.districting import Design
from solver.models.balanced.auto.search import auto
from solver.models.balanced.bound import lower_bounds
from solver.models.balanced.evaluate import Figures
from solver.models.balanced.exact.formulation import Formulation
from solver.models.balanced.problem import Problem
from solver.models.interface import Found
from solver.partition.graph import Graph
from solver.run import Run

_WARM_START_ITERATIONS = 150
# Objectives this close count as equal. It is above the tolerances of HiGHS.
_EPSILON = 1e-6


def exact(problem: Problem, graph: Graph, run: Run) -> Iterator[Found]:
    """`auto` supplies the plan to beat. The last plan's bound is infinite if none is feasible."""
    for best in islice(auto(problem, graph, run), _WARM_START_ITERATIONS):
        yield best
    if run.halted:
        return
    bounds = lower_bounds(problem)
    # Asking for a strictly better plan makes "there is none" the proof of optimality.
    cap = best.objective - _EPSILON if best.feasible else math.inf
    model, proved = Formulation(problem, bounds, cap), False
    while not proved and not run.halted:
        answer = model.program.minimise(model.objective, run)
        labels = None if answer.values is None else model.plan(answer.values)
        if labels is not None:
            best = _better(problem, labels, best)
        proved = answer.finished and (answer.values is None or labels is not None)
        reached = best.objective if best.feasible else math.inf
        best = best._replace(bound=reached if proved else max(best.bound, min(answer.bound, cap)))
        yield best
    if proved and best.feasible:
        yield _least_dispersed(
            problem, Formulation(problem, bounds, best.objective + _EPSILON), best, run
        )


def _least_dispersed(problem: Problem, model: Formulation, best: Found, run: Run) -> Found:
    dispersion = model.dispersion()
    model.program.require(
        dispersion, high=Figures.of_stops(problem, best.plan.labels).dispersion - 100 * _EPSILON
    )
    while not run.halted:
        answer = model.program.minimise(dispersion, run)
        if answer.values is None:
            break
        if (labels := model.plan(answer.values)) is not None:
            return _better(problem, labels, best)
    return best


def _better(problem: Problem, labels: Ints, best: Found) -> Found:
    """The solver's plan, unless the evaluator finds it a rounding error outside a limit."""
    figures = Figures.of_stops(problem, labels)
    if any(figures.violations()):
        return best
    return Found(figures.objective, True, Design(labels, figures.districting.postings), best.bound)
