"""Turns sets of customers into routes. Every reported figure of a route comes from here."""

from collections.abc import Sequence

import numpy as np

from solver.arrays import Ints
from solver.city.travel import travel_for_routes
from solver.instance import Instance
from solver.kernels import new_rng
from solver.parameters import CommonParameters
from solver.result import Route
from solver.routing.auto import NEIGHBOURS, quick_order
from solver.routing.network import along_curve, build_network

NEVER = np.zeros(1, np.uint8)  # a halt flag for work that must end whole


class Router:
    def __init__(self, instance: Instance, parameters: CommonParameters) -> None:
        self.travel, self.places = travel_for_routes(instance, parameters)
        self.service = instance.service(parameters.delivery_minutes, parameters.pickup_minutes)
        self._days: Sequence[str | None] = instance.days or [None]

    def shortest(self, customers: Ints, steps_per_stop: float, halt: Ints) -> Ints:
        """A good order for a closed tour. Unless `halt` cuts it short, it depends on the
        customers alone."""
        places, node = np.unique(self.places[customers], return_inverse=True)
        if len(places) < 2:
            return customers
        network = build_network(self.travel, places, NEIGHBOURS // 2)
        steps = steps_per_stop * min(len(places), len(places) ** 2 / 40)
        order = quick_order(
            network, along_curve(network), steps, new_rng(0), halt if steps else NEVER
        )
        return in_order(customers, node, order.customers)

    def route(self, district: str, day: int, customers: Ints) -> Route:
        """The times along `customers`, for a van that leaves the depot at minute 0."""
        places = np.concatenate([[0], self.places[customers], [0]])
        drives, service = self.travel.minutes(places[:-1], places[1:]), self.service[customers]
        arrivals = np.cumsum(drives[:-1]) + np.cumsum(service) - service
        return Route(
            district,
            self._days[day],
            customers,
            arrivals,
            float(drives.sum()),
            float(service.sum()),
        )


def in_order(customers: Ints, node: Ints, order: Ints) -> Ints:
    """Sorts `customers`, each of which is at network node `node + 1`, by a tour of those nodes."""
    return customers[np.argsort(np.argsort(order)[node], kind="stable")]
