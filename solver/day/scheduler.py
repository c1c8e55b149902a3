"""The plain scheduler. Every reported time of a route comes from here."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from solver.arrays import Ints, Json
from solver.city.city import City
from solver.city.duties import ANYWHERE, Duty
from solver.city.fleet import Postings
from solver.city.windows import GRACE
from solver.clock import clock
from solver.plan import Pause, Route

BREAK, RELOAD = -1, -2  # the steps of a day that are no customer


class Scheduler:
    def __init__(self, city: City) -> None:
        self.travel, self.places = city.route_travel
        self._city = city
        self._days: Sequence[str | None] = city.instance.days or [None]
        self._depot_ids = [city.depot_id(k) for k in range(len(city.instance.depots))]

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
        vans: Ints | None = None,
    ) -> list[Route]:
        """Many at once, on days that have nothing but drives and service. `customers` are those of
        all of them, route after route; none is empty."""
        city, ends = self._city, np.cumsum(sizes)
        starts = ends - sizes
        vans = 0 * depots if vans is None else vans
        last = city.rules.ends(Postings(vans, depots))
        # All routes as one walk: a depot, its customers, its end, the next route's depot.
        walk = np.repeat(depots, sizes + 2)
        slots = np.arange(len(customers)) + np.repeat(1 + 2 * np.arange(len(sizes)), sizes)
        walk[slots] = self.places[customers]
        walk[slots[ends - 1] + 1] = np.maximum(last, 0)
        legs = self.travel.legs(walk)
        drives, service = legs[slots - 1], city.demand.handling[customers]
        if city.stop_minutes:
            stops = city.instance.stops
            call = np.repeat(starts, sizes) * len(stops.lonlat) + stops.of_customer[customers]
            service[np.unique(call, return_index=True)[1]] += city.stop_minutes
        driving = np.add.reduceat(drives, starts) + legs[slots[ends - 1]] * (last != ANYWHERE)
        serving = np.add.reduceat(service, starts)
        since_last = drives + np.roll(service, 1)
        since_last[starts] = drives[starts]
        return [
            Route(
                district=districts[k],
                day=days[k],
                customers=customers[own],
                arrival_minutes=since_last[own].cumsum(),
                service_minutes=float(serving[k]),
                **self._facts(vans[k], depots[k], last[k], float(driving[k])),
            )
            for k, own in enumerate(map(slice, starts.tolist(), ends.tolist()))
        ]

    def timed(self, district: str, day: int, steps: Ints, depot: int, van: int) -> Route:
        """Under all the rules. `steps` are customers, BREAKs and RELOADs, in turn. Each happens as
        early as it may, and `stop_minutes` count whenever the van comes to a stop."""
        city, duty = self._city, self._city.rules.duties[van]
        end, customers = (
            city.rules.ends(Postings(np.array(van), np.array(depot))).item(),
            steps[steps >= 0],
        )
        walk = np.where(steps == RELOAD, depot, self.places[np.maximum(steps, 0)])[steps != BREAK]
        legs = self.travel.legs(np.r_[depot, walk, max(end, 0)])
        legs[-1] *= end != ANYWHERE
        drives, van_day = iter(legs.tolist()), _Day(city, duty)
        for step in steps.tolist():
            if step == BREAK:
                van_day.rest()
            elif step == RELOAD:
                van_day.reload(next(drives))
            else:
                van_day.serve(step, next(drives))
        begins, waits, late = np.array(van_day.visits).T.copy()
        return Route(
            district=district,
            day=self._days[day],
            customers=customers,
            arrival_minutes=begins,
            service_minutes=van_day.service,
            windows=list(map(city.rules.windows.worded, customers.tolist())),
            waits=waits,
            late_minutes=late,
            waiting_minutes=van_day.waiting,
            **self._facts(van, depot, end, float(legs.sum())) | {"pauses": van_day.pauses},
        )

    def _facts(self, van: int, depot: int, end: int, driving: float) -> Json:
        rules = self._city.rules
        facts: Json = {"travel_minutes": driving, "depot": self._depot_ids[depot]}
        facts["distance_km"] = self._city.distances.km(driving)
        if rules.are_kept:
            facts |= {"start_time": clock(rules.duties[van].start), "pauses": []}
        if end != depot:
            facts["end"] = "anywhere" if end == ANYWHERE else self._depot_ids[end]
        return facts


class _Day:
    """One van's day so far."""

    def __init__(self, city: City, duty: Duty) -> None:
        self._city, self._start, self._breaks = city, duty.start, iter(duty.breaks)
        self._now = duty.start
        self._stop: int | None = None  # at which the van stands
        self.service = self.waiting = 0.0
        self.pauses: list[Pause] = []
        self.visits: list[tuple[float, float, float]] = []  # when it begins, the wait, how late

    def serve(self, customer: int, drive: float) -> None:
        city, late = self._city, 0.0
        self._now += drive
        windows = city.rules.windows.of(customer)
        still_open = [opens for opens, closes in windows if self._now <= closes + GRACE]
        if windows and not still_open:
            late = self._now - windows[-1][1]
        wait = self._wait_until(min(still_open, default=self._now))
        self.visits.append((self._now - self._start, wait, late))
        stop = int(city.instance.stops.of_customer[customer])
        service = float(city.demand.handling[customer]) + city.stop_minutes * (stop != self._stop)
        self._now, self.service, self._stop = self._now + service, self.service + service, stop

    def reload(self, drive: float) -> None:
        self._now, self._stop = self._now + drive, None
        self._pause("reload", self._city.rules.reload_minutes)

    def rest(self) -> None:
        own = next(self._breaks)
        self._wait_until(own.earliest)
        self._pause("break", own.minutes)

    def _pause(self, kind: Literal["break", "reload"], minutes: float) -> None:
        self.pauses.append(Pause(kind, len(self.visits), self._now - self._start, minutes))
        self._now += minutes

    def _wait_until(self, time: float) -> float:
        wait = max(time - self._now, 0.0)
        self._now, self.waiting = self._now + wait, self.waiting + wait
        return wait
