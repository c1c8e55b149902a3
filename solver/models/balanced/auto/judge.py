"""How the search compares plans."""

from dataclasses import dataclass

import numpy as np

from solver.arrays import Bools, Floats
from solver.city.districting import Design
from solver.models.interface import Found
from solver.partition.building import LIMITS_FIRST
from solver.partition.even.cooling import DIAMETER_SHARPNESS, WORKLOAD_SHARPNESS
from solver.partition.even.score import score
from solver.partition.even.van_swaps import UPHEAVAL
from solver.partition.graph import Graph
from solver.partition.limits import SLACK
from solver.partition.vans import changed_vans
from solver.search.drafts import Draft

# A polish, and the choice of the plan to return, pay only this share of the charges for shape.
# By then the shapes are settled, and the objective is what the caller asked for.
FINAL_CHARGE = 0.25
_OVERSPENDING = 1e9  # for each customer moved beyond the budget, which comes before all limits
_LITTLE_TROUBLE = 0.1


def over_limits(draft: Draft) -> Bools:
    """For each district: whether it breaks more than the balance."""
    districts = draft.districts
    return np.asarray(
        (districts["service"] + districts["haul"] > districts["shift"] * (1 + SLACK))
        | (districts["overload"] > 0)
        | (districts["diameter"] > districts["max_diameter"] * (1 + SLACK))
    )


@dataclass(frozen=True)
class Judge:
    """Values are (excess over the limits, cost), and lower is better."""

    graph: Graph
    mean_diameter_weight: float
    border_weight: float

    def value(self, draft: Draft) -> tuple[float, float]:
        """The objective, plus the charges for untidy shapes."""
        objective = score(self.graph.rules, draft.districts)[1]
        cost = objective + FINAL_CHARGE * self._untidiness(draft) + self._upheaval(draft)
        return self._excess(draft), cost

    def promise(self, draft: Draft) -> tuple[float, float]:
        """The same with smooth maxima, which fall when any large district shrinks."""
        rules, districts = self.graph.rules[0], draft.districts
        workloads = (districts["service"] + districts["haul"]) / districts["share"]
        workload = _smooth_max(workloads, WORKLOAD_SHARPNESS)
        diameter = _smooth_max(districts["diameter"], DIAMETER_SHARPNESS)
        weight = rules["balance_weight"]
        return self._excess(draft), (
            weight * workload / rules["usual_workload"]
            + (1 - weight) * diameter / rules["usual_diameter"]
            + self._untidiness(draft)
            + self._upheaval(draft)
        )

    def trouble(self, draft: Draft) -> Floats:
        """From 0 to 1 for each district: 1 for the widest, or for any that breaks the first rule
        that is broken, of the limits and the balance."""
        districts, band = draft.districts, self.graph.rules["max_imbalance"][0]
        workload = districts["service"] + districts["haul"]
        fair = districts["share"] * workload.sum() / districts["share"].sum()
        over = over_limits(draft)
        uneven = (np.abs(workload - fair) > band * fair) | (districts["unevenness"] > 0)
        if score(self.graph.rules, districts)[0]:
            return np.where(over if over.any() else uneven, 1, _LITTLE_TROUBLE)
        return (districts["diameter"] + 1e-9) / (districts["diameter"].max() + 1e-9)

    def found(self, draft: Draft) -> Found:
        outside, objective, _ = score(self.graph.rules, draft.districts)
        return Found(objective, not outside, Design(draft.labels, draft.postings))

    def _excess(self, draft: Draft) -> float:
        overspent = max(draft.moved - int(self.graph.rules["max_moved"][0]), 0)
        outside = round(score(self.graph.rules, draft.districts)[0], 10)
        if outside and over_limits(draft).any():
            outside += LIMITS_FIRST  # however little it is over
        return outside + _OVERSPENDING * overspent

    def _upheaval(self, draft: Draft) -> float:
        moves = self.graph.rules["move_weight"][0] * draft.moved
        swaps = UPHEAVAL * changed_vans(self.graph, draft.districts["van"])
        return (moves + swaps) / len(draft.districts)

    def _untidiness(self, draft: Draft) -> float:
        diameters = draft.districts["diameter"].sum() / self.graph.rules["usual_diameter"][0]
        charges = self.mean_diameter_weight * diameters + self.border_weight * draft.border
        return charges / len(draft.districts)


def _smooth_max(values: Floats, sharpness: float) -> float:
    largest = values.max()
    if not largest:
        return 0
    return largest * (1 + np.log(np.exp(sharpness * (values / largest - 1)).sum()) / sharpness)
