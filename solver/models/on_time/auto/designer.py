"""The tasks of `auto`."""

import numpy as np

from solver.arrays import Floats, Ints
from solver.city.travel import local_drives
from solver.compiled.kernels import NEVER, new_rng, record_type
from solver.day.deadline import reach_most
from solver.models.on_time.auto.judge import Judge
from solver.models.on_time.auto.layout import Layout
from solver.models.on_time.auto.pricing import Pricing, anneal
from solver.models.on_time.auto.shapes import shapes_of
from solver.models.on_time.days import Days
from solver.models.on_time.depots import DepotChooser
from solver.models.on_time.parameters import OnTimeParameters
from solver.models.on_time.routes import deadline_of, drives_of
from solver.partition.graph import with_rules, with_service
from solver.partition.regions import Region, cut_region
from solver.partition.state import DISTRICT_FIELDS
from solver.search.drafts import Draft, Patch
from solver.search.routed import Calendar, RoutedDistricts
from solver.search.tasks import Task

_DISTRICT = record_type(**DISTRICT_FIELDS)
# What a draft has of each district. The share is of its orders on the days that are scored.
_FIGURES = record_type(
    van=np.int64, depot=np.int64, value=np.float64, late=np.float64, on_time_share=np.float64
)


class Tuning:
    """The numbers that steer the search."""

    starts = 0.35  # of the time or the iterations
    patience = 1.3, 5  # an order that takes this many times the usual is likely to be given up
    steps = 300, 30  # for each node, on one day and on a hundred: more days make a step dearer
    hot, cold = 0.2, 0.01  # temperatures, in a usual node's orders
    warm = 0.3  # where a start joins the schedule from 0, hot, to 1; and regions on average
    blob = 0.1  # of a usual district's nodes, at most
    rebuilds = 2  # of each route before a task, since mending alone would let it decay
    resumed_rebuilds = 12  # a plan that is resumed had routes that were long improved
    region_sizes = 4, 6, 10
    depot_share = 0.2  # of the regions, whose depots are chosen again


class Designer:
    def __init__(
        self, layout: Layout, parameters: OnTimeParameters, days: Days, scored_days: int, halt: Ints
    ) -> None:
        """The first `scored_days` of `days` are not made up."""
        self._layout, self._halt, self._scored_days = layout, halt, scored_days
        city, own, anchors = layout.city, days.customer, layout.space.anchors
        node, (travel, places) = layout.nodes.of_customer[own], city.route_travel
        self._calendar = Calendar(drives_of(city, days), node, days.day, days.size)
        self._deadline = deadline_of(parameters)
        self.steps = float(np.interp(days.size, (1, 100), Tuning.steps))
        self._minutes = city.demand.service()[own] + local_drives(travel, places[own], days.size)
        orders = np.bincount(node, city.instance.deliveries[own], len(layout.customers))
        self.orders = orders.astype(float)
        self.judge = Judge(layout, parameters, self.orders, len(own))
        self._graph = with_rules(layout.graph, move_weight=self.judge.stage["toll"][0])
        names = anchors.names if anchors else [""] * layout.count
        self._depots = DepotChooser(city, parameters, days, names)

    def start(self, task: Task) -> Draft:
        """Today's plan, or balanced districts. The first is not annealed, and so comes at once."""
        layout, nodes = self._layout, self._layout.nodes
        if layout.today is not None:
            labels = nodes.labels(layout.today)
        else:
            work = self._work(task.random.uniform(*Tuning.patience))
            usual = work.sum() / layout.count + layout.graph.hauls.min(axis=1).mean()
            graph = with_rules(with_service(layout.graph, work), usual_workload=usual)
            labels = nodes._replace(graph=graph).even_labels(layout.count, task.rng, self._halt)
        return self.drafted(layout.opened(labels), Tuning.warm if task.number else 1, task)

    def drafted(
        self, labels: Ints, begin: float, task: Task, rebuilds: int = Tuning.rebuilds
    ) -> Draft:
        """With its routes, and annealed from the point `begin` of the schedule."""
        region, depots = Region.whole(self._graph, labels), self._best_depots(labels)
        return self._annealed(*self.laid_out(labels, region, depots, None, rebuilds), begin, task)

    def redesign(self, task: Task) -> Patch:
        draft, random, depots = task.draft, task.random, task.draft.postings.depots
        first, size = int(random.integers(draft.size)), int(random.choice(Tuning.region_sizes))
        region = cut_region(self._graph, draft.labels, draft.moved, first, size, task.rng)
        if random.random() < Tuning.depot_share:
            depots = self._best_depots(draft.labels)
        rank = draft.rank if (depots == draft.postings.depots)[region.districts].all() else None
        own, pricing = self.laid_out(draft.labels, region, depots, rank)
        after = self._annealed(own, pricing, random.uniform(0, 2 * Tuning.warm), task)
        return Patch(region, after, own.trials.visits)

    def laid_out(
        self,
        labels: Ints,
        region: Region,
        depots: Ints,
        rank: Ints | None,
        rebuilds: int = Tuning.rebuilds,
    ) -> tuple[RoutedDistricts, Pricing]:
        """A `region` of the plan that has those `labels` and `depots`."""
        layout, districts = self._layout, np.zeros(len(region.districts), _DISTRICT)
        districts["depot"] = depots[region.districts]
        own = RoutedDistricts(self._calendar, region, districts)
        own.lay_out(rank)
        pricing = Pricing(
            trials=own.trials,
            deadline=self._deadline,
            values=np.zeros(own.trials.row.size),
            scored_days=self._scored_days,
            orders=self.orders[region.nodes],
            shapes=shapes_of(layout.outlines, layout.customers, labels, layout.count),
            nodes=region.nodes,
            districts=region.districts,
        )
        routes, spares = own.trials.routes, own.trials.row[-2:, 0].copy()
        effort, rng = (rebuilds, 0.0), new_rng(len(region.nodes))
        reach_most(routes, own.rows, spares, self._deadline, effort, pricing.values, rng, NEVER)
        return own, pricing

    def _annealed(self, own: RoutedDistricts, pricing: Pricing, begin: float, task: Task) -> Draft:
        stage, hot = self.judge.stage.copy(), self.judge.usual_orders * Tuning.hot
        stage["max_blob"] = max(Tuning.blob * len(own.state.labels) / own.count, 2)
        for share, steps in task.stages(len(own.state.labels)):
            point = begin + (1 - begin) * share
            stage["temperature"] = hot * (Tuning.cold / Tuning.hot) ** point
            stage["steps"] = steps if begin < 1 and own.count > 1 else 0
            anneal(own.state, pricing, stage, task.rng, self._halt)
        heads, figures = own.heads, np.zeros(own.count, _FIGURES)
        figures["value"] = pricing.values[own.rows].reshape(heads.shape).sum(axis=1)
        figures["late"] = heads["load_left"].sum(axis=1)
        scored = heads[:, : self._scored_days]
        late = scored["load_left"].sum(axis=1)
        figures["on_time_share"] = 1 - late / (scored["load"].sum(axis=1) + late + 1e-9)
        return own.drafted(figures)

    def _best_depots(self, labels: Ints) -> Ints:
        return self._depots.best(labels[self._layout.nodes.of_customer])

    def _work(self, patience: float) -> Floats:
        """Each node's minutes on a mean day. Orders that are likely to be given up count less."""
        calendar, minutes = self._calendar, self._minutes + 1e-6
        per_order = minutes / np.maximum(calendar.drives.visits["load"], 1e-6)
        worth = np.minimum(patience * np.median(per_order) / per_order, 1) ** 2
        return np.bincount(calendar.node, minutes * worth / calendar.days, len(self.orders)) + 1e-9
