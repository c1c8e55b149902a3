"""First plans: balanced districts, on an estimate of the time that each order takes."""

import numpy as np

from solver.arrays import Floats, Ints
from solver.city.travel import local_drives
from solver.compiled.kernels import Rng
from solver.models.on_time.auto.layout import Layout
from solver.models.on_time.days import Days
from solver.partition.bisection import bisect_land
from solver.partition.even.cooling import Cooling
from solver.partition.graph import with_rules, with_service

_SWEEPS, _HASTY_SWEEPS = 500, 30
_BORDER_WEIGHT = 0.05  # over the root of a district's nodes, which is how its border grows
_EXCHANGE_SHARE = 0.05
# Each start draws these two, so that the starts differ.
_DIAMETER_WEIGHTS = 0.05, 0.4
_PATIENCE = 1.3, 5  # an order that takes this many times the usual is likely to be given up


class Starter:
    def __init__(self, layout: Layout, days: Days, halt: Ints) -> None:
        self._layout, self._halt = layout, halt
        city = layout.city
        travel, places = city.route_travel
        drives = local_drives(travel, places[days.customer], days.size)
        minutes = city.demand.service()[days.customer] + drives + 1e-6
        self._node = layout.node_of_customer[days.customer]
        self._daily_minutes = minutes / days.size
        self._per_order = minutes / np.maximum(city.instance.deliveries[days.customer], 1e-6)

    def labels(self, rng: Rng, hasty: bool) -> Ints:
        """A district for each node. It may have holes."""
        layout, count, random = self._layout, self._layout.count, np.random.default_rng(rng)
        work = self._work(random.uniform(*_PATIENCE))
        usual = work.sum() / count + layout.graph.hauls.min(axis=1).mean()
        graph = with_rules(with_service(layout.graph, work), usual_workload=usual)

        piece = layout.of_nodes(layout.space.piece_of_unit)
        first = bisect_land(graph, piece, layout.space.land.districts, False, rng)
        cooling = Cooling(
            mean_diameter_weight=random.uniform(*_DIAMETER_WEIGHTS),
            border_weight=_BORDER_WEIGHT / np.sqrt(len(work) / count),
            heat=1,
            exchange_share=_EXCHANGE_SHARE,
            halt=self._halt,
        )
        sweeps = _HASTY_SWEEPS if hasty else _SWEEPS
        return cooling.descend(graph, count, sweeps, rng, first).labels

    def _work(self, patience: float) -> Floats:
        """Each node's minutes on a mean day. Orders that are likely to be given up count less."""
        worth = np.minimum(patience * np.median(self._per_order) / self._per_order, 1) ** 2
        nodes = len(self._layout.graph.nodes)
        return np.bincount(self._node, self._daily_minutes * worth, nodes) + 1e-9
