"""Calls the cost model's own kernels."""

import numpy as np

from solver.city.city import City
from solver.city.fleet import Postings
from solver.compiled.kernels import NEVER, new_rng
from solver.generate.city import demo_city
from solver.models.cost.days import History
from solver.models.cost.designer import Designer
from solver.models.cost.parameters import CostParameters
from solver.models.cost.pricing import STAGE
from solver.models.cost.problem import Problem
from solver.reading.files import read_instance


def annealing() -> None:
    asked = CostParameters(districts=2)
    city = City(read_instance(demo_city(customers=20)), asked)
    sample = History(city).only_day()
    designer = Designer(Problem.of(city, asked, 2), sample, NEVER)
    own = designer.whole(np.arange(len(designer.graph.nodes)) % 2, Postings.alike(2))
    own.anneal(np.zeros(1, STAGE), new_rng(0), NEVER)
