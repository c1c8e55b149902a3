"""What a search moves: a city's units, or clusters of them. And a first plan of those."""

from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Ints, common_to, totals_by
from solver.city.design_space import DesignSpace
from solver.city.land import apportion
from solver.compiled.kernels import Rng, new_rng
from solver.partition.bisection import bisect_land
from solver.partition.building import has_max_diameter, with_spans
from solver.partition.coarsening import coarsen, contract
from solver.partition.even.cooling import Cooling
from solver.partition.graph import NO_LIMIT, Graph, with_rules, with_service


class _EvenPlans:
    """How first plans are annealed."""

    mean_diameter_weights = 0.05, 0.3  # each plan draws one between these, so that they differ
    border_weight = 0.04  # over the root of a district's tiles, which is how its border grows
    exchange_share = 0.05
    sweeps = 60


_HEAVY_CLUSTER = 0.5  # of a limit


class Nodes(NamedTuple):
    space: DesignSpace
    graph: Graph
    of_unit: Ints

    @property
    def of_stop(self) -> Ints:
        return self.of_unit[self.space.city.units.of_stop]

    @property
    def of_customer(self) -> Ints:
        return self.of_unit[self.space.city.units.of_customer]

    def labels(self, of_units: Ints) -> Ints:
        return common_to(self.of_unit, of_units)

    def clustered(self, each: float, weights: Floats, *plans: Ints | None) -> "Nodes":
        """About so many for `each` district, and about equal in the `weights` of their stops. None
        lies in two districts of one of the `plans`, which label the units."""
        graph, count = self.graph, self.space.count
        apart = np.zeros(len(graph.nodes), np.int64)
        for labels in plans:
            apart = apart if labels is None else apart * (labels.max() + 1) + self.labels(labels)
        weights = np.bincount(self.of_stop, weights, len(apart)).astype(float)
        levels = coarsen(with_service(graph, weights), count, apart, new_rng(0), each)
        if len(levels) == 1:
            return self
        cluster: Ints = np.arange(len(apart))
        for level in levels[1:]:
            cluster = level.cluster[cluster]
        cluster = _with_heavy_ones_apart(graph, cluster)
        graph = contract(graph, cluster)
        if has_max_diameter(graph):
            graph = with_spans(graph, self.space.city, cluster[self.of_stop])
        return Nodes(self.space, graph, cluster[self.of_unit])

    def even_labels(self, count: int, rng: Rng, halt: Ints) -> Ints:
        """Compact districts with even days, inside the limits if that is easy."""
        vans, piece = self.graph.vans.copy(), self.labels(self.space.piece_of_unit)
        vans["shift"] = NO_LIMIT  # a long day has its price later
        graph = self.graph._replace(vans=vans)
        graph = with_rules(graph, districts=count, contiguous=True, jumps=False)
        cooling = Cooling(
            np.random.default_rng(rng + 1).uniform(*_EvenPlans.mean_diameter_weights),
            _EvenPlans.border_weight / np.sqrt(len(self.space.city.units.of_tile) / count),
            exchange_share=_EvenPlans.exchange_share,
            halt=halt,
        )
        labels = bisect_land(graph, piece, self._districts_of(piece, count), True, rng)
        return cooling.descend(graph, count, _EvenPlans.sweeps, rng, labels).labels

    def _districts_of(self, piece: Ints, count: int) -> Ints:
        """Each piece of land's part of `count` districts."""
        districts, sizes = self.space.land.districts, np.bincount(piece)
        if count == self.space.count and (districts <= sizes).all():
            return districts
        work = np.bincount(piece, self.graph.nodes["service"] + 1e-9)
        return self.space.within_fleet(apportion(count * work / work.sum(), sizes, count))


def _with_heavy_ones_apart(graph: Graph, cluster: Ints) -> Ints:
    """A cluster is never split, so one that fills much of the largest van is left as its nodes."""
    totals = totals_by(cluster, graph.amounts, cluster.max() + 1)
    most = graph.bounds["high"].max(axis=0)
    is_heavy = ((totals > _HEAVY_CLUSTER * most) & (most > 0)).any(axis=1)
    apart = len(totals) + np.arange(len(cluster))
    return np.unique(np.where(is_heavy[cluster], apart, cluster), return_inverse=True)[1]
