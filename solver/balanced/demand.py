"""What each stop asks of a van on the day that a plan is for."""

from typing import NamedTuple

from solver.arrays import Floats
from solver.instance import Instance
from solver.parameters import BalancedParameters


class Demand(NamedTuple):
    service: Floats  # (stops,), minutes
    pickups: Floats
    deliveries: Floats


def demand_of_stops(instance: Instance, parameters: BalancedParameters) -> Demand:
    weight = instance.day_weights(parameters.day)[instance.day]
    service = instance.service(parameters.delivery_minutes, parameters.pickup_minutes)
    columns = service, instance.pickups, instance.deliveries
    return Demand(*(instance.stops.total(column * weight) for column in columns))
