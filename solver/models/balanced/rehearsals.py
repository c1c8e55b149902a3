"""Calls the kernels of the published method."""

from typing import get_args

import numpy as np

from solver.city.city import City
from solver.compiled.kernels import NEVER
from solver.generate.city import demo_city
from solver.models.balanced.graph import build_graph
from solver.models.balanced.grasp.neighbourhoods import make_move
from solver.models.balanced.grasp.search import Grasp
from solver.models.balanced.parameters import BalancedParameters, LocalSearch
from solver.models.balanced.problem import Problem
from solver.partition.even.moves import undo
from solver.partition.even.state import new_state
from solver.reading.files import read_instance

_CUSTOMERS = 24


def tabu() -> None:
    for name in get_args(LocalSearch):
        _grasp(name).start(0)
    # Whether a start makes these two calls depends on its draws.
    state = new_state(build_graph(_problem("one_step")), np.arange(_CUSTOMERS) % 3)
    make_move(state, 0, 1)
    undo(state, 0)


def _grasp(local_search: LocalSearch) -> Grasp:
    problem = _problem(local_search)
    return Grasp(problem, build_graph(problem), NEVER)


def _problem(local_search: LocalSearch) -> Problem:
    # With a limit that cannot be met, the kernels that mend a plan are sure to run.
    asked = BalancedParameters(districts=3, max_deliveries=1, local_search=local_search)
    return Problem.of(City(read_instance(demo_city(_CUSTOMERS)), asked), asked)
