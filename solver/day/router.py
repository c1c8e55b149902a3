"""The routes of a plan: one for each district, and each day that the plan is for."""

from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import Any

import numpy as np

from solver.arrays import Ints, groups
from solver.city.city import City
from solver.city.fleet import Postings
from solver.compiled.kernels import NEVER, new_rng
from solver.day.building import UNRANKED, lay_out, shorten
from solver.day.drives import Drives
from solver.day.routes import new_routes, visits_of
from solver.day.scheduler import Scheduler
from solver.day.tidying import REACH
from solver.day.workdays import Workdays
from solver.geography.curve import from_first

Each = Callable[..., Iterable[Any]]  # `map`, on this thread or on several

# Of the time limit, for improving the routes: after a search, and where scoring is the whole job.
TIME_SHARE, SCORING_SHARE = 0.04, 0.25
MOST_KICKS = 40  # for each stop; more gain nothing
# Orders of so few often tie, as on one street. They start along a curve, which passes none by.
_FEW_STOPS = 8


class _Seconds:
    """What routing takes on a usual core, so that time can be kept for it."""

    route = 2e-5
    stop, kick = 2e-6, 6e-6
    stop_for_each_stop, kick_for_each_stop = 1e-8, 5e-8  # of its route
    roads = 3  # times as much for those


class Router:
    """The effort follows the `seconds` and not the clock, so that a plan has the same routes."""

    def __init__(
        self, city: City, count: int, seconds: float, halt: Ints, most_kicks: float = MOST_KICKS
    ) -> None:
        self._city, self._halt, self._scheduler = city, halt, Scheduler(city)
        travel, demand = self._scheduler.travel, city.demand
        self._drives = Drives.of(travel, np.arange(len(travel.xy)))
        visits = int(np.count_nonzero(demand.arrivals() * demand.weights[city.instance.day])) or 1
        routes = min(count * int(np.count_nonzero(demand.weights)), visits)
        scan = visits / routes * (1 if travel.matrix is None else _Seconds.roads)
        kick = _Seconds.kick + _Seconds.kick_for_each_stop * scan
        self._kicks = min(seconds / kick / visits, most_kicks)
        stop = _Seconds.stop + _Seconds.stop_for_each_stop * min(scan, 4 * REACH)
        self.seconds = routes * _Seconds.route + visits * (stop + self._kicks * kick)
        self._known_order = lru_cache(8 * count)(self._order)

    def workdays(
        self,
        names: list[str],
        labels: Ints,
        depots: Ints,
        thorough: bool,
        each: Each = map,
        rank: Ints | None = None,
        among: Ints | None = None,
    ) -> Workdays:
        """For one label a customer, and for all of them or those `among`. Each may have a `rank` on
        a route to start from, which is then not lengthened."""
        city, instance, weights = self._city, self._city.instance, self._city.demand.weights
        customers = np.arange(len(labels)) if among is None else among
        customers = customers[(city.demand.visited & (weights[instance.day] > 0))[customers]]
        driving, service, stem, stops = np.zeros((4, len(names), len(weights)))
        if not len(customers):
            return Workdays([], driving, service, stem, stops, weights)
        ranks = np.full(len(labels), UNRANKED) if rank is None else rank

        def in_order(own: Ints) -> Ints:
            depot, kicks = int(depots[labels[own[0]]]), self._kicks if thorough else 0.0
            return self._known_order(np.array([own, ranks[own]]).tobytes(), depot, kicks)

        districts = [customers[own] for own in groups(labels[customers], len(names)) if len(own)]
        customers = np.concatenate(list(each(in_order, districts)))
        tour = (labels * instance.day_count + instance.day)[customers]
        tours, starts, sizes = np.unique(tour, return_index=True, return_counts=True)
        district, day = np.divmod(tours, instance.day_count)
        depot, scheduler = depots[district], self._scheduler
        day_names: list[str | None] = [*instance.days] or [None]
        routes = scheduler.routes(
            [names[k] for k in district], [day_names[k] for k in day], customers, sizes, depot
        )

        travel, ends = scheduler.travel, customers[[starts, starts + sizes - 1]]
        first, last = scheduler.places[ends]
        driving[district, day] = [route.travel_minutes for route in routes]
        service[district, day] = [route.service_minutes for route in routes]
        stem[district, day] = travel.minutes(depot, first) + travel.minutes(last, depot)
        count = len(instance.stops.lonlat)
        calls = np.unique(tour * count + instance.stops.of_customer[customers])
        stops[district, day] = np.unique(calls // count, return_counts=True)[1]
        return Workdays(routes, driving, service, stem, stops, weights)

    def _order(self, customers_and_ranks: bytes, depot: int, kicks: float) -> Ints:
        """One district's customers, day after day. Those at one place are one visit."""
        customers, rank = np.frombuffer(customers_and_ranks, np.int64).reshape(2, -1)
        places = len(self._drives.visits)
        days, route = np.unique(self._city.instance.day[customers], return_inverse=True)
        call = route * places + self._scheduler.places[customers]
        calls, first, call = np.unique(call, return_index=True, return_inverse=True)
        sizes, rows = np.bincount(route[first]), np.arange(len(days))
        routes = new_routes(self._drives, len(rows) + 1, sizes.max())
        visits, rank = calls % places, rank[first]
        if len(visits) <= _FEW_STOPS and (rank == UNRANKED).all():
            xy = self._drives.times.xy[np.append(depot, visits)]
            rank, kicks = np.argsort(from_first(xy)), MOST_KICKS
        lay_out(routes, rows, Postings(0 * rows, 0 * rows + depot), visits, route[first], rank)
        shorten(routes, rows, len(rows), 0.0, new_rng(0), NEVER)
        shorten(routes, rows, len(rows), float(kicks), new_rng(0), self._halt)
        position = np.argsort(rows.repeat(sizes) * places + visits_of(routes, rows))
        return customers[np.argsort(position[call], kind="stable")]
