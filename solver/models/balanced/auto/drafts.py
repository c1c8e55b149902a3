"""Plans that the search holds on to, and how it compares them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver.arrays import Bools, Floats, Ints, Records
from solver.city.districting import Design
from solver.city.fleet import Postings
from solver.models.interface import Found
from solver.partition.building import LIMITS_FIRST
from solver.partition.even.cooling import DIAMETER_SHARPNESS, WORKLOAD_SHARPNESS
from solver.partition.even.score import score
from solver.partition.even.van_swaps import UPHEAVAL
from solver.partition.graph import Graph, border_of
from solver.partition.limits import SLACK
from solver.partition.regions import Region
from solver.partition.state import State
from solver.partition.vans import changed_vans, spare_vans

# A polish, and the choice of the plan to return, pay only this share of the charges for shape.
# By then the shapes are settled, and the objective is what the caller asked for.
FINAL_CHARGE = 0.25
_OVERSPENDING = 1e9  # for each customer moved beyond the budget, which comes before all limits
_LITTLE_TROUBLE = 0.1
# A region begins at any district, or more often, or nearly always, at one in trouble.
_TROUBLE_POWERS = (0, 2, 20)


class Draft(NamedTuple):
    labels: Ints
    districts: Records  # DISTRICT
    border: int  # pairs of neighbours in different districts
    moved: int  # customers, from the plan that is being realigned

    @classmethod
    def of(cls, state: State) -> "Draft":
        own, moved = state.districts[: len(state.members)], int(state.counters["moved"][0])
        return cls(state.labels, own, border_of(state.graph, state.labels), moved)

    @property
    def over_limits(self) -> Bools:
        """For each district: whether it breaks more than the balance."""
        districts = self.districts
        return np.asarray(
            (districts["service"] + districts["haul"] > districts["shift"] * (1 + SLACK))
            | (districts["overload"] > 0)
            | (districts["diameter"] > districts["max_diameter"] * (1 + SLACK))
        )


class Patch(NamedTuple):
    """A region's new districts."""

    region: Region
    after: Draft  # of the region alone

    def applied_to(self, draft: Draft) -> Draft | None:
        """None if the region has changed since it was cut out, or its new vans have been taken."""
        region, after = self
        if not region.stands_in(draft.labels):
            return None
        labels, districts = draft.labels.copy(), draft.districts.copy()
        labels[region.nodes] = region.districts[after.labels]
        districts[region.districts] = after.districts
        if (spare_vans(region.graph, districts["van"]) < 0).any():
            return None
        border = draft.border + after.border - region.border
        return Draft(labels, districts, border, draft.moved + after.moved - region.moved)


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
        over = draft.over_limits
        uneven = (np.abs(workload - fair) > band * fair) | (districts["unevenness"] > 0)
        if score(self.graph.rules, districts)[0]:
            return np.where(over if over.any() else uneven, 1, _LITTLE_TROUBLE)
        return (districts["diameter"] + 1e-9) / (districts["diameter"].max() + 1e-9)

    def region_for(
        self, draft: Draft, sizes: tuple[int, ...], random: np.random.Generator
    ) -> tuple[int, int]:
        """Draws the district that a region begins at, and how many it has."""
        chances = self.trouble(draft) ** random.choice(_TROUBLE_POWERS)
        first = int(random.choice(len(chances), p=chances / chances.sum()))
        return first, min(int(random.choice(sizes)), len(chances))

    def found(self, draft: Draft) -> Found:
        outside, objective, _ = score(self.graph.rules, draft.districts)
        postings = Postings(draft.districts["van"], draft.districts["depot"])
        return Found(objective, not outside, Design(draft.labels, postings))

    def _excess(self, draft: Draft) -> float:
        overspent = max(draft.moved - int(self.graph.rules["max_moved"][0]), 0)
        outside = round(score(self.graph.rules, draft.districts)[0], 10)
        if outside and draft.over_limits.any():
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
