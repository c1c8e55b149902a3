"""One run of annealing on a workshop."""

import time
from dataclasses import dataclass

import numpy as np

from solver.arrays import Ints
from solver.city.fleet import Postings
from solver.compiled.kernels import Rng
from solver.models.cost.drafts import Judge
from solver.models.cost.posting import LIMITS_FIRST, VanChooser
from solver.models.cost.pricing import anneal
from solver.models.cost.schedule import Outside, Schedule
from solver.models.cost.workshop import Workshop
from solver.search.pace import Effort

_STAGES = 40
_FIRST_STEPS, _STEP_GROWTH = 200, 4  # a run against the clock feels its way to a stage's length
_KICKS, _LAST_KICKS = 1.2, 1.0  # for each visit: in the course of a run, and at its end
_REPOSTINGS = (0.25, 0.6)  # the points of the schedule at which vans and depots are chosen again


@dataclass(frozen=True)
class Cooling:
    judge: Judge
    keeps_postings: bool
    halt: Ints

    def run(self, shop: Workshop, outside: Outside, begin: float, effort: Effort, rng: Rng) -> None:
        """From the point `begin` of the schedule to its end."""
        began, schedule = time.monotonic(), Schedule(self.judge, shop, outside)
        repostings = [at for at in _REPOSTINGS if at > begin]
        all_steps, done, share = effort.steps * len(shop.state.labels), 0, 0.0
        steps = all_steps / _STAGES if effort.seconds == np.inf else _FIRST_STEPS
        while share < 1 and shop.count > 1 and not self.halt[0]:
            point = begin + (1 - begin) * share
            schedule.go_to(point)
            if repostings and point > repostings[0]:
                repostings.pop(0)
                self.repost(shop, outside, rng, schedule.stage["limit_weight"][0])
            schedule.stage["steps"] = max(min(steps, all_steps / _STAGES), 1)
            anneal(shop.state, shop.tours, schedule.stage, rng, self.halt)
            done += schedule.stage["steps"][0]
            before, share = (
                share,
                max(done / all_steps, (time.monotonic() - began) / effort.seconds),
            )
            shop.shake(_KICKS * (min(share, 1) - before), rng, self.halt)
            steps = min(_STEP_GROWTH * steps, done / share / _STAGES)
        shop.shake(_LAST_KICKS, rng, self.halt)
        self.repost(shop, outside, rng)

    def repost(
        self, shop: Workshop, outside: Outside, rng: Rng, limit_weight: float = LIMITS_FIRST
    ) -> None:
        """Gives each district the van and the depot that are cheapest for it as it is."""
        graph = shop.state.graph
        if self.keeps_postings or len(graph.vans) == graph.hauls.shape[1] == 1:
            return
        problem, districts = self.judge.problem, shop.state.districts
        chooser = VanChooser(problem.city, problem.parameters, self.judge.charges.swap)
        now, minutes = (
            Postings(districts["van"], districts["depot"]),
            shop.minutes[:, : shop.tours.real_days],
        )
        postings = chooser.cheapest(
            graph, shop.state.labels, now, minutes, outside.vans, limit_weight
        )
        moves_house = (postings.depots != now.depots).any()
        shop.post(postings)
        if moves_house:
            shop.route(rng, self.halt)
            shop.shake(_LAST_KICKS, rng, self.halt)
