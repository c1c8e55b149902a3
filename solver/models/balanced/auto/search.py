"""`auto`: multilevel annealing from several starts, then again and again on regions of the best.

An iteration is one start, one region or one polish.
"""

from collections.abc import Iterator
from itertools import chain

from solver.models.balanced.auto.designer import Designer
from solver.models.balanced.auto.routed import RoutedDesigner
from solver.models.balanced.auto.tuning import Mix, Sweeps
from solver.models.balanced.problem import Problem
from solver.models.interface import Found
from solver.partition.graph import Graph
from solver.run import Run
from solver.search.driver import Driver


def auto(problem: Problem, graph: Graph, run: Run) -> Iterator[Found]:
    return search(problem, Designer(problem, graph, run.halt), run)


def search(problem: Problem, designer: Designer | RoutedDesigner, run: Run) -> Iterator[Found]:
    city, judge = problem.city, designer.judge
    driver = Driver(run, problem.parameters.seed, judge.value)
    if run.resume:
        driver.offer(
            designer.draft(city.labels_of_units(run.resume), city.postings_of(run.resume).vans)
        )
    else:
        driver.offer(designer.first(driver.rng()))
    yield (found := judge.found(driver.best))
    if problem.districts == 1 or (problem.districts == city.units.count and not problem.space.ties):
        return
    starts = driver.starts(designer.start, Sweeps.usual, Mix.starts)
    for draft in chain(starts, driver.improve(designer.redesign, Sweeps.usual, 1)):
        if draft is driver.best:
            found = judge.found(driver.best)
        yield found
