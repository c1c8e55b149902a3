"""The published method's own rules."""

import numpy as np

import solver
from solver.city.city import City
from solver.compiled.kernels import NEVER
from solver.models.balanced.graph import build_graph
from solver.models.balanced.grasp.neighbourhoods import NO_SCORE, Tabu, pair_steps
from solver.models.balanced.problem import Problem
from solver.partition.even.score import score
from solver.partition.even.state import new_state
from tests.support.towns import town


def row_graph(xs, properties, **parameters):
    asked = solver.BalancedParameters(method="grasp_tabu", max_imbalance=None, **parameters)
    instance = solver.read_instance(town([(x, 0) for x in xs], properties))
    return build_graph(Problem.of(City(instance, asked), asked))


def test_on_a_plateau_a_tabu_step_stays_tabu():
    """The last district sets the objective, and every step of the first two is less even."""
    minutes = [{"service_minutes": each} for each in (5, 5, 5, 5, 100, 100)]
    graph = row_graph([-0.2, -0.1, 0.1, 0.2, 5, 20], minutes, districts=3)
    state = new_state(graph, np.array([0, 0, 1, 1, 2, 2]))
    all_tabu = Tabu(np.full((6, 3), 9, np.int32), 0, 4, score(graph.rules, state.districts))
    assert pair_steps(state, all_tabu, NO_SCORE, (0, 1), NEVER) == NO_SCORE
    assert state.labels.tolist() == [0, 0, 1, 1, 2, 2]
