"""An instance prepared for the balanced model."""

from dataclasses import dataclass

import numpy as np

from solver.arrays import Floats, Ints
from solver.balanced.demand import Demand, demand_of_stops
from solver.errors import Notice, some
from solver.geography.cells import Cells, voronoi_cells
from solver.geography.land import Land, share_land
from solver.geography.neighbours import find_neighbours
from solver.geography.road_times import source_of
from solver.geography.travel import Travel, travel_between_stops
from solver.instance import Instance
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

    @classmethod
    def of(cls, instance: Instance, parameters: BalancedParameters) -> "Problem":
        demand = demand_of_stops(instance, parameters)
        travel = travel_between_stops(instance, parameters)
        haul = travel.minutes(0, np.arange(len(demand.service)) + 1)
        cells = voronoi_cells(instance.stops.lonlat, instance.area)
        on_streets = source_of(instance, parameters) in ("streets", "osrm")
        drives = travel.matrix[1:, 1:] if on_streets and travel.matrix is not None else None
        neighbours, warnings = find_neighbours(instance, cells, drives)
        count = parameters.districts or 1
        # Either is 0 only when there is no work or no driving; 1 keeps the objective defined.
        workload = float(demand.service.sum() + np.sort(haul)[-count:].sum()) / count or 1
        diameter = float(2 * haul.max() / np.sqrt(count)) or 1
        # A long line haul leaves less of a workload for service.
        work = (demand.service + 1e-9) / np.maximum(workload - haul, 0.2 * workload)
        tolerance = (
            _LOOSE_FIT if parameters.max_imbalance is None else 0.8 * parameters.max_imbalance
        )
        land = share_land(neighbours, cells.pairs, cells.km(cells.pairs), work, count, tolerance)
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
        )

    @property
    def stops(self) -> int:
        return len(self.haul)

    @property
    def districts(self) -> int:
        return self.parameters.districts or 1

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
