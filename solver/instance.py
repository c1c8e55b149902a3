"""The customers and the depots of one city."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from shapely.geometry.base import BaseGeometry

from solver.arrays import Floats, Ints, Json
from solver.errors import Fault, Notice, Suggestion
from solver.properties import Properties
from solver.roads.gazetteer import Gazetteer
from solver.roads.large_times import RoadTimes
from solver.roads.streets import Streets

# Coordinates that agree to this many decimals (0.1 mm) are the same place.
SAME_PLACE_DECIMALS = 9


class Stops(NamedTuple):
    """The distinct places of an instance, from west to east."""

    lonlat: Floats  # (stops, 2)
    first_customer: Ints  # (stops,)
    of_customer: Ints  # (customers,)

    @classmethod
    def of(cls, lonlat: Floats) -> "Stops":
        lon, lat = lonlat.round(SAME_PLACE_DECIMALS).T
        place = np.where(lon == 180, -180, lon) + 1j * lat
        _, first, of_customer = np.unique(place, return_index=True, return_inverse=True)
        return cls(lonlat[first], first, of_customer)

    def total(self, per_customer: Floats) -> Floats:
        return np.bincount(self.of_customer, per_customer, len(self.lonlat)).astype(float)


class Depot(NamedTuple):
    id: str
    lonlat: tuple[float, float]
    properties: Json


class UnitPolygons(NamedTuple):
    """Areas whose customers stay together, such as postcodes. They are valid and do not overlap."""

    ids: list[str]
    shapes: list[BaseGeometry]  # Polygons and MultiPolygons
    properties: list[Json]
    of_customer: Ints  # (customers,); the customers of one stop are in one unit


class Surroundings(NamedTuple):
    """What an instance has beside its customers, and a later file of customers may lack."""

    depots: Sequence[Depot] = ()
    streets: Streets | None = None
    barriers: Sequence[BaseGeometry] = ()
    gazetteer: Gazetteer | None = None


class _RowsOnDemand:
    """An attribute that may be given `Properties`, and makes a list of them when it is read."""

    def __get__(self, instance: object, owner: type) -> list[Json]:
        if instance is None:
            raise AttributeError  # which tells a dataclass that there is no default
        held = vars(instance)
        if isinstance(held["properties"], Properties):
            held["properties"] = held["properties"].rows()
        return held["properties"]

    def __set__(self, instance: object, value: list[Json] | Properties) -> None:
        vars(instance)["properties"] = value


class _WithProperties:
    properties: Any = _RowsOnDemand()


@dataclass(frozen=True, eq=False)
class Instance(_WithProperties):
    """Checked input, one row for each customer. Make one with `read_instance`.

    A *node* is a row of `travel_minutes`: the depots come first, then the customers.
    """

    ids: list[str]
    lonlat: Floats  # (customers, 2)
    properties: list[Json]  # as the caller gave them; `column` is far cheaper
    deliveries: Floats
    pickups: Floats
    service_minutes: Floats  # NaN where the customer states none
    load: Floats
    day: Ints  # a position in `days`; all 0 when there are none
    days: list[str]
    depot: tuple[float, float]  # the first
    depot_id: str = "depot"
    depot_properties: Json = field(default_factory=dict)
    travel_minutes: Floats | None = None  # (nodes, nodes)
    edges: Ints | None = None  # (edges, 2), nodes
    edge_km: Floats | None = None  # (edges,), NaN where an edge states none
    area: BaseGeometry | None = None
    barriers: list[BaseGeometry] = field(default_factory=list)
    streets: Streets | None = None
    columns: dict[str, str] = field(default_factory=dict)  # what was read from which column
    skipped: list[Fault] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)
    # Minutes between the depots and the stops, filled in as jobs need them.
    road_times: dict[str, RoadTimes] = field(default_factory=dict, repr=False)
    other_depots: list[Depot] = field(default_factory=list)
    units: UnitPolygons | None = None
    suggestions: list[Suggestion] = field(default_factory=list)
    options: Json = field(default_factory=dict)  # those of its file, beside `columns` and `depot`
    gazetteer: Gazetteer | None = None  # of the map that it was geocoded with

    @property
    def depots(self) -> list[Depot]:
        return [Depot(self.depot_id, self.depot, self.depot_properties), *self.other_depots]

    @cached_property
    def stops(self) -> Stops:
        return Stops.of(self.lonlat)

    @property
    def table(self) -> Properties:
        """The customers' properties, as columns."""
        held = vars(self)["properties"]
        return held if isinstance(held, Properties) else Properties.of_rows(held)

    @property
    def places(self) -> Floats:
        """The positions of the depots, and then of the stops."""
        return np.vstack([[depot.lonlat for depot in self.depots], self.stops.lonlat])

    @property
    def property_names(self) -> list[str]:
        """In the order in which they first appear."""
        return self.table.names

    def column(self, name: str) -> list[Any]:
        """Each customer's value of one property, or None."""
        held = vars(self)["properties"]
        if isinstance(held, Properties):
            return held.column(name)
        return [own.get(name) for own in held]

    @property
    def totals(self) -> dict[str, float]:
        """Over all days. Service counts only where a customer states it."""
        return {
            "deliveries": float(self.deliveries.sum()),
            "pickups": float(self.pickups.sum()),
            "service_minutes": float(np.nansum(self.service_minutes)),
        }

    @property
    def skipped_rows(self) -> int:
        """One may have several faults."""
        return len({fault.row for fault in self.skipped})

    @property
    def day_count(self) -> int:
        return max(len(self.days), 1)

    def changed(self, **changes: Any) -> "Instance":
        """As `dataclasses.replace`, but that the properties stay columns."""
        return replace(self, **{"properties": self.table} | changes)

    def part(self, customers: Ints) -> "Instance":
        """With those customers, which must not fall. It has no edges, road times or gazetteer."""
        matrix, units = self.travel_minutes, self.units
        if matrix is not None:
            nodes = np.append(np.arange(len(self.depots)), customers + len(self.depots))
            matrix = matrix[np.ix_(nodes, nodes)]
        arrays = ("lonlat", "deliveries", "pickups", "service_minutes", "load", "day")
        return self.changed(
            **{name: getattr(self, name)[customers] for name in arrays},
            ids=[self.ids[k] for k in customers.tolist()],
            properties=self.table.take(customers.tolist()),
            travel_minutes=matrix,
            edges=None,
            edge_km=None,
            road_times={},
            gazetteer=None,
            units=units and units._replace(of_customer=units.of_customer[customers]),
        )

    def service(self, delivery_minutes: float, pickup_minutes: float) -> Floats:
        """The minutes spent at each customer."""
        usual = self.deliveries * delivery_minutes + self.pickups * pickup_minutes
        return np.where(np.isnan(self.service_minutes), usual, self.service_minutes)

    def day_weights(self, day: str) -> Floats:
        """How much each day counts in a plan for `average`, `busiest` or one day's label."""
        if day in self.days:
            chosen = self.days.index(day)
        elif day == "busiest":
            chosen = int(np.bincount(self.day, self.deliveries + self.pickups).argmax())
        else:
            return np.full(self.day_count, 1 / self.day_count)
        return (np.arange(self.day_count) == chosen).astype(float)


def depot_numbers(instance: Instance) -> dict[str, int]:
    """By their ids."""
    return {depot.id: k for k, depot in enumerate(instance.depots)}
