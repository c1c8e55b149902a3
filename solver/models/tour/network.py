"""The places of one tour as the kernels see them, and a first order to visit them in."""

import numpy as np
from scipy.spatial import KDTree

from solver.arrays import Floats, Ints
from solver.city.travel import Travel
from solver.geography.curve import from_first
from solver.models.tour.tour import NO_CAPACITY, Network
from solver.roads.clusters import NO_CLUSTERS

_NO_MATRIX: Floats = np.zeros((0, 0))
_MAX_MATRIX_NODES = 3000  # in a city that has no full matrix
_STRAIGHT_CHOICE = 3


def build_network(
    travel: Travel,
    places: Ints,
    neighbours: int,
    load: Floats | None = None,
    capacity: float | None = None,
    depot: int = 0,
) -> Network:
    """Node k + 1 is `places[k]`, and node 0 the place `depot`."""
    places = np.append(depot, places)
    xy, matrix = np.ascontiguousarray(travel.xy[places]), _NO_MATRIX
    neighbours = min(neighbours, len(places) - 1)
    clusters = NO_CLUSTERS
    if len(travel.clusters.rows) and len(places) > _MAX_MATRIX_NODES and not travel.from_anywhere:
        clusters = travel.clusters._replace(places=travel.clusters.places[places])
        near = _near_by_road(travel, places, neighbours)
    elif travel.matrix is not None or travel.from_anywhere:
        matrix = travel.among(places)
        both_ways = matrix + matrix.T
        np.fill_diagonal(both_ways, np.inf)
        near = np.argsort(both_ways, axis=1, kind="stable")[:, :neighbours]
    else:
        near = KDTree(xy).query(xy, neighbours + 1)[1][:, 1:]
    return Network(
        xy,
        matrix,
        np.ascontiguousarray(near, np.int64),
        np.zeros(len(places)) if load is None else np.append(0.0, load),
        NO_CAPACITY if capacity is None else float(capacity),
        clusters is not NO_CLUSTERS or not np.array_equal(matrix, matrix.T),
        clusters,
    )


def _near_by_road(travel: Travel, places: Ints, neighbours: int) -> Ints:
    """The nearest by road among a few times as many in a straight line."""
    xy = travel.xy[places]
    choice = KDTree(xy).query(xy, _STRAIGHT_CHOICE * neighbours)[1]
    here, there = places[:, None], places[choice]
    both_ways = travel.minutes(here, there) + travel.minutes(there, here)
    both_ways[choice == np.arange(len(places))[:, None]] = np.inf
    return np.take_along_axis(choice, np.argsort(both_ways, kind="stable")[:, :neighbours], axis=1)


def spacing(network: Network) -> float:
    """The usual minutes between nearby nodes: the scale of temperatures."""
    nodes, near = np.arange(1, len(network.near))[:, None], network.near[1:, :3]
    if len(network.matrix):
        times = network.matrix[nodes, near]
    elif len(network.clusters.rows):
        times = network.clusters.minutes(nodes, near)
    else:
        times = np.linalg.norm(network.xy[nodes] - network.xy[near], axis=2)
    return float(times.mean())


def along_curve(network: Network) -> Ints:
    """The customers in the order of a Hilbert curve, from where it passes the depot."""
    return from_first(network.xy)
