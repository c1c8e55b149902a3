"""The plain scheduler. Every reported time of a route comes from here."""

from collections.abc import Sequence

import numpy as np

from solver.arrays import Ints
from solver.city.city import City
from solver.plan import Route


class Scheduler:
    def __init__(self, city: City) -> None:
        self.travel, self.places = city.route_travel
        self._city = city
        self._days: Sequence[str | None] = city.instance.days or [None]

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
