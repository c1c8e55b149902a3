"""Scraps: a few customers whom one van drives far to serve, while another passes close by."""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Ints
from solver.city.districting import Districting
from solver.city.fleet import DIAMETER
from solver.plan import Route

_LONG_LEGS = 5  # of a route; a scrap lies between two of them
_MAX_SCRAP = 0.35  # of the mean van's service
_LEAST_MINUTES = 10  # that handing a scrap over must save
_MAX_TRIED = 60
_NEAR_LEGS = 40


class Handover(NamedTuple):
    giver: int
    taker: int
    customers: Ints
    minutes: float  # of driving that it saves


class _Scrap(NamedTuple):
    district: int
    first: int  # the legs that lead to it and away from it
    last: int
    customers: Ints
    saving: float  # if it is left out, but for the driving within it


def handovers(districting: Districting, routes: list[Route]) -> list[Handover]:
    """Between one day's `routes`: those that save much driving and keep the vans' shifts and
    limits, the largest first. No leg is changed twice, so the savings add up."""
    day, found = _Day(districting, routes), []
    for scrap in sorted(day.scraps(), key=lambda each: -each.saving)[:_MAX_TRIED]:
        if handover := day.hand_over(scrap):
            found.append(handover)
    return sorted(found, key=lambda each: -each.minutes)


class _Day:
    """The legs of all the routes, end to end."""

    def __init__(self, districting: Districting, routes: list[Route]) -> None:
        self._districting, self._city = districting, districting.city
        self._travel, place = self._city.route_travel
        self._routes = {districting.names.index(route.district): route for route in routes}
        depots = districting.postings.depots
        tours = [
            np.pad(place[route.customers], 1, constant_values=depots[k])
            for k, route in self._routes.items()
        ]
        self._starts = np.concatenate([tour[:-1] for tour in tours])
        self._ends = np.concatenate([tour[1:] for tour in tours])
        self._minutes = self._travel.minutes(self._starts, self._ends)
        self._district = np.repeat(list(self._routes), [len(tour) - 1 for tour in tours])
        self._service = self._city.demand.service(districting.labels)
        self._changed = np.zeros(len(self._starts), bool)
        self._served = {k: route.customers for k, route in self._routes.items()}
        self._worked = {k: route.minutes for k, route in self._routes.items()}

    def scraps(self) -> Iterator[_Scrap]:
        most = _MAX_SCRAP * np.mean([route.service_minutes for route in self._routes.values()])
        begin = 0
        for k, route in self._routes.items():
            own = self._minutes[begin : begin + len(route.customers) + 1]
            longest = np.sort(np.argsort(-own)[:_LONG_LEGS])
            for first, last in combinations(longest.tolist(), 2):
                customers, saving = route.customers[first:last], own[first] + own[last]
                if saving < _LEAST_MINUTES or len(customers) == len(route.customers):
                    continue
                if self._service[customers].sum() <= most:
                    past = self._travel.minutes(
                        self._starts[begin + first], self._ends[begin + last]
                    )
                    yield _Scrap(k, begin + first, begin + last, customers, float(saving - past))
            begin += len(own)

    def hand_over(self, scrap: _Scrap) -> Handover | None:
        """To the van that has the least detour for it."""
        legs = slice(scrap.first, scrap.last + 1)
        near = self._legs_near(scrap)
        if self._changed[legs].any() or not len(near):
            return None
        detours = self._detours(scrap, near)
        leg, detour = near[detours.argmin()], float(detours.min())
        taker = int(self._district[leg])
        served = np.append(self._served[taker], scrap.customers)
        worked = self._worked[taker] + detour + self._minutes[scrap.first + 1 : scrap.last].sum()
        worked += self._service[scrap.customers].sum()
        if scrap.saving - detour < _LEAST_MINUTES or not self._allows(taker, served, worked):
            return None
        self._changed[legs] = self._changed[leg] = True
        self._served[taker], self._worked[taker] = served, worked
        return Handover(scrap.district, taker, scrap.customers, scrap.saving - detour)

    def _legs_near(self, scrap: _Scrap) -> Ints:
        """Of other vans on the same side of the barriers."""
        city, xy = self._city, self._travel.xy
        shore = np.zeros(self._districting.count, np.int64)
        shore[self._districting.tiles] = city.shores
        others = (self._district != scrap.district) & ~self._changed
        legs = np.flatnonzero(others & (shore[self._district] == shore[scrap.district]))
        squares = np.square(xy[self._ends[legs]] - xy[self._ends[scrap.first]]).sum(axis=1)
        return legs[np.argsort(squares)[:_NEAR_LEGS]]

    def _detours(self, scrap: _Scrap, legs: Ints) -> Floats:
        there = self._travel.minutes(self._starts[legs], self._ends[scrap.first])
        back = self._travel.minutes(self._starts[scrap.last], self._ends[legs])
        return there + back - self._minutes[legs]

    def _allows(self, district: int, customers: Ints, minutes: float) -> bool:
        van, (travel, place) = self._districting.vans[district], self._city.route_travel
        for name, limit in van.limits.items():
            if name == DIAMETER:
                total = travel.diameter(place[customers])
            else:
                total = self._city.demand.measure(name).of_customer[customers].sum()
            if total > limit.high:
                return False
        return minutes <= van.shift.high
