"""Calls the kernels of the contraction hierarchy."""

import numpy as np

from solver.roads.contraction import contract
from solver.roads.graph import Roads
from solver.roads.hierarchy import Hierarchy
from solver.roads.streets import Streets


def hierarchy() -> None:
    ends, places = np.array([[0.0, 0.0], [0.01, 0.0]]), np.arange(2)
    street = Streets(ends, places[None], np.ones(1), np.zeros(1, bool), np.zeros(1, np.int8))
    roads = Roads(street, ends, speed_kmh=1)
    rising, falling, rank = contract(roads, lambda _: None)
    Hierarchy(rising, falling, rank[roads.starts], rank[roads.ends]).table(places, places)
