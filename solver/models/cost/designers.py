"""The designer for each number of districts, on the days that the search is being fitted to."""

import numpy as np

from solver.arrays import Ints
from solver.city.city import City
from solver.models.cost.days import History, Sample
from solver.models.cost.designer import Designer
from solver.models.cost.long_days import LongestDays
from solver.models.cost.parameters import CostParameters
from solver.models.cost.problem import Problem
from solver.run import Run


class Designers:
    sample: Sample

    def __init__(self, city: City, parameters: CostParameters, run: Run) -> None:
        self.history = History(city)
        self._city, self._parameters, self._run = city, parameters, run
        self._random = np.random.default_rng([parameters.seed, 1])
        self._problems: list[Problem] = []
        self._designers: dict[Problem, Designer] = {}

    def fit_all_but(self, days: Ints) -> None:
        self.sample, self._designers = self.sample_without(days), {}

    def sample_without(self, days: Ints) -> Sample:
        is_held = bool(LongestDays.of(self._city, self._parameters).is_held.any())
        size = self.history.sample_size(whole=is_held and not len(days))
        return self.history.sample(size, days, is_held, self._random)

    def problem(self, count: int) -> Problem:
        for problem in self._problems:
            if problem.serves(count):
                return problem
        scored = self._run.before.plan if self._run.before else None
        problem = Problem.of(self._city, self._parameters, count, self._run.resume, scored)
        self._problems.append(problem)
        return problem

    def designer(self, count: int) -> Designer:
        problem = self.problem(count)
        if problem not in self._designers:
            self._designers[problem] = Designer(problem, self.sample, self._run.halt)
        return self._designers[problem]
