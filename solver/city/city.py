"""`City`: what a job derives from its instance, each part once and only when it is asked for."""

from functools import cached_property

import numpy as np
from shapely.geometry.base import BaseGeometry

from solver.arrays import Floats, Ints
from solver.city.absence import without_absent
from solver.city.amending import amended, assigned
from solver.city.anchors import Anchors, anchors_of
from solver.city.catchments import Catchments, depot_column, depots_of_customers
from solver.city.cycle.cycle import Cycle, cycle_of
from solver.city.demand import Demand
from solver.city.distances import Distances
from solver.city.fleet import Fleet, Postings, fleet_of
from solver.city.kept import kept_postings, missing_depots, missing_vans, todays_depots
from solver.city.neighbours import without_detours
from solver.city.road_times import source_of, times_key, unused_speed
from solver.city.rules import Rules
from solver.city.tiles import Tiles, tile_count, tile_of_stops, tiles_of
from solver.city.today import NEEDS_A_PLAN, Today, majority, todays_plan
from solver.city.travel import Travel, local_drives, travel_between_customers, travel_between_stops
from solver.city.units import Units, units_of
from solver.errors import Notice, refuse_field
from solver.geography.graphs import pieces
from solver.geography.polygons import locate
from solver.instance import Instance
from solver.parameters import CommonParameters, DayParameters, DistrictParameters, FleetParameters
from solver.plan import Plan


class City:
    """Nothing here depends on the number of districts, the method or the time limit, so the
    searches of one job share it. Any part may raise `InputError`."""

    def __init__(
        self,
        instance: Instance,
        parameters: CommonParameters,
        plan: Plan | None = None,
        amends: Plan | None = None,
    ) -> None:
        self.cycle: Cycle | None = None
        if parameters.is_recurring:
            instance = _as_customers(instance)
            self.cycle = cycle_of(instance, parameters, plan)
        self.instance = instance
        self.today = _starting_point(instance, parameters, plan, amends)
        self.source = source_of(instance, parameters)
        self.needs_road_times = times_key(instance, parameters) is not None
        self.from_anywhere = parameters.from_anywhere
        self.stop_minutes = parameters.stop_minutes
        self.cross_barriers = getattr(parameters, "cross_barriers", True)
        self._parameters = parameters
        self._anchors: dict[int, Anchors] = {}

    @cached_property
    def demand(self) -> Demand:
        return Demand(self.instance, self._parameters, self.cycle.shares if self.cycle else None)

    @cached_property
    def fleet(self) -> Fleet:
        fleet = fleet_of(self.instance, self._parameters)
        return fleet.without(self.today.absent_vans) if self.today else fleet

    @cached_property
    def rules(self) -> Rules:
        keeps_order = self.is_amending and getattr(self._parameters, "keep_order", True)
        return Rules(self.instance, self._parameters, self.fleet, self.demand, keeps_order)

    @cached_property
    def distances(self) -> Distances:
        return Distances(self.instance, self._parameters, self.rules.duties, lambda: self.travel)

    @cached_property
    def units(self) -> Units:
        return units_of(self.instance, self._parameters)

    @cached_property
    def travel(self) -> Travel:
        """Between the depots and the stops. Over roads, it finds the times if they are not kept."""
        return travel_between_stops(self.instance, self._parameters)

    @cached_property
    def route_travel(self) -> tuple[Travel, Ints]:
        """And each customer's place. On a route, an instance's matrix holds for each customer."""
        if self.source == "matrix":
            travel = travel_between_customers(self.instance, self._parameters)
            return travel, travel.stops
        return self.travel, self.travel.stops[self.instance.stops.of_customer]

    @cached_property
    def visits(self) -> Floats:
        """How often a van comes to each stop on the day that the plan is for."""
        stops = self.instance.stops
        return self.demand.mean(
            self.demand.arrivals().astype(float), stops.of_customer, len(stops.lonlat)
        )

    @cached_property
    def local_drives(self) -> Floats:
        """An estimate of the drive to each stop, from the one before it on a tour."""
        days = len(self.visits) / self.visits.sum()
        if self.cycle:  # neighbours then have their weekday in common
            days = max(days / len(self.cycle.week), 1)
        return local_drives(self.travel, self.travel.stops, days)

    @cached_property
    def tiles(self) -> Tiles:
        return tiles_of(self.instance, self.cross_barriers)

    @cached_property
    def tile_of_stop(self) -> Ints:
        return tile_of_stops(self.instance)

    @cached_property
    def tile_of_customer(self) -> Ints:
        return self.tile_of_stop[self.instance.stops.of_customer]

    @cached_property
    def neighbours(self) -> Ints:
        """Pairs of tiles: the graph that contiguity is judged on. Barriers may cut it in pieces."""
        instance, pairs = self.instance, self.tiles.neighbours
        if self.source in ("streets", "osrm") and instance.edges is None and instance.units is None:
            pairs = without_detours(pairs, self.tiles.sites, self.travel)
        if len(self.units.ties):
            pairs = np.unique(np.vstack([pairs, self.units.ties]), axis=0)
        if self.catchments:
            pairs = self.catchments.neighbours(pairs, self.tiles.sites)
        return pairs

    @cached_property
    def crossings(self) -> Ints:
        """The pairs of tiles that may be made neighbours, the nearest first."""
        order = np.argsort(self.tiles.crossing_km, kind="stable")
        if not self.cross_barriers:
            order = order[~self.tiles.barred[order]]
        return self.tiles.crossings[order]

    @cached_property
    def shores(self) -> Ints:
        """For each tile, its part of the map. No district may lie in two."""
        if self.cross_barriers or not self.instance.barriers:
            return np.zeros(tile_count(self.instance), np.int64)
        joined = np.vstack([self.tiles.neighbours, self.crossings])
        return pieces(joined, tile_count(self.instance))

    @cached_property
    def catchments(self) -> Catchments | None:
        """With `depot_by`, and for those that it leaves blank, without `cross_depots`."""
        name, instance = getattr(self._parameters, "depot_by", None), self.instance
        if name is not None and self.from_anywhere:
            message = 'With start "anywhere" no customer has a depot. Leave one out.'
            refuse_field("invalid_parameters", "depot_by", message)
        named = None if name is None else depots_of_customers(instance, name)
        stays = not getattr(self._parameters, "cross_depots", True) and not self.from_anywhere
        if self.today and stays and instance.other_depots:
            fleet = fleet_of(instance, self._parameters)  # with the vans that are absent
            todays = todays_depots(self.today, fleet, instance)
            return Catchments.keeping(instance, self.units, self.shores, todays, named)
        return None if named is None else Catchments(instance, self.units, self.shores, named)

    @cached_property
    def unused_depot_column(self) -> tuple[str, Ints] | None:
        """A property that `depot_by` could name, and each customer's depot by it."""
        is_used = self.catchments and self.catchments.parameter == "depot_by"
        return None if is_used or self.from_anywhere else depot_column(self.instance)

    @property
    def least_districts(self) -> int:
        """That the barriers and the customers' own depots call for."""
        return self.catchments.least_districts if self.catchments else int(self.shores.max()) + 1

    @cached_property
    def kept_postings(self) -> Postings:
        """Of today's districts: the vans and depots that they have and that this job has too."""
        assert self.today is not None
        return kept_postings(self.today, self.fleet, self.instance)

    @cached_property
    def todays_tiles(self) -> Ints:
        """Each tile's district today. One that the plan splits goes with most of its customers."""
        assert self.today is not None
        labels = majority(self.tile_of_customer, self.today.labels, tile_count(self.instance))
        empty = np.flatnonzero(labels < 0)
        if len(empty) and self.today.plan:
            labels[empty] = locate(self.today.plan.shapes, self.tiles.lonlat[empty])[0]
        elif len(empty):
            labels[empty] = labels[self.tile_of_stop[self.tiles.stop[empty]]]
            labels[empty] = [self.today.of_unit.get(tile, labels[tile]) for tile in empty.tolist()]
        return labels

    @cached_property
    def todays_shapes(self) -> list[BaseGeometry]:
        assert self.today is not None
        if self.today.plan:
            return self.today.plan.shapes
        return self.tiles.draw(self.todays_tiles, len(self.today.names))

    @property
    def is_morning(self) -> bool:
        """One day's orders on a plan, whose customers may pass to any van."""
        asked = self._parameters
        has_borders = not isinstance(asked, DayParameters) or asked.contiguous
        has_borders |= asked.is_recurring
        return self.today is not None and self.instance.day_count == 1 and not has_borders

    @property
    def is_amending(self) -> bool:
        return self.today is not None and self.today.printed is not None

    @property
    def busy_districts(self) -> int:
        """How many of today's have customers, and a van."""
        assert self.today is not None
        known = np.flatnonzero(self.today.is_known)
        units = self.units.of_customer[known]
        homes = majority(units, self.today.labels[known], self.units.count) if len(known) else units
        return int(np.clip(len(np.unique(homes[homes >= 0])), 1, self.fleet.size))

    def anchors(self, count: int) -> Anchors | None:
        """What holds a new plan of `count` districts to today's, if there is one."""
        if self.today is None or not isinstance(self._parameters, DistrictParameters):
            return None
        if count not in self._anchors:
            self._anchors[count] = anchors_of(
                self.instance, self._parameters, self.today, self.fleet, self.kept_postings, count
            )
        return self._anchors[count]

    def most_districts(self, allowed: int | None) -> int:
        """That `districts: "auto"` may choose."""
        return min(self.units.count, self.fleet.size, allowed or self.units.count)

    def labels_of_units(self, plan: Plan) -> Ints:
        """From a plan that was designed for this very city."""
        labels = np.zeros(self.units.count, np.int64)
        labels[self.units.of_customer] = plan.labels
        if plan.unit_labels is not None:
            labels[self.units.of_tile] = plan.unit_labels
        return labels

    def postings_of(self, plan: Plan) -> Postings:
        """From a plan that was designed for this very city. An old one may name neither."""
        kinds = {kind.name: k for k, kind in enumerate(self.fleet.kinds)}
        depots = {self.depot_id(k): k for k in range(len(self.instance.depots))}
        unnamed: list[str | None] = [None] * len(plan.names)
        return Postings(
            np.array([kinds.get(name, 0) for name in plan.vans or unnamed]),
            np.array([depots.get(name, 0) for name in plan.depots or unnamed]),
        )

    def depot_id(self, depot: int) -> str | None:
        return None if self.from_anywhere else self.instance.depots[depot].id

    @property
    def warnings(self) -> list[Notice]:
        """Those of the instance that bear on this job, and those of today's plan."""
        moot = ["no_depot", "remote_depot"] if self.from_anywhere else []
        if set(self.fleet.measures) & set(self.instance.property_names):
            moot.append("unused_measure")
        own = [warning for warning in self.instance.warnings if warning.code not in moot]
        own = [warning for warning in own if not self.rules.answers(warning)]
        own += self.rules.warnings
        if self.today:
            own += self.today.warnings
            if isinstance(self._parameters, FleetParameters):
                own += missing_vans(self.today, self.fleet, self.kept_postings)
            if not self.from_anywhere:
                own += missing_depots(self.today, self.instance)
        own += self.cycle.warnings if self.cycle else []
        return own + self.demand.warnings + unused_speed(self.instance, self._parameters)


def _starting_point(
    instance: Instance, parameters: CommonParameters, plan: Plan | None, amends: Plan | None
) -> Today | None:
    is_given = plan is not None or parameters.current_plan is not None
    today = todays_plan(instance, parameters, plan if is_given else amends)
    if (
        today is None
        and getattr(parameters, "current_days", None)
        and getattr(parameters, "districts", 0) == 1
    ):
        today = Today(["1"], np.zeros(len(instance.ids), np.int64))
    if today and amends:
        today = amended(today, instance, amends)
    elif getattr(parameters, "amends", None):
        message = "Only the service knows jobs. Pass solve the earlier morning's plan as amends."
        refuse_field("invalid_parameters", "amends", message)
    if absent := getattr(parameters, "absent", None):
        if today is None:
            refuse_field("invalid_parameters", "absent", f"This {NEEDS_A_PLAN}")
        today = without_absent(today, instance, absent, getattr(parameters, "vans", None) or [])
    if today and amends and (assign := getattr(parameters, "assign", None)):
        today = assigned(today, instance, assign)
    return today


def _as_customers(instance: Instance) -> Instance:
    """For recurring rounds, whose rows are no orders of any one day."""
    calls = set(zip(instance.ids, instance.stops.of_customer.tolist(), strict=True))
    if instance.day_count > 1 and len(calls) < len(instance.ids):
        message = (
            "Each row must be one customer, and the column day has some on several. Post the file "
            "with the option columns=day:- so that it is not read; current_days may still name it."
        )
        refuse_field("invalid_parameters", "frequency", message)
    return instance.changed(days=[], day=0 * instance.day) if instance.days else instance
