"""The routes of a plan: one for each district, and each day that the plan is for."""

from collections.abc import Callable, Iterable
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from solver.arrays import Ints, groups
from solver.city.city import City
from solver.city.duties import ANYWHERE
from solver.city.fleet import Postings
from solver.compiled.kernels import NEVER, new_rng
from solver.day.building import MOST_INSERTED, UNRANKED, lay_out, shorten
from solver.day.drives import Drives
from solver.day.routes import Routes, new_routes, visits_of
from solver.day.scheduler import Scheduler
from solver.day.terms import Terms, vans_of
from solver.day.workdays import Workdays
from solver.geography.curve import from_first
from solver.plan import Route

Each = Callable[..., Iterable[Any]]  # `map`, on this thread or on several

# Of the time limit, for improving the routes: after a search, and where scoring is the whole job.
TIME_SHARE, SCORING_SHARE = 0.04, 0.25
MOST_KICKS = 40  # for each stop; more gain nothing
# Orders of so few often tie, as on one street. They start along a curve, which passes none by.
_FEW_STOPS = 8


class Pace(NamedTuple):
    """The seconds that routing takes on a usual core, so that time can be kept for it."""

    route: float
    stop: float
    kick: float
    stop_for_each_stop: float  # of its route
    kick_for_each_stop: float
    roads: float  # times as much for those two


class Router:
    """The effort follows the `seconds` and not the clock, so that a plan has the same routes."""

    _pace = Pace(2e-5, 2e-6, 6e-6, 1e-8, 5e-8, roads=3)

    def __init__(
        self, city: City, count: int, seconds: float, halt: Ints, most_kicks: float = MOST_KICKS
    ) -> None:
        self._city, self._halt, self._scheduler = city, halt, Scheduler(city)
        demand = city.demand
        visits = int(np.count_nonzero(demand.arrivals() * demand.weights[city.instance.day])) or 1
        routes = min(count * int(np.count_nonzero(demand.weights)), visits)
        scan = visits / routes * (1 if self._scheduler.travel.matrix is None else self._pace.roads)
        kick = self._pace.kick + self._pace.kick_for_each_stop * scan
        self._kicks = min(seconds / kick / visits, most_kicks)
        stop = self._pace.stop + self._pace.stop_for_each_stop * min(scan, MOST_INSERTED)
        self.seconds = routes * self._pace.route + visits * (stop + self._kicks * kick)
        self._known_order = lru_cache(8 * count)(self._order)

    def workdays(
        self,
        names: list[str],
        labels: Ints,
        postings: Postings,
        thorough: bool,
        each: Each = map,
        rank: Ints | None = None,
        among: Ints | None = None,
    ) -> Workdays:
        """For one label a customer, and for all of them or those `among`. Each may have a `rank` on
        a route to start from, which is then not made dearer."""
        city, instance, weights = self._city, self._city.instance, self._city.demand.weights
        customers = np.arange(len(labels)) if among is None else among
        customers = customers[(city.demand.visited & (weights[instance.day] > 0))[customers]]
        days = Workdays.empty(len(names), weights)
        if not len(customers):
            return days
        ranks = np.full(len(labels), UNRANKED) if rank is None else rank
        if city.rules.keeps_order:  # also among the customers of one stop
            own = ranks[customers]
            customers = customers[np.lexsort((own, own == UNRANKED))]

        def in_order(own: Ints) -> Any:
            van, depot = map(int, postings.of(labels[own[0]]))
            kicks = self._kicks if thorough else 0.0
            return self._known_order(np.array([own, ranks[own]]).tobytes(), van, depot, kicks)

        districts = [customers[own] for own in groups(labels[customers], len(names)) if len(own)]
        tours = np.unique((labels * instance.day_count + instance.day)[customers])
        district, day = np.divmod(tours, instance.day_count)
        own_names, own = [names[k] for k in district], postings.of(district)
        days.routes.extend(self._scheduled(list(each(in_order, districts)), own_names, day, own))
        self._enter(days, (district, day), own)
        return days

    def _scheduled(
        self, orders: list[Any], names: list[str], day: Ints, postings: Postings
    ) -> list[Route]:
        """From what `_order` gives for each district. The other arguments are of each route."""
        instance = self._city.instance
        day_names: list[str | None] = [*instance.days] or [None]
        sizes = np.concatenate([np.bincount(instance.day[own]) for own in orders])
        return self._scheduler.routes(
            names,
            [day_names[k] for k in day],
            np.concatenate(orders),
            sizes[sizes > 0],
            postings.depots,
            postings.vans,
        )

    def _enter(self, days: Workdays, cells: tuple[Ints, Ints], postings: Postings) -> None:
        """Fills in the figures of its routes, each of which has one of the `cells`."""
        routes, travel, stops = days.routes, self._scheduler.travel, self._city.instance.stops
        days.driving[cells] = [route.travel_minutes for route in routes]
        days.service[cells] = [route.service_minutes for route in routes]
        days.km[cells] = [route.distance_km or 0 for route in routes]
        days.trips[cells] = [1 + len(route.reloads) for route in routes]
        if self._city.rules.are_timed:
            days.waiting[cells] = [route.waiting_minutes for route in routes]
            days.pauses[cells] = [
                sum(own.minutes for own in route.pauses or []) for route in routes
            ]
            days.late[cells] = [len(route.late_customers) for route in routes]

        sizes = np.array([len(route.customers) for route in routes])
        customers, ends = np.concatenate([route.customers for route in routes]), np.cumsum(sizes)
        first, last = self._scheduler.places[customers[[ends - sizes, ends - 1]]]
        end = self._city.rules.ends(postings)
        back = travel.minutes(last, np.maximum(end, 0)) * (end != ANYWHERE)
        days.stem[cells] = travel.minutes(postings.depots, first) + back
        route, count = np.arange(len(routes)).repeat(sizes), len(stops.lonlat)
        days.stops[cells] = np.bincount(
            np.unique(route * count + stops.of_customer[customers]) // count
        )

    @cached_property
    def _drives(self) -> Drives:
        """Visit k is to place k."""
        travel = self._scheduler.travel
        return Drives.of(travel, np.arange(len(travel.xy)))._replace(
            terms=Terms(vans_of(self._city), keeps_order=self._city.rules.keeps_order)
        )

    def _order(self, customers_and_ranks: bytes, van: int, depot: int, kicks: float) -> Any:
        """One district's customers, day after day. Those at one place are one visit."""
        customers, rank = np.frombuffer(customers_and_ranks, np.int64).reshape(2, -1)
        places = len(self._drives.visits)
        days, route = np.unique(self._city.instance.day[customers], return_inverse=True)
        call = route * places + self._scheduler.places[customers]
        calls, first, call = np.unique(call, return_index=True, return_inverse=True)
        sizes, rows = np.bincount(route[first]), np.arange(len(days))
        routes = new_routes(self._drives, len(rows) + 1, sizes.max())
        visits, rank = calls % places, rank[first]
        is_free = (rank == UNRANKED).all() and not self._city.rules.keeps_order
        if len(visits) <= _FEW_STOPS and is_free:
            xy = self._drives.times.xy[np.append(depot, visits)]
            rank, kicks = np.argsort(from_first(xy)), MOST_KICKS
        lay_out(
            routes, rows, Postings(0 * rows + van, 0 * rows + depot), visits, route[first], rank
        )
        self._shorten(routes, rows, kicks)
        position = np.argsort(rows.repeat(sizes) * places + visits_of(routes, rows))
        return customers[np.argsort(position[call], kind="stable")]

    def _shorten(self, routes: Routes, rows: Ints, kicks: float) -> None:
        """A halt ends only the kicks, so that every route is built."""
        shorten(routes, rows, len(rows), 0.0, new_rng(0), NEVER)
        shorten(routes, rows, len(rows), float(kicks), new_rng(0), self._halt)
