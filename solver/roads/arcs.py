"""The arcs of a road graph, as its kernels read them."""

from typing import NamedTuple

from solver.arrays import Floats, Ints


class Arcs(NamedTuple):
    first: Ints  # (nodes + 1,) int32: a node's arcs are first[node]:first[node + 1]
    node: Ints  # int32: the other end
    minutes: Floats
