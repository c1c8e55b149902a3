"""The on-time model's days, as the day's engine sees them."""

import numpy as np

from solver.arrays import Floats, Ints
from solver.city.city import City
from solver.city.fleet import Postings
from solver.compiled.kernels import NEVER, new_rng
from solver.day.building import UNRANKED, lay_out
from solver.day.deadline import Deadline, reach_most
from solver.day.drives import Drives
from solver.day.routes import Routes, new_routes
from solver.models.on_time.days import Days
from solver.models.on_time.parameters import OnTimeParameters


def drives_of(city: City, days: Days) -> Drives:
    """With the visits of `days`. A stop's own minutes count as it is left; and where it is last,
    before any customer who shares it."""
    (travel, places), own = city.route_travel, days.customer
    service = city.demand.handling[own].astype(np.float32)
    call = city.instance.stops.of_customer[own] * days.size + days.day
    _, call, customers = np.unique(call, return_inverse=True, return_counts=True)
    endings = city.stop_minutes * (customers[call] > 1) - service.astype(float)
    drives = Drives.of(travel, places[own], service, city.instance.deliveries[own])
    return drives._replace(parking=float(city.stop_minutes), endings=endings)


def deadline_of(asked: OnTimeParameters) -> Deadline:
    return Deadline(float(asked.deadline_minutes), int(asked.clock_starts == "first_stop"))


class OnTimeRoutes:
    """Route k starts at `depots[k]`, and has the `visits` whose `route` is k."""

    def __init__(
        self, drives: Drives, deadline: Deadline, visits: Ints, route: Ints, depots: Ints
    ) -> None:
        self._deadline, self.rows = deadline, np.arange(len(depots))
        self.routes: Routes = new_routes(drives, len(depots) + 2, np.bincount(route).max())
        postings = Postings(0 * depots, depots)
        lay_out(self.routes, self.rows, postings, visits, route, np.full(len(visits), UNRANKED))

    def search(self, rebuilds: int = 0, heat: float = 0.0, halt: Ints = NEVER) -> Floats:
        """Returns their values."""
        values, spares = np.zeros(len(self.rows)), len(self.rows) + np.arange(2)
        effort = rebuilds, heat
        reach_most(self.routes, self.rows, spares, self._deadline, effort, values, new_rng(0), halt)
        return values
