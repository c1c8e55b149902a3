"""The three tasks of `auto`. Each depends only on its arguments, and may run on any thread."""

from functools import cached_property

import numpy as np

from solver.arrays import Ints, Records
from solver.city.anchors import NO_HOME
from solver.city.land import Land
from solver.kernels import Rng
from solver.models.balanced.auto.bisection import bisect
from solver.models.balanced.auto.coarsening import coarsen, contract, subgraph
from solver.models.balanced.auto.cooling import Cooling
from solver.models.balanced.auto.drafts import FINAL_CHARGE, Draft, Judge
from solver.models.balanced.auto.regions import Patch, grow_region
from solver.models.balanced.graph import Graph, link_ends
from solver.models.balanced.grasp.search import Grasp
from solver.models.balanced.problem import Problem
from solver.models.balanced.state import new_state
from solver.result import Plan

# The objective sees only the widest district. These two charges keep all the others in shape.
_MEAN_DIAMETER_WEIGHT = 0.4
_BORDER_WEIGHT = 0.035  # over the root of a district's stops, which is how its border grows
# A few dozen stops have no shape to speak of, so there the charges only break ties.
_STOPS_WITHOUT_CHARGES, _STOPS_WITH_FULL_CHARGES = 60, 200

# Moving a share of the customers must gain this times as much objective.
_MOVE_WEIGHT = 0.15

_GRASP_SHARE = 0.1  # of the starts
_MAX_GRASP_STOPS = 5000
_SPARSE_DEGREE = 4.5  # neighbours a stop; Voronoi cells have six
_REHEAT_SHARE = 0.3  # of the regions, which keep their districts as a start


class Designer:
    def __init__(self, problem: Problem, graph: Graph, halt: Ints) -> None:
        self._problem, self._graph, self._halt = problem, graph, halt
        self._count = problem.districts
        self._sparse = len(graph.links) < _SPARSE_DEGREE * len(graph.nodes)
        sizes = _STOPS_WITHOUT_CHARGES, _STOPS_WITH_FULL_CHARGES
        self._charged = float(np.interp(problem.stops, sizes, (1e-7, 1)))
        border_weight = _BORDER_WEIGHT / np.sqrt(problem.stops / self._count)
        self._weights = np.array([_MEAN_DIAMETER_WEIGHT, border_weight])
        self.judge = Judge(graph.rules, *(self._charged * self._weights).tolist())

    def start(self, sweeps: float, rng: Rng) -> Draft:
        """A new plan; or in realigning, today's plan reheated."""
        random, labels = np.random.default_rng(rng), None
        if (today := self._problem.first_labels) is not None:
            if not sweeps:
                return self.draft(today)
            return self._design(
                self._graph, self._count, today, None, sweeps, random.uniform(0, 0.6), rng
            )
        if random.random() < _GRASP_SHARE and _MAX_GRASP_STOPS >= self._problem.stops == len(
            self._graph.nodes
        ):
            labels = self._grasp.construct(int(random.integers(1000)), random, rng)
        return self._design(self._graph, self._count, labels, None, sweeps, 0, rng)

    def draft(self, labels: Ints) -> Draft:
        return Draft.of(new_state(self._graph, labels))

    def resumed(self, plan: Plan) -> Draft:
        labels = np.zeros(len(self._graph.nodes), np.int64)
        labels[self._problem.block[self._problem.instance.stops.of_customer]] = plan.labels
        return self.draft(labels)

    def redesign(self, draft: Draft, first: int, size: int, sweeps: float, rng: Rng) -> Patch:
        """`size` districts around district `first`, built anew or reheated."""
        random = np.random.default_rng(rng)
        number = grow_region(self._graph, draft.labels, first, size, rng)
        size = int(number.max()) + 1  # an island may have fewer
        nodes = np.flatnonzero(number[draft.labels] >= 0)
        graph, before = subgraph(self._graph, nodes), draft.labels[nodes]
        labels, fixed = number[before], draft.districts[number < 0]
        # Homes get the region's own numbers, and it may spend what is left of the budget.
        graph.nodes["home"] = np.append(number, NO_HOME)[graph.nodes["home"]]
        moved = int(graph.nodes["settled"][graph.nodes["home"] != labels].sum())
        graph = graph._replace(rules=graph.rules.copy())
        graph.rules["max_moved"] -= draft.moved - moved
        if random.random() < _REHEAT_SHARE or self._problem.ties:
            after = self._design(graph, size, labels, fixed, sweeps, random.uniform(0, 0.55), rng)
        else:
            after = self._design(graph, size, None, fixed, sweeps, 0, rng)
        here, there = link_ends(graph)
        border = after.border - int(np.count_nonzero(labels[here] != labels[there])) // 2
        return Patch(
            np.argsort(number)[-size:],
            nodes,
            before,
            after._replace(border=border, moved=after.moved - moved),
        )

    def polish(self, draft: Draft, sweeps: float, rng: Rng) -> Draft:
        """The same plan, fitted to the objective's true maxima."""
        # A small plan can afford to melt further.
        start = 0.8 - (1 - self._charged) * np.random.default_rng(rng).uniform(0, 0.6)
        cooling = self._cooling(FINAL_CHARGE * self._charged, heat=1, exchange_share=0.15)
        return Draft.of(cooling.polish(new_state(self._graph, draft.labels), sweeps, start, rng))

    def refit(self, draft: Draft, sweeps: float, rng: Rng) -> Draft:
        """A polish so cold that it makes only the moves which changed workloads call for."""
        cooling = self._cooling(self._charged, heat=1, exchange_share=0.1)
        return Draft.of(cooling.polish(new_state(self._graph, draft.labels), sweeps, 0.92, rng))

    def _design(
        self,
        graph: Graph,
        count: int,
        labels: Ints | None,
        fixed: Records | None,
        sweeps: float,
        begin: float,
        rng: Rng,
    ) -> Draft:
        random = np.random.default_rng(rng + 1)
        charged = self._charged + (1 - self._charged) * random.random() ** 2
        cooling = self._cooling(charged, heat=4 ** random.uniform(-1, 1), exchange_share=0.05)
        along_tree, land = self._sparse and random.random() < 0.7, self._problem.land
        if labels is None and fixed is None and len(land.districts) > 1:
            labels = _on_each_piece(graph, land, self._problem.block, along_tree, rng)
        levels = coarsen(graph, count, labels, rng)
        if labels is None:
            labels = bisect(levels[-1].graph, count, along_tree, rng)
        else:
            for level in levels[1:]:
                labels = level.coarse_labels(labels)
        return Draft.of(cooling.descend(levels, labels, fixed, sweeps, begin, rng))

    def _cooling(self, charged: float, heat: float, exchange_share: float) -> Cooling:
        # Where a stop is a large part of a district, few single moves keep the balance.
        exchange_share += 0.3 * (1 - self._charged)
        mean_diameter_weight, border_weight = charged * self._weights
        return Cooling(mean_diameter_weight, border_weight, heat, exchange_share, self._halt)

    @cached_property
    def _grasp(self) -> Grasp:
        return Grasp(self._problem, self._graph, self._halt)


def _on_each_piece(graph: Graph, land: Land, block: Ints, along_tree: bool, rng: Rng) -> Ints:
    """Cuts each piece of land into its own districts."""
    labels, first = np.zeros(len(graph.nodes), np.int64), 0
    for k, count in enumerate(land.districts.tolist()):
        nodes = np.unique(block[land.of_stop == k])
        labels[nodes] = first + bisect(subgraph(graph, nodes), count, along_tree, rng)
        first += count
    return labels


def anchored(problem: Problem, graph: Graph) -> Graph:
    """The graph of the stops as `auto` moves it: a node for each group, tied to today's plan."""
    if problem.block.max() + 1 < problem.stops:
        graph = contract(graph, problem.block)
    if problem.ties is None:
        return graph
    nodes, rules = graph.nodes.copy(), graph.rules.copy()
    nodes["home"], nodes["settled"], nodes["locked"], rules["max_moved"] = problem.ties
    rules["move_weight"] = _MOVE_WEIGHT * problem.districts / len(problem.instance.ids)
    return graph._replace(nodes=nodes, rules=rules)
