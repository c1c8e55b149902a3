"""What each stop asks of a van on the day that a plan is for."""

from typing import NamedTuple

from solver.arrays import Floats
from solver.instance import Instance
from solver.parameters import BalancedParameters


class Demand(NamedTuple):
    service: Floats  # minutes
    pickups: Floats
    deliveries: Floats


def demand_of_customers(instance: Instance, parameters: BalancedParameters) -> Demand:
    weight = instance.day_weights(parameters.day)[instance.day]
    service = instance.service(parameters.delivery_minutes, parameters.pickup_minutes)
    return Demand(service * weight, instance.pickups * weight, instance.deliveries * weight)


def demand_of_stops(instance: Instance, parameters: BalancedParameters) -> Demand:
    return Demand(*map(instance.stops.total, demand_of_customers(instance, parameters)))
