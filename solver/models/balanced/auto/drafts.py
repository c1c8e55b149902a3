"""Plans that the search holds on to, and how it compares them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Ints, Records
from solver.models.balanced.anneal import count_border
from solver.models.balanced.auto.cooling import DIAMETER_SHARPNESS, WORKLOAD_SHARPNESS
from solver.models.balanced.score import score
from solver.models.balanced.state import State
from solver.run import Found

# A polish, and the choice of the plan to return, pay only this share of the charges for shape.
# By then the shapes are settled, and the objective is what the caller asked for.
FINAL_CHARGE = 0.25


class Draft(NamedTuple):
    labels: Ints
    districts: Records  # DISTRICT
    border: int  # pairs of neighbours in different districts
    moved: int  # customers, from the plan that is being realigned

    @classmethod
    def of(cls, state: State) -> "Draft":
        own, moved = state.districts[: len(state.members)], int(state.counters["moved"][0])
        return cls(state.labels, own, count_border(state), moved)


@dataclass(frozen=True)
class Judge:
    """Values are (excess over the limits, cost), and lower is better."""

    rules: Records
    mean_diameter_weight: float
    border_weight: float

    def value(self, draft: Draft) -> tuple[float, float]:
        """The objective, plus the charges for untidy shapes."""
        objective = score(self.rules, draft.districts)[1]
        return self._excess(draft), objective + FINAL_CHARGE * self._untidiness(
            draft
        ) + self._upheaval(draft)

    def promise(self, draft: Draft) -> tuple[float, float]:
        """The same with smooth maxima, which fall when any large district shrinks."""
        rules, districts = self.rules[0], draft.districts
        workload = _smooth_max(districts["service"] + districts["haul"], WORKLOAD_SHARPNESS)
        diameter = _smooth_max(districts["diameter"], DIAMETER_SHARPNESS)
        weight = rules["balance_weight"]
        return self._excess(draft), (
            weight * workload / rules["usual_workload"]
            + (1 - weight) * diameter / rules["usual_diameter"]
            + self._untidiness(draft)
            + self._upheaval(draft)
        )

    def trouble(self, draft: Draft) -> Floats:
        """From 0 to 1 for each district: 1 for the widest, or for any outside its limits."""
        rules, districts = self.rules[0], draft.districts
        if not score(self.rules, districts)[0]:
            return (districts["diameter"] + 1e-9) / (districts["diameter"].max() + 1e-9)
        workload = districts["service"] + districts["haul"]
        outside = (
            (np.abs(workload - workload.mean()) > rules["max_imbalance"] * workload.mean())
            | (workload > rules["max_workload"])
            | (districts["pickups"] > rules["max_pickups"])
            | (districts["deliveries"] > rules["max_deliveries"])
        )
        return np.where(outside, 1, 0.1)

    def found(self, draft: Draft) -> Found:
        outside, objective, _ = score(self.rules, draft.districts)
        return Found(objective, not outside, draft.labels)

    def _excess(self, draft: Draft) -> float:
        """The budget of moves comes before every other limit."""
        overspent = max(draft.moved - int(self.rules["max_moved"][0]), 0)
        return round(score(self.rules, draft.districts)[0], 10) + 1e6 * overspent

    def _upheaval(self, draft: Draft) -> float:
        return self.rules["move_weight"][0] * draft.moved / len(draft.districts)

    def _untidiness(self, draft: Draft) -> float:
        diameters = draft.districts["diameter"].sum() / self.rules["usual_diameter"][0]
        charges = self.mean_diameter_weight * diameters + self.border_weight * draft.border
        return charges / len(draft.districts)


def _smooth_max(values: Floats, sharpness: float) -> float:
    largest = values.max()
    if not largest:
        return 0
    return largest * (1 + np.log(np.exp(sharpness * (values / largest - 1)).sum()) / sharpness)
