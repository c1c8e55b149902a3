"""The loads that no order of visits can carry."""

from collections.abc import Iterator

import numpy as np

from solver.city.city import City
from solver.errors import Fault, refuse, refuse_field
from solver.models.tour.parameters import TourParameters

TOLERANCE = 1e-7
# The published search builds lists of 4 sqrt(n) neighbours, and its construction takes n squared.
MAX_GRASP_VND_CUSTOMERS = 10_000


def check(city: City, parameters: TourParameters) -> TourParameters:
    instance, given = city.instance, city.today
    if parameters.method == "grasp_vnd" and len(instance.ids) > MAX_GRASP_VND_CUSTOMERS:
        message = f"grasp_vnd takes up to {MAX_GRASP_VND_CUSTOMERS:,} customers. Use auto."
        refuse_field("too_large", "method", message)
    tours = len(np.unique((given.labels if given else 0) * instance.day_count + instance.day))
    if (parameters.max_iterations or tours) < tours:
        message = f"Each of the {tours} tours needs an iteration. Give {tours} or more."
        refuse_field("invalid_parameters", "max_iterations", message)
    if parameters.vehicle_capacity is not None:
        refuse("impossible_limits", list(_overloads(city, parameters.vehicle_capacity)))
    return parameters


def _overloads(city: City, capacity: float) -> Iterator[Fault]:
    instance, given = city.instance, city.today
    for k in np.flatnonzero(np.abs(instance.load) > capacity + TOLERANCE):
        message = (
            f"This customer's load is {instance.load[k]:g}, and the van holds {capacity:g}. "
            "Raise vehicle_capacity, or split the load over several rows."
        )
        yield Fault(id=instance.ids[k], field="load", message=message)
    labels = given.labels if given else np.zeros(len(instance.ids), np.int64)
    for district, day, customers in city.demand.tours(labels):
        total = float(instance.load[customers].sum())
        if abs(total) > capacity + TOLERANCE:
            where = f" of district {given.names[district]}" if given else ""
            where += f" on {instance.days[day]}" if instance.days else ""
            message = (
                f"The loads{where} add up to {total:g}, which the van must "
                f"{'carry to' if total > 0 else 'bring from'} the depot. It holds "
                f"{capacity:g}. Raise vehicle_capacity to {abs(total):g} or more."
            )
            yield Fault(field="vehicle_capacity", message=message)
