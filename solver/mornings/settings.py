"""What a named plan keeps of its job."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from solver.arrays import Json
from solver.instance import Instance, Surroundings
from solver.models.cost.parameters import CostParameters
from solver.plan import Rounds
from solver.reading.habits import Habits

OF_THE_ROUTE = ("plan", "plan_job_id", "current_plan")
_OF_ONE_SEARCH = (
    *OF_THE_ROUTE,
    *("model", "method", "time_limit_seconds", "max_iterations", "districts", "max_districts"),
    *("contiguous", "max_moved_share", "move_cost", "cross_depots"),
    *("current_vans", "absent", "amends", "assign", "keep_order"),
    *("frequency", "allowed_days", "current_days", "working_days", "cycle_start"),
)
# A design keeps these over many days. Held on each, they would move parcels for nothing.
_OF_A_MEAN_DAY = ("max_imbalance", "balance")


class Regulars(NamedTuple):
    """The customers of recurring rounds, with no streets or units, and their days."""

    customers: Instance
    rounds: Rounds


@dataclass(frozen=True)
class PlanSettings:
    parameters: Json
    habits: Habits
    has_own_times: bool = False  # a matrix or edges, which hold only for its customers
    unit_properties: tuple[str, ...] = ()
    regulars: Regulars | None = None

    @classmethod
    def of(
        cls, instance: Instance, parameters: Json, rounds: Rounds | None = None
    ) -> "PlanSettings":
        units = instance.units.properties if instance.units else []
        names = sorted({name for own in units for name in own} - set(instance.property_names))
        regulars = rounds and Regulars(
            instance.changed(streets=None, units=None, gazetteer=None), Rounds(*rounds[:2])
        )
        return cls(
            parameters, Habits.of(instance), comes_with_times(instance), tuple(names), regulars
        )

    def replaced_by(self, orders: Instance, parameters: Json) -> "PlanSettings":
        """By those of a morning, which knows nothing of any recurring rounds."""
        cycle = {name: self.parameters.get(name) for name in ("working_days", "cycle_start")}
        orders = orders.changed(gazetteer=orders.gazetteer or self.habits.surroundings.gazetteer)
        return replace(PlanSettings.of(orders, parameters | cycle), regulars=self.regulars)

    @property
    def daily_parameters(self) -> Json:
        """Those that hold on a morning too. Today's orders come with no units."""
        given = self.parameters
        kept = {
            name: value
            for name, value in given.items()
            if name in CostParameters.model_fields
            and name not in (*_OF_ONE_SEARCH, *_OF_A_MEAN_DAY)
            and not (value is None or (name.endswith("_by") and value in self.unit_properties))
        }
        if kept.get("max_overtime_share"):  # 0 makes each day's shift hard
            del kept["max_overtime_share"]
        if given.get("max_workload_minutes"):
            kept["shift_minutes"] = given["max_workload_minutes"]
        if "vans" in kept:
            kept["vans"] = list(map(self._without_unit_limits, kept["vans"]))
        return self._without_unit_limits(kept)

    def _without_unit_limits(self, owner: Json) -> Json:
        limits = (owner.get("limits") or {}).items()
        kept = {name: own for name, own in limits if name not in self.unit_properties}
        return owner | {"limits": kept or None} if limits else owner


NO_SETTINGS = PlanSettings({}, Habits({}, {}, Surroundings(), []))


def comes_with_times(instance: Instance) -> bool:
    has_lengths = instance.edge_km is not None and not np.isnan(instance.edge_km).all()
    return instance.travel_minutes is not None or has_lengths
