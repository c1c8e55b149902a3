"""A plan that a job starts from: a property of the customers, or an earlier plan's polygons."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from scipy.spatial import KDTree
from shapely.geometry.base import BaseGeometry

from solver.arrays import Ints, groups
from solver.errors import Fault, Notice, refuse, refuse_field, shown, some
from solver.geography.cells import voronoi_cells
from solver.geography.polygons import district_shapes, locate
from solver.geography.projection import Frame
from solver.instance import Instance
from solver.parameters import CommonParameters
from solver.reading.values import BadValueError, as_label, natural_order
from solver.result import Plan


@dataclass(frozen=True, eq=False)
class Given:
    names: list[str]
    labels: Ints  # (customers,), positions in `names`
    shapes: list[BaseGeometry] | None = None
    new: Ints = field(default_factory=lambda: np.zeros(0, np.int64))  # customers that had none
    warnings: list[Notice] = field(default_factory=list)

    def of_stops(self, instance: Instance) -> Ints:
        """Each stop's district. A stop that the plan splits goes with most of its customers."""
        count = len(self.names)
        pairs, sizes = np.unique(
            instance.stops.of_customer * count + self.labels, return_counts=True
        )
        pairs = pairs[np.lexsort((-sizes, pairs // count))]
        return pairs[np.unique(pairs // count, return_index=True)[1]] % count

    def drawn(self, instance: Instance) -> list[BaseGeometry]:
        """The plan's own polygons, or else the cells of its stops."""
        if self.shapes is not None:
            return self.shapes
        cells = voronoi_cells(instance.stops.lonlat, instance.area)
        return district_shapes(cells, self.of_stops(instance), len(self.names))


def given_plan(instance: Instance, parameters: CommonParameters, plan: Plan | None) -> Given | None:
    if parameters.current_plan is not None:
        if plan is not None or parameters.plan_job_id is not None:
            message = "Give current_plan or plan_job_id, not both."
            refuse_field("invalid_parameters", "current_plan", message)
        return _from_property(instance, parameters.current_plan)
    if plan is None:
        if parameters.plan_job_id is not None:
            message = "Only the service knows jobs. Use current_plan, or pass solve a plan."
            refuse_field("invalid_parameters", "plan_job_id", message)
        return None
    labels, inside = locate(plan.shapes, instance.stops.lonlat)
    labels = labels[instance.stops.of_customer]
    outside = np.flatnonzero(~inside[instance.stops.of_customer])
    return Given(
        plan.names, labels, plan.shapes, outside, _placed(instance, outside, "lie outside the plan")
    )


def district_days(instance: Instance, labels: Ints) -> Iterator[tuple[int, int, Ints]]:
    """Each district and day that has customers, with those customers."""
    keys, group = np.unique(labels * instance.day_count + instance.day, return_inverse=True)
    for key, customers in zip(keys.tolist(), groups(group, len(keys)), strict=True):
        yield *divmod(key, instance.day_count), customers


def property_labels(instance: Instance, name: str, parameter: str) -> list[str | None]:
    """Each customer's value of the property that `parameter` names; None where it is blank."""
    values, faults = [], []
    for customer, own in zip(instance.ids, instance.properties, strict=True):
        try:
            values.append(as_label(own.get(name), name))
        except BadValueError as error:
            faults.append(Fault(id=customer, field=name, message=str(error)))
    refuse("invalid_instance", faults)
    if not any(values):
        known = ", ".join(instance.property_names[:30]) or "none"
        message = f"No customer has a value for {shown(name)}. Their properties are: {known}."
        refuse("invalid_parameters", [Fault(field=parameter, message=message)])
    return values


def _from_property(instance: Instance, name: str) -> Given:
    values = property_labels(instance, name, "current_plan")
    names = sorted({value for value in values if value}, key=natural_order)
    number = {value: k for k, value in enumerate(names)}
    labels = np.array([number.get(value or "", -1) for value in values])
    new, known = np.flatnonzero(labels < 0), np.flatnonzero(labels >= 0)
    if len(new):
        km = Frame.around(instance.lonlat).ground(instance.lonlat)
        labels[new] = labels[known[KDTree(km[known]).query(km[new])[1]]]
    return Given(names, labels, None, new, _placed(instance, new, f"have no {name}"))


def _placed(instance: Instance, customers: Ints, reason: str) -> list[Notice]:
    if not len(customers):
        return []
    who = some([instance.ids[k] for k in customers])
    message = f"Customers that {reason} were placed, starting from the nearest district: {who}"
    return [Notice(code="customers_placed", message=message)]
