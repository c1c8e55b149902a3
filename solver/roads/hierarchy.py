"""A contraction hierarchy: a road graph, prepared so that tables of exact times come quickly.

Nodes are taken out from the least important to the most, and a shortcut replaces each shortest
path through one. Any shortest path then rises to its most important node and falls from there.
This module loads Numba only when a hierarchy is made or asked.
"""

from importlib import import_module
from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Ints
from solver.roads.arcs import Arcs
from solver.roads.graph import Roads
from solver.roads.tables import TILE_SIDE, Report

REHEARSAL = "solver.roads.rehearsals:hierarchy"

_SOURCES_AT_ONCE = 64


class Hierarchy(NamedTuple):
    """Nodes are numbered by rising importance."""

    rising: Arcs  # from each node to more important ones
    falling: Arcs  # to each node from more important ones
    starts: Ints  # (places,) nodes
    ends: Ints

    @property
    def side(self) -> int:
        """Of a table that takes a fraction of a second."""
        return TILE_SIDE

    @classmethod
    def of(cls, roads: Roads, report: Report = lambda _: None) -> "Hierarchy":
        rising, falling, rank = import_module("solver.roads.contraction").contract(roads, report)
        return cls(rising, falling, rank[roads.starts], rank[roads.ends])

    def table(self, sources: Ints, targets: Ints) -> Floats:
        """The minutes from each of some places to each of others."""
        kernels = import_module("solver.roads.sweeps")
        starts, ends = self.starts[sources], self.ends[targets]
        below = np.sort(kernels.reachable(self.falling, ends))
        table = np.empty((len(starts), len(ends)), np.float32)
        for first in range(0, len(starts), _SOURCES_AT_ONCE):
            rows = slice(first, first + _SOURCES_AT_ONCE)
            above = np.sort(kernels.reachable(self.rising, starts[rows]))
            kernels.sweep(self.rising, self.falling, above, below, starts[rows], ends, table[rows])
        return table
