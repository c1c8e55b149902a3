"""Annealing from a coarse graph down to the stops, and the schedules that it follows."""

from dataclasses import dataclass

import numpy as np

from solver.arrays import Floats, Ints, Records, common_to
from solver.compiled.kernels import Rng
from solver.partition.bisection import bisect
from solver.partition.coarsening import coarsen
from solver.partition.even.anneal import anneal
from solver.partition.even.costs import STAGE
from solver.partition.even.state import new_state
from solver.partition.graph import Graph
from solver.partition.state import State

_STAGES_PER_LEVEL = 6
_POLISH_STAGES = 12
_FINER_SHARE = 0.3  # of the coarsest level's sweeps, on each level after it
_SHARPEST = 400
# Above this many nodes a district, sums over all pairs cost more than their slope is worth.
_MAX_SOFT_SIZE = 600
_HOT, _WARM, _COLD = 0.1, 0.012, 0.0005
WORKLOAD_SHARPNESS, DIAMETER_SHARPNESS = 80, 100


@dataclass(frozen=True)
class Cooling:
    mean_diameter_weight: float
    border_weight: float
    exchange_share: float  # of the moves that may be followed by a second, to pay for them
    halt: Ints

    def descend(
        self,
        graph: Graph,
        count: int,
        sweeps: float,
        rng: Rng,
        labels: Ints | None = None,
        start: float = 0,
        fixed: Records | None = None,
        vans: Ints | None = None,
    ) -> State:
        """Anneals `count` districts on ever finer graphs: new ones, or `labels` and any `vans` from
        the point `start` of the schedule."""
        levels = coarsen(graph, count, labels, rng)
        if labels is None:
            labels = bisect(levels[-1].graph, count, rng)
        else:
            for level in levels[1:]:
                labels = common_to(level.cluster, labels)
        for depth, (graph, cluster) in enumerate(reversed(levels)):
            state = new_state(graph, labels, fixed, vans)
            finest = depth == len(levels) - 1
            begin = start if depth == 0 else 0.5 + 0.2 * depth / len(levels)
            end = 1 if finest else 0.65 + 0.2 * depth / len(levels)
            own = sweeps * (1 if depth == 0 else _FINER_SHARE)
            anneal(state, self._stages(graph, count, begin, end, own), rng, self.halt)
            labels, vans = state.labels[cluster], state.districts["van"][:count]
        return state

    def polish(self, state: State, sweeps: float, start: float, rng: Rng) -> State:
        """Sharpens the smooth maxima until they are the objective's own."""
        stages = self._stages(state.graph, len(state.members), start, 1, sweeps, _POLISH_STAGES)
        stages["workload_sharpness"] = np.geomspace(
            WORKLOAD_SHARPNESS * 0.5, _SHARPEST, _POLISH_STAGES
        )
        stages["diameter_sharpness"] = np.geomspace(DIAMETER_SHARPNESS, _SHARPEST, _POLISH_STAGES)
        stages["softness"][_POLISH_STAGES // 2 :] = 0
        anneal(state, stages, rng, self.halt)
        return state

    def _stages(
        self,
        graph: Graph,
        count: int,
        begin: float,
        end: float,
        sweeps: float,
        steps: int = _STAGES_PER_LEVEL,
    ) -> Records:
        """`begin` and `end` are points of one schedule that runs from 0, hot, to 1, cold."""
        progress = np.linspace(begin, end, steps)
        stages = np.zeros(steps, STAGE)
        stages["sweeps"] = max(sweeps / steps, 1)
        stages["temperature"] = _between(progress, _HOT, _WARM, _COLD)
        stages["workload_sharpness"] = _between(progress, 2, 5, WORKLOAD_SHARPNESS)
        stages["diameter_sharpness"] = _between(progress, 4, 12, DIAMETER_SHARPNESS)
        stages["penalty"] = _between(progress, 0.5, 2, 10)
        # The widest district's gain from leaving its limits grows with the number of districts.
        stages["penalty"] *= max(graph.rules["districts"][0] / 20, 1)
        stages["max_penalty_rise"] = _between(progress, 2, 8, 300)
        stages["softness"] = np.interp(progress, [0, 1], [3, 7.5])
        if len(graph.nodes) > _MAX_SOFT_SIZE * count:
            stages["softness"] = 0
        stages["exchange_share"] = self.exchange_share
        stages["mean_diameter_weight"] = self.mean_diameter_weight
        stages["border_weight"] = self.border_weight
        return stages


def _between(progress: Floats, *values: float) -> Floats:
    return np.exp(np.interp(progress, np.linspace(0, 1, len(values)), np.log(values)))
