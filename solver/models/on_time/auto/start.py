"""First plans: balanced districts, on an estimate of the time that each order takes."""

import numpy as np

from solver.arrays import Floats, Ints
from solver.city.travel import Travel, local_drives
from solver.geography.hexagons import OUTSIDE
from solver.kernels import Rng
from solver.models.on_time.auto.fleet import Ground
from solver.partition.bisection import bisect
from solver.partition.coarsening import coarsen
from solver.partition.even.cooling import Cooling
from solver.partition.graph import BOUND, CLOSEST, LINK, NO_LIMIT, NODE, RULES, VAN, Graph

_SWEEPS = 500


class Starter:
    def __init__(self, ground: Ground, travel: Travel, count: int, halt: Ints) -> None:
        self._ground, self._count, self._halt = ground, count, halt
        sites = ground.city.sites[1:]
        self._unit = np.arange(len(ground.hexagons)).repeat(np.diff(ground.first_site))
        self._minutes = sites["service"] + local_drives(travel, sites["row"], ground.days) + 1e-6
        self._graph = self._unit_graph()

    def labels(self, rng: Rng) -> Ints:
        """A district for each unit. It may have holes."""
        random, sites = np.random.default_rng(rng), self._ground.city.sites[1:]
        # Orders that take much longer than usual are the first to be given up, and count less.
        per_order = self._minutes / np.maximum(sites["orders"], 1e-6)
        worth = np.minimum(np.median(per_order) * random.uniform(1.3, 5) / per_order, 1) ** 2
        nodes, rules = self._graph.nodes.copy(), self._graph.rules.copy()
        nodes["service"] = np.bincount(self._unit, self._minutes * worth) / self._ground.days + 1e-9
        rules["usual_workload"] = nodes["service"].sum() / self._count + self._graph.hauls.mean()
        levels = coarsen(self._graph._replace(nodes=nodes, rules=rules), self._count, None, rng)
        border_weight = 0.05 / np.sqrt(len(nodes) / self._count)
        cooling = Cooling(random.uniform(0.05, 0.4), border_weight, 1, 0.05, self._halt)
        first = bisect(levels[-1].graph, self._count, False, rng)
        return cooling.descend(levels, first, None, _SWEEPS, 0, rng).labels

    def _unit_graph(self) -> Graph:
        ground, city = self._ground, self._ground.city
        size, sites = len(ground.hexagons), city.sites[1:]
        nodes = np.zeros(size, NODE)
        nodes["stops"], nodes["row"] = np.diff(ground.first_site), np.arange(size)
        for name in ("x", "y"):
            nodes[name] = np.bincount(self._unit, sites[name]) / nodes["stops"]
        haul = np.bincount(self._unit, sites["haul"]) / nodes["stops"]
        span = 2 * float(np.quantile(haul, 0.95)) / np.sqrt(self._count) or 1
        if city.from_first_stop:
            haul[:] = 0

        own, beyond = (
            np.arange(size).repeat(np.diff(ground.units.first)),
            ground.units.borders["unit"],
        )
        pairs = np.unique((own * size + beyond)[beyond != OUTSIDE])
        links = np.ones(len(pairs), LINK)
        links["node"] = pairs % size
        matrix: Floats = np.zeros((0, 0), np.float32)
        extent = float(np.hypot(np.ptp(nodes["x"]), np.ptp(nodes["y"])))
        if len(city.matrix):
            rows = city.sites["row"][ground.first_site[:-1]]
            between = city.matrix[np.ix_(rows, rows)].astype(np.float32)
            matrix, extent = (
                np.ascontiguousarray(np.maximum(between, between.T)),
                float(between.max()),
            )
        rules = np.zeros(1, RULES)
        rules["districts"], rules["line_haul"], rules["contiguous"] = self._count, CLOSEST, True
        rules["balance_weight"], rules["usual_diameter"], rules["extent"] = 1, span, extent or 1
        rules["max_imbalance"], rules["priority"] = NO_LIMIT, 1
        return Graph(
            nodes=nodes,
            first=np.searchsorted(pairs, np.arange(size + 1) * size),
            links=links,
            matrix=matrix,
            hauls=haul.reshape(-1, 1),
            amounts=np.zeros((size, 0)),
            vans=np.array([(self._count, 0, 1, NO_LIMIT, NO_LIMIT)], VAN),
            bounds=np.zeros((1, 0), BOUND),
            rules=rules,
        )
