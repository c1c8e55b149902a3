"""Calls the kernels of the partition core."""

import numpy as np

from solver.city.city import City
from solver.city.design_space import DesignSpace
from solver.compiled.kernels import NEVER, new_rng
from solver.generate.city import demo_city
from solver.parameters import CommonParameters
from solver.partition.building import unit_graph
from solver.partition.coarsening import coarsen
from solver.partition.even.cooling import Cooling
from solver.partition.even.score import score
from solver.partition.even.state import new_state
from solver.partition.graph import Graph
from solver.reading.files import read_instance


def coarsening() -> None:
    coarsen(_small_graph(), 2, None, new_rng(0))


def annealing() -> None:
    graph = _small_graph()
    state = new_state(graph, np.arange(len(graph.nodes)) % 2)
    Cooling(0.1, 0.1, 0.1, NEVER).polish(state, 1, 0, new_rng(0))
    score(graph.rules, state.districts)


def _small_graph() -> Graph:
    city = City(read_instance(demo_city(customers=40)), CommonParameters())
    service = city.demand.stop_service
    space = DesignSpace(city, 2, service, tolerance=1, realigning=False)
    return unit_graph(space, service, city.travel.hauls, usual_workload=1, usual_diameter=10)
