"""A city prepared for the balanced model."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solver.arrays import Floats, Ints
from solver.city.city import City
from solver.city.design_space import LOOSE_FIT, DesignSpace
from solver.models.balanced.parameters import BalancedParameters

_LEAST_SERVICE_SHARE = 0.2  # of a workload, however long the line haul is
_ISLAND_SHARE = 0.8  # of max_imbalance: how far off the mean the districts of an island may be


@dataclass(frozen=True, eq=False)
class Problem:
    city: City
    parameters: BalancedParameters
    space: DesignSpace
    usual_workload: float  # the papers' Nw
    usual_diameter: float  # the papers' Nz

    @classmethod
    def of(cls, city: City, parameters: BalancedParameters) -> "Problem":
        count, band = parameters.district_count, parameters.max_imbalance
        service, haul = city.demand.stop_service, city.travel.hauls.min(axis=1)
        # Either is 0 only when there is no work or no driving; 1 keeps the objective defined.
        workload = float(service.sum() + np.sort(haul)[-count:].sum()) / count or 1
        diameter = city.travel.usual_diameter(count) or 1
        room = np.maximum(workload - haul, _LEAST_SERVICE_SHARE * workload)
        space = DesignSpace(
            city,
            count,
            work=(service + 1e-9) / room,
            tolerance=LOOSE_FIT if band is None else _ISLAND_SHARE * band,
            realigning=parameters.method != "evaluate",
        )
        return cls(city, parameters, space, workload, diameter)

    @property
    def stops(self) -> int:
        return len(self.service)

    @property
    def districts(self) -> int:
        return self.space.count

    @property
    def service(self) -> Floats:
        """Of each stop."""
        return self.city.demand.stop_service

    @cached_property
    def haul(self) -> Floats:
        """To each stop from its nearest depot."""
        return self.city.travel.hauls.min(axis=1)

    @cached_property
    def first_labels(self) -> Ints | None:
        """In realigning: today's plan, with a district for each unit."""
        return self.space.first_labels(self.parameters.contiguous) if self.space.ties else None

    def objective(self, max_workload: float, max_diameter: float) -> float:
        weight = self.parameters.balance_weight
        return (
            weight * max_workload / self.usual_workload
            + (1 - weight) * max_diameter / self.usual_diameter
        )
