"""The plan that a job starts from: a property of the customers, or an earlier plan's polygons."""

import itertools
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeVar

import numpy as np
from scipy.spatial import KDTree

from solver.arrays import Bools, Ints
from solver.city.properties import labels_of
from solver.errors import Notice, refuse_field, shown, some
from solver.geography.polygons import locate
from solver.geography.projection import Frame
from solver.instance import Instance
from solver.parameters import CommonParameters
from solver.plan import Plan
from solver.values import BadValueError, as_label, natural_order

NEEDS_A_PLAN = "needs a plan. Give current_plan, plan_job_id or plan."
_OF_A_PLAN = (
    "current_plan",
    "plan_job_id",
    "plan",
    "current_vans",
    "absent",
    "move_cost",
    "amends",
    "assign",
    "keep_order",
    "cross_depots",
    "locked_by",
)

P = TypeVar("P", bound=CommonParameters)


class Printed(NamedTuple):
    """A morning whose sheets stand."""

    plan: Plan
    customer: Ints  # each customer's position in it, or -1 for a new one


@dataclass(frozen=True, eq=False)
class Today:
    names: list[str]
    labels: Ints  # (customers,), positions in `names`
    plan: Plan | None = None  # where it comes from one
    new: Ints = field(default_factory=lambda: np.zeros(0, np.int64))  # customers that had none
    warnings: list[Notice] = field(default_factory=list)
    of_unit: dict[int, int] = field(default_factory=dict)  # for polygons that name their district
    # By district, for those of which it is known. The job need not have them.
    vans: dict[str, str] = field(default_factory=dict)
    depots: dict[str, str] = field(default_factory=dict)
    absent: list[str] = field(default_factory=list)  # the plan's districts that are not in `names`
    absent_vans: list[str] = field(default_factory=list)  # a name for each van
    usual: list[str | None] | None = None  # `previous`, where `labels` no longer tell it
    printed: Printed | None = None  # where the job amends a morning

    @property
    def previous(self) -> list[str | None]:
        """Each customer's district in the plan as it was given; None for one that had none."""
        if self.usual is not None:
            return self.usual
        previous: list[str | None] = [self.names[k] for k in self.labels.tolist()]
        for k in self.new.tolist():
            previous[k] = None
        return previous

    @property
    def is_known(self) -> Bools:
        """For each customer: whether it is none of the `new`."""
        is_known = np.ones(len(self.labels), bool)
        is_known[self.new] = False
        return is_known

    @property
    def is_printed(self) -> Bools:
        """For each customer: whether it keeps the van and the turn that a sheet gives it."""
        if self.printed is None:
            return np.zeros(len(self.labels), bool)
        return (self.printed.customer >= 0) & self.is_known

    def has_moved(self, names: list[str], labels: Ints) -> Bools:
        """For each customer: whether it has a district today, and another in that plan."""
        has_moved = np.array(names)[labels] != np.array(self.names)[self.labels]
        has_moved[self.new] = False
        return np.asarray(has_moved)

    def unused_names(self) -> Iterator[str]:
        """For new districts."""
        taken = {*self.names, *self.absent, *(self.usual or [])}
        return (name for name in map(str, itertools.count(1)) if name not in taken)


def majority(group: Ints, labels: Ints, count: int) -> Ints:
    """For each of `count` groups, the label that most of its members have; -1 if it has none."""
    kinds = int(labels.max()) + 1
    pairs, sizes = np.unique(group * kinds + labels, return_counts=True)
    pairs = pairs[np.lexsort((-sizes, pairs // kinds))]
    found, first = np.unique(pairs // kinds, return_index=True)
    chosen = np.full(count, -1)
    chosen[found] = pairs[first] % kinds
    return chosen


def todays_plan(
    instance: Instance, parameters: CommonParameters, plan: Plan | None
) -> Today | None:
    named = [name for name in ("current_plan", "plan_job_id", "plan") if getattr(parameters, name)]
    if len(named) > 1 or (plan is not None and parameters.current_plan is not None):
        message = "Give only one of current_plan, plan_job_id and plan, not both."
        refuse_field("invalid_parameters", named[0], message)
    if parameters.current_plan is not None:
        return _with_vans(_from_property(instance, parameters.current_plan), parameters)
    if plan is not None:
        return _with_vans(_from_polygons(instance, plan), parameters)
    if named:
        message = "Only the service knows jobs and plans. Use current_plan, or pass solve a plan."
        refuse_field("invalid_parameters", named[0], message)
    if parameters.current_vans:
        refuse_field("invalid_parameters", "current_vans", f"This {NEEDS_A_PLAN}")
    return None


def without_plan(parameters: P) -> P:
    """The same job, as if it started from nothing."""
    fields = type(parameters).model_fields
    usual = {name: fields[name].default for name in _OF_A_PLAN if name in fields}
    return parameters.model_copy(update=usual)


def _with_vans(today: Today, parameters: CommonParameters) -> Today:
    vans = by_district(today.names, today.plan.vans if today.plan else None)
    depots = by_district(today.names, today.plan.depots if today.plan else None)
    for district, own in (parameters.current_vans or {}).items():
        if district not in today.names:
            message = f"There is no district {shown(district)}. Use one of: {some(today.names)}"
            refuse_field("invalid_parameters", "current_vans", message)
        if own.van:
            vans[district] = own.van
        if own.depot:
            depots[district] = own.depot
    return replace(today, vans=vans, depots=depots)


def by_district(names: list[str], values: list[str | None] | None) -> dict[str, str]:
    return {name: value for name, value in zip(names, values or [], strict=False) if value}


def _from_polygons(instance: Instance, plan: Plan) -> Today:
    labels, inside = locate(plan.shapes, instance.stops.lonlat)
    stop = instance.stops.of_customer
    outside = np.flatnonzero(~inside[stop])
    warnings = _placed(instance, outside, "lie outside the plan")
    return Today(plan.names, labels[stop], plan, outside, warnings)


def _from_property(instance: Instance, name: str) -> Today:
    values = labels_of(instance, name, "current_plan")
    names = sorted({value for value in values if value}, key=natural_order)
    number = {value: k for k, value in enumerate(names)}
    labels = np.array([number.get(value or "", -1) for value in values])
    new, labels = np.flatnonzero(labels < 0), nearest_labels(instance, labels)
    of_unit = {}
    for unit, own in enumerate(instance.units.properties if instance.units else []):
        with suppress(BadValueError, KeyError):  # it names none of the customers' districts
            of_unit[unit] = number[as_label(own.get(name), name) or ""]
    return Today(names, labels, None, new, _placed(instance, new, f"have no {name}"), of_unit)


def nearest_labels(instance: Instance, labels: Ints) -> Ints:
    """Each customer whose label is below 0 takes that of the nearest which has one."""
    new, known, labels = np.flatnonzero(labels < 0), np.flatnonzero(labels >= 0), labels.copy()
    if len(new):
        km = Frame.around(instance.lonlat).ground(instance.lonlat)
        labels[new] = labels[known[KDTree(km[known]).query(km[new])[1]]]
    return labels


def _placed(instance: Instance, customers: Ints, reason: str) -> list[Notice]:
    if not len(customers):
        return []
    who = some([instance.ids[k] for k in customers])
    message = f"Customers that {reason} were placed, starting from the nearest district: {who}"
    return [Notice(code="customers_placed", message=message)]
