"""One run of annealing on a workshop, and the schedule that it follows."""

import time
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Ints, Records
from solver.city.fleet import Postings, assign
from solver.kernels import Rng
from solver.models.cost.drafts import Judge, search_band, shifts
from solver.models.cost.pricing import STAGE, anneal
from solver.models.cost.workshop import Workshop
from solver.partition.vans import best_depots, overloads, spare_vans

_STAGES = 40
# Temperatures, as shares of the workshop's usual leg.
_HOT, _COLD = 2.0, 0.025
_MAX_BLOB_SHARE, _LAST_BLOB = (
    0.3,
    4,
)  # of a district's nodes at the hot end; nodes at the cold
_LEAST_BLOB = 1.8
_EXCHANGES = 1
_RAMP = 0.2  # of the shift, at the hot end
_RAMP_END, _RAMP_SPREADS = 0.85, 3
_KICKS, _LAST_KICKS = 0.03, 1.0  # for each visit, after a stage and at the end
_REPOSTINGS = (0.25, 0.6)  # the points of the schedule at which vans and depots are chosen again
# A rule's weight grows by the first after a stage that breaks it, and else shrinks by the second.
_RISE, _FALL = 1.5, 1.15
_LATE_MINUTES = 20  # where some overtime is allowed, more than this makes a day no later


class Effort(NamedTuple):
    """A run ends with whichever is used up first."""

    steps: float  # for each node
    seconds: float = np.inf


class Outside(NamedTuple):
    """What a region must know of the plan's other districts."""

    vans: Ints
    minutes: Floats  # (districts, days)


@dataclass(frozen=True)
class Cooling:
    judge: Judge
    keeps_postings: bool
    halt: Ints

    def run(self, shop: Workshop, outside: Outside, begin: float, effort: Effort, rng: Rng) -> None:
        """From the point `begin` of a schedule that runs from 0, hot, to 1, cold."""
        began, steps, done = time.monotonic(), effort.steps * len(shop.state.labels), 0.0
        leg, stage = shop.usual_leg, self._first_stage(shop)
        repostings = [] if self.keeps_postings else [at for at in _REPOSTINGS if at > begin]
        chunk, share = min(steps / _STAGES, 2000 if effort.seconds < np.inf else np.inf), 0.0
        while share < 1 and shop.count > 1 and not self.halt[0]:
            point = begin + (1 - begin) * share
            if repostings and point > repostings[0]:
                repostings.pop(0)
                self.repost(shop, outside, stage["limit_weight"][0], rng)
            self._set(stage, shop, outside, point, leg)
            stage["steps"] = max(chunk, 1)
            anneal(shop.state, shop.tours, stage, rng, self.halt)
            done += stage["steps"][0]
            before, share = share, max(done / steps, (time.monotonic() - began) / effort.seconds)
            shop.shake(_KICKS * _STAGES * (share - before), rng, self.halt)
            chunk = min(steps / _STAGES, 4 * chunk, done / share / _STAGES)
        shop.shake(_LAST_KICKS, rng, self.halt)

    def repost(self, shop: Workshop, outside: Outside, limit_weight: float, rng: Rng) -> None:
        """Gives each district the van and the depot that are cheapest for it as it is."""
        graph, labels, prices = shop.state.graph, shop.state.labels, self.judge.problem.prices
        if len(graph.vans) == graph.hauls.shape[1] == 1:
            return
        districts, each = shop.state.districts, np.arange(shop.count)
        hauls, depots = best_depots(graph, labels, shop.count)
        longer = np.take_along_axis(hauls, depots, axis=1) - hauls[each, districts["depot"], None]
        minutes = shop.minutes[:, None, :] + longer[:, :, None]  # (districts, kinds, days)
        overtime = np.maximum(minutes - graph.vans["shift"][:, None], 0).mean(axis=2)
        is_hard = self.judge.problem.parameters.max_overtime_share is not None
        over = overloads(graph, labels, longer) + is_hard * overtime / graph.vans["shift"]
        costs = prices.vans + longer + prices.overtime * overtime + limit_weight * over
        vans = assign(costs, spare_vans(graph, outside.vans))
        moves_house = (depots[each, vans] != districts["depot"]).any()
        shop.post(Postings(vans, depots[each, vans]))
        if moves_house:
            shop.route(rng, self.halt)
            shop.shake(_LAST_KICKS, rng, self.halt)

    def _first_stage(self, shop: Workshop) -> Records:
        problem, stage = self.judge.problem, np.zeros(1, STAGE)
        share = problem.parameters.max_overtime_share
        stage["border_weight"], stage["exchanges"] = self.judge.border_weight, _EXCHANGES
        stage["expected_weight" if len(shop.tours.volumes) else "overtime_weight"] = (
            problem.prices.overtime
        )
        stage["late_minutes"] = _LATE_MINUTES if share else 1e9
        stage["tidying_gain"] = 0.05 * shop.usual_leg
        return stage

    def _set(
        self, stage: Records, shop: Workshop, outside: Outside, point: float, leg: float
    ) -> None:
        districts, asked = shop.state.districts, self.judge.problem.parameters
        nodes = len(shop.state.labels) / shop.count
        stage["temperature"] = leg * _HOT * (_COLD / _HOT) ** point
        widest = max(_MAX_BLOB_SHARE * nodes, _LEAST_BLOB)
        stage["max_blob"] = widest * (min(_LAST_BLOB, widest) / widest) ** point
        usual_day = float((districts["service"] + districts["driving"]).mean()) + 1e-6
        ramp = _RAMP * usual_day * max(1 - point / _RAMP_END, 0) ** 2
        # Days that differ smooth the price of overtime by themselves.
        stage["ramp"] = max(ramp - _RAMP_SPREADS * shop.minutes.std(axis=1).mean(), 1e-6)

        # At its least, a weight prices one node outside a limit like a few legs.
        least = max(2 * leg * nodes, districts["driving"].mean()) * (1 + 10 * point**2)
        over = (
            districts["overload"].any() or (districts["diameter"] > districts["max_diameter"]).any()
        )
        uneven = districts["unevenness"].any()
        minutes = np.vstack([shop.minutes, outside.minutes])
        vans = shop.state.graph.vans[np.append(districts["van"], outside.vans)]
        if asked.max_imbalance is not None:
            means = minutes.mean(axis=1)
            stage["mean_minutes"] = fair = means.sum() / vans["share"].sum()
            stage["max_imbalance"] = band = search_band(asked.max_imbalance)
            uneven |= (np.abs(means / vans["share"] - fair)[: shop.count] > band * fair).any()
        stage["limit_weight"] = _adapted(stage["limit_weight"][0], over, least, 300 * least)
        stage["balance_weight"] = _adapted(stage["balance_weight"][0], uneven, least, 10 * least)
        if asked.max_overtime_share is not None:
            late = minutes[:, : shop.tours.real_days] > shifts(vans, np.arange(len(vans)))[:, None]
            too_late = late[: shop.count].any() and late.mean() > asked.max_overtime_share
            least = shop.days / shop.tours.real_days * (0.1 + 10 * point**4)
            stage["late_weight"] = _adapted(
                stage["late_weight"][0], too_late and point > 0.5, least, 100 * least
            )


def _adapted(weight: float, broken: bool | np.bool_, least: float, most: float) -> float:
    return float(np.clip(weight * _RISE if broken else weight / _FALL, least, most))
