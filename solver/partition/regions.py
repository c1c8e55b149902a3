"""A few adjacent districts, cut out of a plan to be designed again."""

from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Ints
from solver.city.anchors import NO_HOME
from solver.compiled.kernels import Rng, lean, random_share
from solver.partition.coarsening import subgraph
from solver.partition.graph import Graph, border_of, with_rules


class Region(NamedTuple):
    graph: Graph  # its nodes' homes have the region's own numbers
    districts: Ints  # their numbers in the plan
    nodes: Ints  # their numbers in the plan's graph
    labels: Ints  # positions in `districts`
    moved: int  # its customers that are not at home
    border: int  # between its districts

    def stands_in(self, labels: Ints) -> bool:
        """Whether its districts are in this plan as they were when it was cut out."""
        same = np.array_equal(labels[self.nodes], self.districts[self.labels])
        return same and np.isin(labels, self.districts).sum() == len(self.nodes)


def cut_region(graph: Graph, labels: Ints, moved: int, first: int, size: int, rng: Rng) -> Region:
    """Up to `size` districts around district `first`. It may spend what the plan, which has
    `moved` customers, leaves of the budget."""
    number = _numbered(graph, labels, first, size, rng)
    nodes = np.flatnonzero(number[labels] >= 0)
    part, own = subgraph(graph, nodes), number[labels[nodes]]
    part.nodes["home"] = np.append(number, NO_HOME)[part.nodes["home"]]
    moved_here = int(part.nodes["settled"][part.nodes["home"] != own].sum())
    districts = np.argsort(number)[-(number.max() + 1) :]
    if len(graph.todays):
        part = part._replace(todays=graph.todays[districts])
    return Region(
        graph=with_rules(part, max_moved=graph.rules["max_moved"][0] - moved + moved_here),
        districts=districts,
        nodes=nodes,
        labels=own,
        moved=moved_here,
        border=border_of(part, own),
    )


def _numbered(graph: Graph, labels: Ints, first: int, size: int, rng: Rng) -> Ints:
    """For each district, its number in a region of `size` around district `first`, or -1."""
    count = int(labels.max()) + 1
    number = np.full(count, -1)
    order = np.argsort(labels.astype(np.min_scalar_type(count)), kind="stable")
    starts = np.concatenate([[0], np.cumsum(np.bincount(labels))])
    _grow(graph, labels, (order, starts), first, size, number, np.zeros(count), rng)
    return number


@lean
def _grow(
    graph: Graph,
    labels: Ints,
    members: tuple[Ints, Ints],
    k: int,
    size: int,
    number: Ints,
    shared: Floats,
    rng: Rng,
) -> None:
    """Districts that share more border with the region are likelier to join it."""
    order, starts = members
    for position in range(size):
        number[k] = position
        for node in order[starts[k] : starts[k + 1]]:
            for link in graph.links[graph.first[node] : graph.first[node + 1]]:
                shared[labels[link.node]] += 1
        most = 0.0
        for other in range(len(number)):
            if number[other] < 0 and shared[other]:
                pull = shared[other] * random_share(rng)
                if pull > most:
                    k, most = other, pull
        if not most:
            return
