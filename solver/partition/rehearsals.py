"""Calls the kernels of the partition core."""

import numpy as np

from solver.city.city import City
from solver.city.design_space import DesignSpace
from solver.compiled.kernels import NEVER, new_rng
from solver.generate.city import demo_city
from solver.parameters import CommonParameters
from solver.partition.bisection import bisect
from solver.partition.building import unit_graph
from solver.partition.coarsening import coarsen
from solver.partition.even.cooling import Cooling
from solver.partition.even.score import score
from solver.partition.even.state import new_state
from solver.partition.graph import Graph
from solver.partition.regions import cut_region
from solver.reading.files import read_instance


def cuts() -> None:
    graph, rng = _small_graph(), new_rng(0)
    coarsen(graph, 2, None, rng)
    cut_region(graph, bisect(graph, 2, False, rng), 0, 0, 2, rng)


def annealing() -> None:
    graph = _small_graph()
    state = new_state(graph, np.arange(len(graph.nodes)) % 2)
    Cooling(0.1, 0.1, 1, 0.1, NEVER).polish(state, 1, 0, new_rng(0))
    score(graph.rules, state.districts)


def _small_graph() -> Graph:
    city = City(read_instance(demo_city(customers=40)), CommonParameters())
    service = city.demand.stop_service
    space = DesignSpace(city, 2, service, tolerance=1, realigning=False)
    return unit_graph(space, service, city.travel.hauls, usual_workload=1, usual_diameter=10)
