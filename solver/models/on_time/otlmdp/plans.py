"""The paper's plans on hexagons of one size: generating them, and splitting two districts anew."""

from collections.abc import Iterable
from copy import deepcopy
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Ints
from solver.city.city import City
from solver.compiled.kernels import Rng
from solver.day.drives import Drives
from solver.geography.hexagons import AREA, OUTSIDE, Honeycomb
from solver.geography.outlines import hexagon_outlines
from solver.models.on_time.compactness import compactness
from solver.models.on_time.holes import without_holes
from solver.models.on_time.otlmdp.generation import HEXAGON, grown
from solver.models.on_time.otlmdp.routes import route
from solver.models.on_time.otlmdp.tessellation import basic_units
from solver.models.on_time.parameters import OnTimeParameters
from solver.models.on_time.routes import deadline_of

# The paper restarts until the shapes pass, which may be never.
_RESTARTS, _PAIR_RESTARTS = 200, 5
_KEPT_ROUTES = 20_000  # a descent draws the same splits again after every move


class HexagonPlan(NamedTuple):
    """The figures are of each district, on the critical day."""

    labels: Ints  # for each hexagon
    compactness: Floats
    holes: Floats
    served: Floats
    orders: Floats
    driving: Floats

    def faults(self, floor: float) -> float:
        """0 if the shapes pass."""
        return _faults(self.compactness, self.holes, floor)

    def rank(self, floor: float) -> tuple[float, float, float]:
        """Higher is better."""
        return -self.faults(floor), float(self.served.sum()), float(self.served.min())

    @property
    def on_time_share(self) -> float:
        return float(self.served.sum() / self.orders.sum())


class Generator:
    def __init__(self, city: City, parameters: OnTimeParameters, side: float, halt: Ints) -> None:
        instance = city.instance
        self._count, self._halt = parameters.district_count, halt
        self._figures = lru_cache(_KEPT_ROUTES)(self._route)
        self.honeycomb = basic_units(instance.stops.lonlat, side)
        self.hexagon_of_stop = self.honeycomb.holding(instance.stops.lonlat)
        critical_day = np.bincount(instance.day, instance.deliveries).argmax()
        customers = np.flatnonzero(instance.day == critical_day)
        (travel, places), self._orders = city.route_travel, instance.deliveries[customers]
        sites = places[customers], city.demand.handling[customers], self._orders
        drives = Drives.of(travel, *(np.append(0, own) for own in sites))
        self._drives = drives._replace(parking=float(city.stop_minutes))
        self._deadline = deadline_of(parameters)
        self._hexagon_of_site = self.hexagon_of_stop[instance.stops.of_customer[customers]]

        size, lengths = len(self.honeycomb.cells), self._orders * drives.out[places[customers], 0]
        self._hexagons = hexagons = np.zeros(size, HEXAGON)
        hexagons["x"], hexagons["y"] = self.honeycomb.centres.T
        hexagons["occupied"][self.hexagon_of_stop] = True
        hexagons["orders"] = np.bincount(self._hexagon_of_site, self._orders, size)
        hexagons["length"] = np.bincount(self._hexagon_of_site, lengths, size)

    @property
    def occupied(self) -> int:
        return int(self._hexagons["occupied"].sum())

    def plan(self, floor: float, rng: Rng) -> HexagonPlan:
        everywhere = np.arange(len(self._hexagons))
        labels = self._divided(self.honeycomb, everywhere, self._count, floor, _RESTARTS, rng)
        labels = without_holes(hexagon_outlines(self.honeycomb, everywhere).pairs, labels)
        shapes = _shapes(self.honeycomb, labels, self._count)
        return HexagonPlan(labels, *shapes, *self._routed(labels, range(self._count)))

    def splits(
        self, plan: HexagonPlan, pair: Ints, floor: float, number: int, rng: Rng
    ) -> Iterable[HexagonPlan]:
        """Up to `number` plans with a `pair` of districts split anew, and no worse shapes."""
        region = np.flatnonzero(np.isin(plan.labels, pair))
        part = self.honeycomb.only(region)
        allowed = _faults(plan.compactness[pair], plan.holes[pair], floor)
        for _ in range(number):
            sides = self._divided(part, region, 2, floor, _PAIR_RESTARTS, rng)
            shapes = _shapes(part, sides, 2)
            if _faults(*shapes, floor) > allowed:
                continue
            new = deepcopy(plan)
            new.labels[region] = pair[sides]
            new.compactness[pair], new.holes[pair] = shapes
            new.served[pair], new.orders[pair], new.driving[pair] = self._routed(new.labels, pair)
            yield new

    def _divided(
        self, part: Honeycomb, region: Ints, count: int, floor: float, restarts: int, rng: Rng
    ) -> Ints:
        """Labels for `region`: the first that pass, or else those that come nearest."""
        hexagons, least = self._hexagons[region], np.inf
        for _ in range(restarts):
            labels = grown(hexagons, part.neighbours, count, rng, self._halt)
            if (faults := _faults(*_shapes(part, labels, count), floor)) < least:
                least, best = faults, labels
            if not least or self._halt[0]:
                break
        return best

    def _routed(self, labels: Ints, districts: Iterable[int]) -> Floats:
        """Three rows: the on-time orders, all orders, and the driving."""
        of_site = labels[self._hexagon_of_site]
        sites = (1 + np.flatnonzero(of_site == k) for k in districts)
        return np.transpose([self._figures(own.tobytes()) for own in sites])

    def _route(self, packed_sites: bytes) -> tuple[float, float, float]:
        sites = np.frombuffer(packed_sites, np.int64).copy()
        served, driving = route(self._drives, self._deadline, sites, self._halt)
        return served, float(self._orders[sites - 1].sum()), driving


def _shapes(honeycomb: Honeycomb, labels: Ints, count: int) -> tuple[Floats, Floats]:
    """Each district's compactness and holes."""
    beyond = np.append(labels, OUTSIDE)[honeycomb.neighbours]
    open_sides = np.count_nonzero(beyond != labels[:, None], axis=1)
    areas = AREA * np.bincount(labels, minlength=count)
    perimeters = np.bincount(labels, open_sides, count).astype(float)
    return compactness(areas, perimeters), honeycomb.holes(labels, count).astype(float)


def _faults(compactness: Floats, holes: Floats, floor: float) -> float:
    return float(np.maximum(floor - compactness, 0).sum() + holes.sum())
