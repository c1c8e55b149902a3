"""A city prepared for the cost model: the nodes that its search moves, and its prices."""

import dataclasses
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solver.arrays import Floats, Ints, totals_by
from solver.city.anchors import budget_of
from solver.city.city import City
from solver.city.design_space import LOOSE_FIT, DesignSpace
from solver.city.fleet import Postings
from solver.models.cost.days import DAYS_THAT_TELL
from solver.models.cost.long_days import LongestDays
from solver.models.cost.parameters import CostParameters
from solver.partition.building import unit_graph
from solver.partition.columns import measure_columns
from solver.partition.graph import CLOSEST, Graph, with_rules
from solver.partition.hulls import Points
from solver.plan import Plan
from solver.search.nodes import Nodes

# A district has about this many nodes for each stop of its daily route. So one day is searched stop
# by stop, and a long history in clusters, which cannot fit the luck of single addresses.
_NODES_PER_VISIT = 2
_MIN_NODES = 30  # for each district
_DRIVING_WEIGHT = 2  # of a share of the driving in a cluster's size, against one of the service
_SKETCH_NODES, _DETAILED_NODES = 20, 1500  # for each district
_SKETCH_NODES_A_DAY = 12  # of each district, in recurring rounds
_LONGEST_BORDER = 20  # times the usual one
_LEAST_DRIVING_PRICE = 1e-3  # of the other prices: even free driving is not wasted


@dataclass(frozen=True)
class Prices:
    """In minutes of driving."""

    minute: float  # what one of those costs in money
    overtime: float  # for a minute
    vans: Floats  # for a day of each kind
    late: float  # for a customer; 0 where windows are limits

    @classmethod
    def of(cls, city: City, asked: CostParameters) -> "Prices":
        vans = city.fleet.prices(asked.van_cost_per_day)
        others = max(asked.overtime_cost_per_hour, 60 * vans.max() / asked.shift_minutes)
        minute = max(asked.driving_cost_per_hour, _LEAST_DRIVING_PRICE * others) / 60 or 1
        overtime, late = asked.overtime_cost_per_hour / 60, asked.late_cost or 0
        return cls(minute, overtime / minute, vans / minute, late / minute)


@dataclass(frozen=True, eq=False)
class Problem:
    city: City
    parameters: CostParameters
    prices: Prices
    units: Nodes
    nodes: Nodes  # a node's service includes an estimate of the drives to its stops
    todays_labels: Ints | None  # of the units, in realigning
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
        if city.cycle:
            graph = with_rules(graph, max_moved=_budget_with_days(space, parameters))
        units = Nodes(space, graph, np.arange(city.units.count))
        today = space.first_labels(parameters.contiguous) if space.ties else None
        daily_visits = city.demand.arrivals().sum() / city.instance.day_count
        each = max(_NODES_PER_VISIT * daily_visits / count, _MIN_NODES)
        resumed = city.labels_of_units(resume) if resume else None
        nodes = units.clustered(each, _stop_weights(city), today, resumed)
        postings = city.postings_of(scored) if scored and len(scored.names) == count else None
        return cls(city, parameters, Prices.of(city, parameters), units, nodes, today, postings)

    def sketch(self, labels: Ints) -> "Problem | None":
        """The same with few nodes, whose visits of a day count as one. Its tours are short, so that
        the districts' broad shapes are found quickly. No node mixes the units' `labels`. None where
        there are few already, or where order matters to the rules."""
        if self.city.rules.are_ordered:
            return None
        cycle = self.city.cycle
        each = _SKETCH_NODES_A_DAY * len(cycle.days) if cycle else _SKETCH_NODES
        nodes = self.nodes.clustered(each, _stop_weights(self.city), labels)
        return (
            None if nodes is self.nodes else dataclasses.replace(self, nodes=nodes, is_sketch=True)
        )

    def detailed(self, labels: Ints) -> "Problem":
        """The same at the scale of streets, on which borders are smoothed."""
        weights = _stop_weights(self.city)
        nodes = self.units.clustered(_DETAILED_NODES, weights, labels, self.todays_labels)
        return dataclasses.replace(self, nodes=nodes, is_detailed=True)

    def without(self, days: Ints) -> "Problem":
        """The same, but that its limits on loads do not hold on those days."""
        of_units, bounds = measure_columns(self.city, self.space.count, days)
        amounts = totals_by(self.nodes.of_unit, of_units, len(self.graph.nodes))
        graph = self.graph._replace(amounts=amounts, bounds=bounds)
        return dataclasses.replace(self, nodes=self.nodes._replace(graph=graph))

    @property
    def space(self) -> DesignSpace:
        return self.nodes.space

    @property
    def graph(self) -> Graph:
        return self.nodes.graph

    @property
    def heft(self) -> float:
        """A node's visits on a day, or 1 if they are fewer. Moving large units is dear, and the
        moves differ by much less than a unit's driving."""
        return 1 if self.is_sketch else max(self.city.visits.sum() / len(self.graph.nodes), 1)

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

    @property
    def is_free_routing(self) -> bool:
        """One day whose order matters to the rules, and on which no border holds anyone back."""
        has_borders = self.parameters.contiguous and self.parameters.districts != 1
        is_one_day = self.city.instance.day_count == 1 and not self.city.cycle
        return self.city.rules.are_ordered and is_one_day and not has_borders

    @property
    def has_choices_within(self) -> bool:
        """Whether there is more to find in one district than short routes."""
        return self.city.rules.are_ordered or self.city.cycle is not None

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
        customers = np.bincount(self.nodes.of_customer, minlength=len(self.graph.nodes))
        return Points.of(self.graph, customers)


def _budget_with_days(space: DesignSpace, asked: CostParameters) -> int:
    """Of the customers that have a district or days today, less those that must move."""
    assert space.city.cycle is not None
    known, forced = space.city.cycle.has_days, 0
    if space.anchors and space.ties:
        known, forced = known | space.anchors.known, space.anchors.max_moved - space.ties.budget
    share = 1 if asked.max_moved_share is None else asked.max_moved_share
    return budget_of(share, known) - forced


def _stop_weights(city: City) -> Floats:
    """Clusters are about equal in their shares of the service and of the driving together. So a
    remote customer, whose drive is what matters, stays a node by itself."""
    service, driving = city.demand.stop_service, city.visits * city.local_drives
    return service / (service.sum() or 1) + _DRIVING_WEIGHT * driving / (driving.sum() or 1)


def space_of(city: City, count: int, realigning: bool) -> DesignSpace:
    return DesignSpace(city, count, city.demand.stop_service + 1e-9, LOOSE_FIT, realigning)


def estimated_graph(space: DesignSpace, parameters: CostParameters) -> Graph:
    """A tour is estimated as the way to the district's closest stop and back, plus a short drive
    for each visit."""
    city, count = space.city, space.count
    minutes = stop_minutes(city)
    trips = city.rules.round_trips(city.travel)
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
