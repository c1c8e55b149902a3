"""A few adjacent districts, cut out of a plan to be designed again."""

from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Ints
from solver.kernels import Rng, lean, random_share
from solver.models.balanced.auto.drafts import Draft
from solver.models.balanced.graph import Graph


class Patch(NamedTuple):
    """A region's new districts."""

    chosen: Ints  # the districts
    nodes: Ints
    before: Ints  # the labels that the nodes had
    after: Draft  # of the region alone; its border and its moves are the changes

    def applied_to(self, draft: Draft) -> Draft | None:
        """None if the region has changed since it was cut out."""
        unchanged = draft.districts["size"][self.chosen].sum() == len(self.nodes)
        if not unchanged or not np.array_equal(draft.labels[self.nodes], self.before):
            return None
        labels, districts = draft.labels.copy(), draft.districts.copy()
        labels[self.nodes] = self.chosen[self.after.labels]
        districts[self.chosen] = self.after.districts
        return Draft(
            labels, districts, draft.border + self.after.border, draft.moved + self.after.moved
        )


def grow_region(graph: Graph, labels: Ints, first: int, size: int, rng: Rng) -> Ints:
    """For each district, its number in a region of `size` around district `first`, or -1."""
    count = int(graph.rules["districts"][0])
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
