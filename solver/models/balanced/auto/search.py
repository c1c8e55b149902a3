"""`auto`: multilevel annealing from several starts, then again and again on regions of the best.

An iteration is one start, one region or one polish.
"""

from collections.abc import Callable, Iterator
from itertools import chain

from solver.models.balanced.auto.designer import Designer
from solver.models.balanced.auto.routed import RoutedDesigner
from solver.models.balanced.auto.tuning import Mix, Sweeps
from solver.models.balanced.problem import Problem
from solver.models.interface import Found
from solver.partition.graph import Graph
from solver.run import Run
from solver.search.drafts import Draft
from solver.search.driver import Driver
from solver.search.tasks import Value


def auto(problem: Problem, graph: Graph, run: Run) -> Iterator[Found]:
    """It works on the plan with the most promise, which is seldom the best as yet."""
    designer = Designer(problem, graph, run.halt)
    return search(problem, designer, designer.judge.promise, run)


def search(
    problem: Problem, designer: Designer | RoutedDesigner, lead: Callable[[Draft], Value], run: Run
) -> Iterator[Found]:
    city, judge, driver = problem.city, designer.judge, Driver(run, problem.parameters.seed, lead)
    if plan := run.resume:
        driver.offer(designer.draft(city.labels_of_units(plan), city.postings_of(plan).vans))
    else:
        driver.offer(designer.first(driver.rng()))
    least, found = judge.value(driver.best), judge.found(driver.best)
    yield found
    if problem.districts == 1 or (problem.districts == city.units.count and not problem.space.ties):
        return
    starts = driver.starts(designer.start, Sweeps.usual, Mix.starts)
    for draft in chain(starts, driver.improve(designer.redesign, Sweeps.usual, 1)):
        if draft and (value := judge.value(draft)) < least:
            least, found = value, judge.found(draft)
        yield found
