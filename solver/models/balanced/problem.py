"""An instance prepared for the balanced model."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solver.arrays import Floats, Ints
from solver.city.anchors import Anchors, Ties, anchors_of, blocks, group_links
from solver.city.land import Land, share_land
from solver.city.mending import first_labels, homeless
from solver.city.neighbours import find_neighbours
from solver.city.road_times import source_of
from solver.city.today import Given
from solver.city.travel import Travel, travel_between_stops
from solver.errors import Notice, some
from solver.geography.cells import Cells, voronoi_cells
from solver.geography.graphs import pieces
from solver.instance import Instance
from solver.models.balanced.checks import BLOCK
from solver.models.balanced.demand import Demand, demand_of_stops
from solver.parameters import BalancedParameters

_LOOSE_FIT = 0.3  # how far from the mean the districts of an island may be, with no max_imbalance
_GRASP_ONLY = ("local_search", "seed_methods", "rcl_size", "tabu_tenure")


@dataclass(frozen=True, eq=False)
class Problem:
    instance: Instance
    parameters: BalancedParameters
    demand: Demand
    travel: Travel
    haul: Floats  # (stops,), minutes from the depot
    cells: Cells
    neighbours: Ints  # (pairs, 2)
    land: Land
    usual_workload: float  # the papers' Nw
    usual_diameter: float  # the papers' Nz
    warnings: list[Notice]
    block: Ints  # (stops,): the stops of a group have one number
    anchors: Anchors | None  # in realigning
    ties: Ties | None  # of the blocks

    @classmethod
    def of(
        cls, instance: Instance, parameters: BalancedParameters, start: Given | None = None
    ) -> "Problem":
        """`start` is a plan to realign."""
        demand = demand_of_stops(instance, parameters)
        travel = travel_between_stops(instance, parameters)
        haul = travel.minutes(0, np.arange(len(demand.service)) + 1)
        cells = voronoi_cells(instance.stops.lonlat, instance.area)
        on_streets = source_of(instance, parameters) in ("streets", "osrm")
        drives = travel.matrix[1:, 1:] if on_streets and travel.matrix is not None else None
        neighbours, warnings = find_neighbours(instance, cells, drives)
        # The stops of a group count as neighbours, wherever they lie.
        links = group_links(instance, parameters.group_by)
        neighbours = np.unique(np.vstack([neighbours, links]), axis=0) if len(links) else neighbours
        block, anchors = (
            blocks(instance, links),
            anchors_of(instance, parameters, start) if start else None,
        )
        ties = anchors.ties(instance, block[instance.stops.of_customer], BLOCK) if anchors else None
        count = parameters.district_count
        # Either is 0 only when there is no work or no driving; 1 keeps the objective defined.
        workload = float(demand.service.sum() + np.sort(haul)[-count:].sum()) / count or 1
        diameter = float(2 * haul.max() / np.sqrt(count)) or 1
        # A long line haul leaves less of a workload for service.
        work = (demand.service + 1e-9) / np.maximum(workload - haul, 0.2 * workload)
        tolerance = (
            _LOOSE_FIT if parameters.max_imbalance is None else 0.8 * parameters.max_imbalance
        )
        if ties:  # land with no district today needs a new one, or else a way to the others
            piece = np.zeros(len(ties.home), np.int64)
            piece[block] = pieces(neighbours, len(block))
            if len(homeless(piece, ties)) > len(np.setdiff1d(np.arange(count), ties.home)):
                tolerance = -1
        land = share_land(
            neighbours, cells.pairs, cells.km(cells.pairs), work, block, count, tolerance
        )
        neighbours = np.vstack([neighbours, land.crossings])
        warnings += _crossed(instance, land) + _unused(parameters)
        return cls(
            instance,
            parameters,
            demand,
            travel,
            haul,
            cells,
            neighbours,
            land,
            workload,
            diameter,
            warnings,
            block,
            anchors,
            ties,
        )

    @property
    def stops(self) -> int:
        return len(self.haul)

    @property
    def districts(self) -> int:
        return self.parameters.district_count

    @cached_property
    def first_labels(self) -> Ints | None:
        """In realigning: today's plan, with a district for each block."""
        if self.ties is None:
            return None
        pairs = np.unique(np.sort(self.block[self.neighbours], axis=1), axis=0)
        xy = np.zeros((len(self.ties.home), 2))
        xy[self.block] = self.cells.sites
        work = np.bincount(self.block, self.demand.service).astype(float)
        return first_labels(
            self.ties,
            pairs[pairs[:, 0] != pairs[:, 1]],
            xy,
            work,
            self.districts,
            self.parameters.contiguous,
        )

    def objective(self, max_workload: float, max_diameter: float) -> float:
        weight = self.parameters.balance_weight
        return (
            weight * max_workload / self.usual_workload
            + (1 - weight) * max_diameter / self.usual_diameter
        )


def _crossed(instance: Instance, land: Land) -> list[Notice]:
    names = [
        " to ".join(instance.ids[k] for k in pair)
        for pair in instance.stops.first_customer[land.crossings]
    ]
    message = (
        "Barriers or the area cut off land that has no whole number of workloads. It was joined "
        f"to its nearest neighbour, so a district may cross there: {some(names)}"
    )
    return [Notice(code="land_joined", message=message)] if names else []


def _unused(parameters: BalancedParameters) -> list[Notice]:
    return [
        Notice(code="parameter_not_used", message=f"Only the method grasp_tabu uses {name}.")
        for name in _GRASP_ONLY
        if parameters.method != "grasp_tabu"
        and getattr(parameters, name) != BalancedParameters.model_fields[name].default
    ]
