"""Calls the kernels of the tour searches."""

import numpy as np

from solver.city.travel import Travel
from solver.compiled.kernels import NEVER, new_rng
from solver.routing import grasp_vnd
from solver.routing.auto import quick_order
from solver.routing.batches import fill, shake
from solver.routing.network import along_curve, build_network
from solver.routing.rounds import Drives, new_rounds
from solver.routing.tour import Network


def routes() -> None:
    network = _small_network()
    quick_order(network, along_curve(network), 100, new_rng(0), NEVER)


def published() -> None:
    network = _small_network()
    grasp_vnd.finish(network, grasp_vnd.start(network, new_rng(0), NEVER), NEVER)


def batches() -> None:
    travel = Travel(np.random.default_rng(0).random((6, 2)), speed_kmh=30)
    drives, rows = Drives.of(travel), np.zeros(1, np.int64)
    rounds, visits = new_rounds(drives, 2, 5), drives.visits(travel.stops, 0)
    fill(rounds, rows, rows, np.array([0, 5]), visits, np.array([False]), NEVER)
    shake(rounds, rows, 1, 1.0, new_rng(0), NEVER)


def _small_network() -> Network:
    travel = Travel(np.random.default_rng(0).random((13, 2)), speed_kmh=30)
    return build_network(travel, travel.stops, neighbours=6)
