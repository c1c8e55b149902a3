"""A city prepared for the cost model: the nodes that its search moves, and its prices."""

import dataclasses
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solver.arrays import Floats, Ints
from solver.city.city import City
from solver.city.design_space import LOOSE_FIT, DesignSpace
from solver.city.districting import Design
from solver.city.fleet import Postings
from solver.city.land import apportion
from solver.compiled.kernels import new_rng
from solver.models.cost.days import DAYS_THAT_TELL
from solver.models.cost.long_days import LongestDays
from solver.models.cost.parameters import CostParameters
from solver.partition.building import has_max_diameter, unit_graph, with_spans
from solver.partition.coarsening import coarsen, contract
from solver.partition.columns import measure_columns
from solver.partition.graph import CLOSEST, Graph, with_service
from solver.partition.hulls import Points
from solver.partition.vans import best_depots
from solver.plan import Plan

# A district has about this many nodes for each stop of its daily route. So one day is searched stop
# by stop, and a long history in clusters, which cannot fit the luck of single addresses.
_NODES_PER_VISIT = 1.2
_MIN_NODES = 30  # for each district
_DRIVING_WEIGHT = 2  # of a share of the driving in a cluster's size, against one of the service
_SKETCH_NODES, _DETAILED_NODES = 16, 1500  # for each district
_HEAVY_CLUSTER = 0.5  # of a limit
_SKETCHED_STOPS = 80  # on a route. Shorter ones are quick enough, and a sketch is less true
_LONGEST_BORDER = 20  # times the usual one
_LEAST_DRIVING_PRICE = 1e-3  # of the other prices: even free driving is not wasted


@dataclass(frozen=True)
class Prices:
    """In minutes of driving."""

    minute: float  # what one of those costs in money
    overtime: float  # for a minute
    vans: Floats  # for a day of each kind

    @classmethod
    def of(cls, city: City, asked: CostParameters) -> "Prices":
        vans = city.fleet.prices(asked.van_cost_per_day)
        others = max(asked.overtime_cost_per_hour, 60 * vans.max() / asked.shift_minutes)
        minute = max(asked.driving_cost_per_hour, _LEAST_DRIVING_PRICE * others) / 60 or 1
        return cls(minute, asked.overtime_cost_per_hour / 60 / minute, vans / minute)


@dataclass(frozen=True, eq=False)
class Problem:
    city: City
    parameters: CostParameters
    prices: Prices
    space: DesignSpace
    graph: Graph  # a node's service includes an estimate of the drives to its stops
    node_of_unit: Ints
    todays_labels: Ints | None  # of the nodes, in realigning
    todays_postings: Postings | None  # in realigning to the same districts
    is_sketch: bool = False
    is_detailed: bool = False

    @classmethod
    def of(
        cls,
        city: City,
        parameters: CostParameters,
        count: int,
        resume: Plan | None = None,
        scored: Plan | None = None,
    ) -> "Problem":
        """No node lies in two districts of today's plan, or of the one to `resume`. `scored` is
        today's, with the vans that it was scored with."""
        space = space_of(city, count, realigning=True)
        graph = estimated_graph(space, parameters)
        today = space.first_labels(parameters.contiguous) if space.ties else None
        daily_visits = city.demand.arrivals().sum() / city.instance.day_count
        nodes_each = max(_NODES_PER_VISIT * daily_visits / count, _MIN_NODES)
        units = np.arange(city.units.count)
        postings = city.postings_of(scored) if scored and len(scored.names) == count else None
        prices = Prices.of(city, parameters)
        problem = cls(city, parameters, prices, space, graph, units, today, postings)
        apart = today
        if resume:
            apart = city.labels_of_units(resume) + (0 if today is None else count * today)
        return problem._clustered(nodes_each, apart)

    def sketch(self, labels: Ints) -> "Problem | None":
        """The same with few nodes, whose visits of a day count as one. Its tours are short, so that
        the districts' broad shapes are found quickly. No node mixes `labels`. None where the
        routes are short."""
        if self.city.visits.sum() < _SKETCHED_STOPS * self.space.count:
            return None
        return dataclasses.replace(self._clustered(_SKETCH_NODES, labels), is_sketch=True)

    def detailed(self, labels_of_units: Ints) -> "Problem":
        """The same at the scale of streets, on which borders are smoothed. No node mixes the
        labels."""
        units = np.arange(self.city.units.count)
        graph, apart, today = estimated_graph(self.space, self.parameters), labels_of_units, None
        if self.todays_labels is not None:
            today = self.todays_labels[self.node_of_unit]
            apart = apart + self.space.count * today
        whole = dataclasses.replace(
            self, graph=graph, node_of_unit=units, todays_labels=today, is_detailed=True
        )
        return whole._clustered(_DETAILED_NODES, apart)

    def without(self, days: Ints) -> "Problem":
        """The same, but that its limits on loads do not hold on those days."""
        of_units, bounds = measure_columns(self.city, self.space.count, days)
        amounts = np.zeros((len(self.graph.nodes), of_units.shape[1]))
        np.add.at(amounts, self.node_of_unit, of_units)
        return dataclasses.replace(self, graph=self.graph._replace(amounts=amounts, bounds=bounds))

    def _clustered(self, nodes_each: float, apart: Ints | None) -> "Problem":
        """No cluster mixes the labels of `apart`.

        Clusters are about equal in their shares of the service and of the driving together. So a
        remote customer, whose drive is what matters, stays a node by itself.
        """
        city, graph, rng = self.city, self.graph, new_rng(self.parameters.seed)
        shares = [
            own / (own.sum() or 1)
            for own in (city.demand.stop_service, city.visits * city.local_drives)
        ]
        weight = np.bincount(
            self.node_of_stop, shares[0] + _DRIVING_WEIGHT * shares[1], len(graph.nodes)
        )
        levels = coarsen(
            with_service(graph, weight.astype(float)), self.space.count, apart, rng, nodes_each
        )
        if len(levels) == 1:
            return self
        cluster: Ints = np.arange(len(graph.nodes))
        for level in levels[1:]:
            cluster = level.cluster[cluster]
        cluster, today = _with_heavy_ones_apart(graph, cluster), None
        if self.todays_labels is not None:
            today = np.zeros(cluster.max() + 1, np.int64)
            today[cluster] = self.todays_labels
        graph, node_of_unit = contract(graph, cluster), cluster[self.node_of_unit]
        if has_max_diameter(graph):
            graph = with_spans(graph, city, node_of_unit[city.units.of_stop])
        return dataclasses.replace(
            self, graph=graph, node_of_unit=node_of_unit, todays_labels=today
        )

    def labels_of_nodes(self, labels_of_units: Ints) -> Ints:
        labels = np.zeros(len(self.graph.nodes), np.int64)
        labels[self.node_of_unit] = labels_of_units
        return labels

    @property
    def is_clustered(self) -> bool:
        return len(self.graph.nodes) < self.city.units.count

    @property
    def is_resizable(self) -> bool:
        """Whether nothing in it depends on the number of districts."""
        asked = self.parameters
        return not self.space.ties and not asked.balance and asked.max_imbalance is None

    def serves(self, count: int) -> bool:
        fits_the_land = count >= len(self.space.land.districts)
        return count == self.space.count or (self.is_resizable and fits_the_land)

    @property
    def is_hand_over(self) -> bool:
        """On a morning, each district keeps its van and its depot."""
        return self.space.ties is not None and not self.parameters.contiguous

    @cached_property
    def longest_days(self) -> LongestDays:
        return LongestDays.of(self.city, self.parameters)

    @property
    def aimed_share(self) -> float | None:
        """Of the van-days to come that may have overtime, where several days tell of those."""
        share = self.parameters.max_overtime_share
        return share if share and self.city.instance.day_count >= DAYS_THAT_TELL else None

    @cached_property
    def points(self) -> Points:
        customers = self.node_of_unit[self.city.units.of_customer]
        return Points.of(self.graph, np.bincount(customers, minlength=len(self.graph.nodes)))

    @property
    def node_of_stop(self) -> Ints:
        return self.node_of_unit[self.city.units.of_stop]

    def estimated_cost(self, design: Design) -> float:
        """For a plan that has no tours yet, in minutes of driving."""
        graph, (vans, depots) = self.graph, design.postings
        labels = self.labels_of_nodes(design.labels)
        hauls = best_depots(graph, labels, len(vans))[0][np.arange(len(vans)), depots]
        minutes = np.bincount(labels, graph.nodes["service"]) + hauls
        overtime = np.maximum(minutes - graph.vans["shift"][vans], 0).sum()
        driving = minutes.sum() - self.city.demand.stop_service.sum()
        return float(self.prices.vans[vans].sum() + driving + self.prices.overtime * overtime)

    def land(self, count: int) -> tuple[Ints, Ints]:
        """The piece of land that each node is on, and each piece's part of `count` districts."""
        piece = np.zeros(len(self.graph.nodes), np.int64)
        piece[self.node_of_unit] = self.space.piece_of_unit
        if count == self.space.count:
            return piece, self.space.land.districts
        work = np.bincount(piece, self.graph.nodes["service"] + 1e-9)
        districts = apportion(count * work / work.sum(), np.bincount(piece), count)
        return piece, self.space.within_fleet(districts)


def _with_heavy_ones_apart(graph: Graph, cluster: Ints) -> Ints:
    """A cluster is never split, so one that fills much of the largest van is left as its nodes."""
    totals = np.zeros((cluster.max() + 1, graph.amounts.shape[1]))
    np.add.at(totals, cluster, graph.amounts)
    most = graph.bounds["high"].max(axis=0)
    is_heavy = ((totals > _HEAVY_CLUSTER * most) & (most > 0)).any(axis=1)
    apart = len(totals) + np.arange(len(cluster))
    return np.unique(np.where(is_heavy[cluster], apart, cluster), return_inverse=True)[1]


def space_of(city: City, count: int, realigning: bool) -> DesignSpace:
    return DesignSpace(city, count, city.demand.stop_service + 1e-9, LOOSE_FIT, realigning)


def estimated_graph(space: DesignSpace, parameters: CostParameters) -> Graph:
    """A tour is estimated as the way to the district's closest stop and back, plus a short drive
    for each visit."""
    city, count = space.city, space.count
    minutes = stop_minutes(city)
    trips = city.travel.hauls + city.travel.returns
    return unit_graph(
        space,
        minutes,
        trips,
        border_lengths=_border_lengths(space),
        line_haul=CLOSEST,
        contiguous=parameters.contiguous,
        jumps=not parameters.contiguous and not city.shores.any(),
        balance_weight=1,
        usual_workload=float(minutes.sum() / count + trips.min(axis=1).mean()) or 1,
        usual_diameter=city.travel.usual_diameter(count) or 1,
    )


def _border_lengths(space: DesignSpace) -> Ints:
    """Of each pair of neighbours, in usual ones. Where stops are sparse, each can gain more from
    the luck of its days, and its cell makes a larger dent on the map."""
    ends = space.city.tiles.sites[space.neighbours]
    km = np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1)
    usual = np.median(km) if len(km) else 1
    return np.clip(np.round(km / usual), 1, _LONGEST_BORDER).astype(np.int64)


def stop_minutes(city: City) -> Floats:
    """What each stop takes of a mean day: its service, and an estimate of the drive to it."""
    return city.demand.stop_service + city.visits * city.local_drives
