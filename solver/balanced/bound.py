"""A proved lower bound on the objective."""

from solver.balanced.problem import Problem


def lower_bound(problem: Problem) -> float:
    return problem.objective(problem.demand.service.sum() / problem.parameters.districts, 0)
