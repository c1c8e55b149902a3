"""Calls the kernels of the tour searches."""

import numpy as np

from solver.city.travel import Travel
from solver.compiled.kernels import NEVER, new_rng
from solver.models.tour import grasp_vnd
from solver.models.tour.cooling import cool
from solver.models.tour.network import along_curve, build_network
from solver.models.tour.tour import Network


def annealing() -> None:
    network = _small_network()
    cool(network, along_curve(network), 100, None, new_rng(0), NEVER)


def published() -> None:
    network = _small_network()
    grasp_vnd.finish(network, grasp_vnd.start(network, new_rng(0), NEVER), NEVER)


def _small_network() -> Network:
    travel = Travel(np.random.default_rng(0).random((13, 2)), speed_kmh=30)
    return build_network(travel, travel.stops, neighbours=6)
