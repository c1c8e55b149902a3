"""Turns sets of customers into routes. Every reported figure of a route comes from here."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from solver.arrays import Ints
from solver.city.city import City
from solver.compiled.kernels import new_rng
from solver.plan import Route
from solver.routing.auto import NEIGHBOURS, quick_order
from solver.routing.network import along_curve, build_network

# An open route is searched on a full matrix. A longer one is a closed tour, cut open.
_MAX_OPEN_STOPS = 2000
_FULL_EFFORT_STOPS = 40  # a shorter tour needs fewer steps for each stop


class Router:
    def __init__(self, city: City) -> None:
        self.travel, self.places = city.route_travel
        self._city = city
        self._days: Sequence[str | None] = city.instance.days or [None]

    def shortest(
        self, customers: Ints, depot: int, steps_per_stop: float, halt: Ints, ordered: bool = False
    ) -> Ints:
        """A good order. Unless `halt` cuts it short, it depends on the arguments alone.

        If the customers come `ordered`, it starts from that order and never lengthens it.
        """
        places, first, node = np.unique(
            self.places[customers], return_index=True, return_inverse=True
        )
        if len(places) < 2:
            return customers
        travel, count = self.travel, len(places)
        cut_open = travel.from_anywhere and count > _MAX_OPEN_STOPS
        if cut_open:
            travel, depot = dataclasses.replace(travel, from_anywhere=False), places[0]
        network = build_network(travel, places, NEIGHBOURS // 2, depot=depot)
        start = np.argsort(first) + 1 if ordered else along_curve(network)
        steps = steps_per_stop * min(count, count**2 / _FULL_EFFORT_STOPS)
        order = quick_order(network, start, steps, new_rng(0), halt).customers
        if cut_open:
            longest = travel.minutes(places[np.roll(order, 1) - 1], places[order - 1]).argmax()
            order = np.roll(order, -longest)
        return in_order(customers, node, order)

    def route(self, district: str, day: int, customers: Ints, depot: int = 0) -> Route:
        """The times along `customers`, for a van that leaves its depot at minute 0."""
        sizes, depots = np.array([len(customers)]), np.array([depot])
        return self.routes([district], [self._days[day]], customers, sizes, depots)[0]

    def routes(
        self,
        districts: Sequence[str],
        days: Sequence[str | None],
        customers: Ints,
        sizes: Ints,
        depots: Ints,
    ) -> list[Route]:
        """Many at once. `customers` are those of all of them, route after route; none is empty."""
        city, ends = self._city, np.cumsum(sizes)
        starts = ends - sizes
        # All routes as one walk: a depot, its customers, the depot again, the next route's depot.
        walk = np.repeat(depots, sizes + 2)
        slots = np.arange(len(customers)) + np.repeat(1 + 2 * np.arange(len(sizes)), sizes)
        walk[slots] = self.places[customers]
        legs = self.travel.legs(walk)
        drives, service = legs[slots - 1], city.demand.handling[customers]
        if city.stop_minutes:
            stops = city.instance.stops
            call = np.repeat(starts, sizes) * len(stops.lonlat) + stops.of_customer[customers]
            service[np.unique(call, return_index=True)[1]] += city.stop_minutes
        driving = np.add.reduceat(drives, starts) + legs[slots[ends - 1]]
        serving = np.add.reduceat(service, starts)
        since_last = drives + np.roll(service, 1)
        since_last[starts] = drives[starts]
        depot_ids = {depot: city.depot_id(depot) for depot in set(depots.tolist())}
        return [
            Route(
                district=districts[k],
                day=days[k],
                customers=customers[own],
                arrival_minutes=since_last[own].cumsum(),
                travel_minutes=float(driving[k]),
                service_minutes=float(serving[k]),
                depot=depot_ids[depots[k]],
            )
            for k, own in enumerate(map(slice, starts.tolist(), ends.tolist()))
        ]


def in_order(customers: Ints, node: Ints, order: Ints) -> Ints:
    """Sorts `customers`, each of which is at network node `node + 1`, by a tour of those nodes."""
    return customers[np.argsort(np.argsort(order)[node], kind="stable")]
