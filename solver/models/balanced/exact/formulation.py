"""The balanced model as a mixed-integer program.

It has the optimum of the paper's program, in a tighter form. A district is named after its
*head*, the stop that its line haul goes to, which removes the symmetry between districts and
makes the haul linear. A known plan's objective caps W and Z, and so rules out most pairs.
Contiguity is added as cuts, where a solution needs them.
"""

from itertools import pairwise

import networkx
import numpy as np

from solver.arrays import Floats, Ints
from solver.city.limits import measure_loads, unit_totals
from solver.models.balanced.bound import Bounds
from solver.models.balanced.evaluate import Figures
from solver.models.balanced.exact.program import Program
from solver.models.balanced.problem import Problem


class Formulation:
    def __init__(self, problem: Problem, bounds: Bounds, max_objective: float) -> None:
        self.program, self._problem = Program(), problem
        places = problem.city.travel.stops
        self._apart = problem.city.travel.apart(places[:, None], places)
        self._graph = networkx.Graph(problem.space.neighbours.tolist())
        self._graph.add_nodes_from(range(problem.stops))

        per_workload, per_diameter = problem.objective(1, 0), problem.objective(0, 1)
        room = max(max_objective - problem.objective(bounds.workload, bounds.diameter), 0)
        self._max_workload = min(
            bounds.workload + room / per_workload if per_workload else np.inf,
            problem.parameters.max_workload_minutes or np.inf,
            problem.service.sum() + problem.haul.max(),
        )
        max_diameter = bounds.diameter + room / per_diameter if per_diameter else np.inf
        self._close = self._apart <= max_diameter

        # For each head, the variable of each stop that may be in its district.
        self._joins: dict[int, dict[int, int]] = {}
        for head in range(problem.stops):
            stops = self._candidates(head)
            numbers = self.program.variables(len(stops), whole=True).tolist()
            self._joins[head] = dict(zip(stops, numbers, strict=True))
        self._assign()
        self._mean, largest = self.program.variables(2, high=self._max_workload)
        self._limit_workloads(largest, bounds)
        diameter = self._measure_diameter(bounds.diameter if per_diameter else np.inf)
        self.objective = [(largest, per_workload), (diameter, per_diameter)]
        if max_objective < np.inf:
            self.program.require(self.objective, high=max_objective)
        for head in self._joins:
            if problem.parameters.contiguous:
                for stop in self._joins[head].keys() - {head}:
                    self._connect(head, {stop})
            if problem.parameters.workload == "centroid":
                self._keep_central(head)

    def dispersion(self) -> list[tuple[int, float]]:
        """The second stage's objective. What lies above the mean equals what lies below it."""
        above = self.program.variables(len(self._joins), high=np.inf)
        for head in self._joins:
            self.program.require(
                [*self._workload(head), (self._mean, -1), (above[head], -1)], high=0
            )
        return [(variable, 2) for variable in above]

    def plan(self, values: Floats) -> Ints | None:
        """A solution's labels; or None, after cutting it off, if it is not a plan of the model."""
        districts = {
            head: {stop for stop, variable in joins.items() if values[variable] > 0.5}
            for head, joins in self._joins.items()
            if values[joins[head]] > 0.5
        }
        labels, valid = np.zeros(self._problem.stops, np.int64), True
        for k, stops in enumerate(districts.values()):
            labels[list(stops)] = k
        hauls = Figures.of_stops(self._problem, labels).haul
        for (head, stops), haul in zip(districts.items(), hauls, strict=True):
            if haul != self._problem.haul[head]:  # a tie for the centroid went the other way
                signs = [(v, 1 if stop in stops else -1) for stop, v in self._joins[head].items()]
                self.program.require(signs, high=len(stops) - 1)
                valid = False
            pieces = list(networkx.connected_components(self._graph.subgraph(stops)))
            if self._problem.parameters.contiguous and len(pieces) > 1:
                valid = False
                for piece in pieces:
                    for other in self._joins.keys() - piece:
                        self._connect(other, piece)
        return labels if valid else None

    def _candidates(self, head: int) -> list[int]:
        problem, stops = self._problem, np.arange(self._problem.stops)
        possible = self._close[head].copy()
        if sign := {"farthest": 1, "closest": -1}.get(problem.parameters.workload):
            lead = sign * (problem.haul[head] - problem.haul)
            possible &= (lead > 0) | ((lead == 0) & (stops >= head))
        if not problem.parameters.contiguous:
            return stops[possible].tolist()
        around = self._graph.subgraph(stops[possible].tolist())
        return sorted(networkx.node_connected_component(around, head))

    def _assign(self) -> None:
        require, count = self.program.require, self._problem.districts
        require([(joins[head], 1) for head, joins in self._joins.items()], count, count)
        for stop in self._joins:
            require([(joins[stop], 1) for joins in self._joins.values() if stop in joins], 1, 1)
        for head, joins in self._joins.items():
            for stop in joins.keys() - {head}:
                require([(joins[stop], 1), (joins[head], -1)], high=0)

    def _workload(self, head: int) -> list[tuple[int, float]]:
        joins, service = self._joins[head], self._problem.service
        return [
            (joins[head], self._problem.haul[head]),
            *((v, service[k]) for k, v in joins.items()),
        ]

    def _limit_workloads(self, largest: int, bounds: Bounds) -> None:
        problem, require, mean = self._problem, self.program.require, self._mean
        asked, most = problem.parameters, self._max_workload
        limits = [
            (unit_totals(problem.city, load.measure, None)[:, 0], load.limits[0].high)
            for load in measure_loads(problem.city)
        ]
        hauls = [(joins[head], -problem.haul[head]) for head, joins in self._joins.items()]
        require([(mean, problem.districts), *hauls], *[problem.service.sum()] * 2)
        require([(largest, 1), (mean, -1)], low=0)
        require([(largest, 1)], low=bounds.workload)
        band, least = asked.max_imbalance, bounds.workload
        if band is not None:
            require([(largest, 1), (mean, -1 - band)], high=0)
        for head, joins in self._joins.items():
            workload, chosen = self._workload(head), joins[head]
            require([*workload, (chosen, -most)], high=0)
            require([*workload, (largest, -1), (chosen, -least)], high=-least)
            if band is not None:
                require(
                    [*workload, (mean, band - 1), (chosen, (band - 1) * most)],
                    low=(band - 1) * most,
                )
                require([*workload, (chosen, (band - 1) / (band + 1) * least)], low=0)
            for amounts, limit in limits:
                require([*((v, amounts[k]) for k, v in joins.items()), (chosen, -limit)], high=0)

    def _measure_diameter(self, least: float) -> int:
        """Z climbs a ladder of the times between stops; a pair may share once it has its rung."""
        require = self.program.require
        rungs = np.unique(self._apart[self._close & (self._apart > least)])
        reached = self.program.variables(len(rungs), whole=True)
        for lower, upper in pairwise(reached):
            require([(lower, 1), (upper, -1)], low=0)
        base = least if least < np.inf else 0
        [diameter] = self.program.variables(1, high=np.inf)
        require(
            [(diameter, 1), *zip(reached, -np.diff(rungs, prepend=base), strict=True)], base, base
        )
        for head, joins in self._joins.items():
            stops = np.array(list(joins))
            times = self._apart[np.ix_(stops, stops)]
            for a, b in stops[np.argwhere(np.triu(times > least))].tolist():
                terms = [(joins[a], 1), (joins[b], 1), (joins[head], -1)]
                if self._close[a, b]:
                    terms.append((reached[rungs.searchsorted(self._apart[a, b])], -1))
                require(terms, high=0)
        return int(diameter)

    def _connect(self, head: int, piece: set[int]) -> None:
        """Any path from `piece` to `head` passes one of the stops around it on the head's side."""
        joins = self._joins[head]
        inside = piece & joins.keys()
        around = networkx.node_boundary(self._graph, inside) & joins.keys()
        if not inside or head in around:
            return
        beyond = self._graph.subgraph(joins.keys() - inside - around)
        side = networkx.node_connected_component(beyond, head)
        gates = [(joins[k], -1) for k in around if not side.isdisjoint(self._graph[k])]
        for stop in inside:
            self.program.require([(joins[stop], 1), *gates], high=0)

    def _keep_central(self, head: int) -> None:
        """No other stop of the district has a smaller sum of times to its stops."""
        joins = self._joins[head]
        for other in joins.keys() - {head}:
            worse = self._apart[head, list(joins)] - self._apart[other, list(joins)]
            slack = np.maximum(worse, 0).sum()
            terms = [*zip(joins.values(), worse, strict=True), (joins[other], slack)]
            self.program.require(terms, high=slack + 1e-6)
