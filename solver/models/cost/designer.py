"""The tasks of the search. Each depends only on its arguments, and may run on any thread."""

import numpy as np

from solver.arrays import Floats, Ints
from solver.city.fleet import Postings
from solver.compiled.kernels import Rng
from solver.models.cost.calendar import Calendar
from solver.models.cost.charges import Charges
from solver.models.cost.cooling import Cooling
from solver.models.cost.days import Sample
from solver.models.cost.drafts import District, Draft, Judge, Patch, postings_of
from solver.models.cost.problem import Problem
from solver.models.cost.schedule import Outside
from solver.models.cost.starts import closed, even_labels, first_design, opened, opened_by_a_depot
from solver.models.cost.workshop import Workshop
from solver.partition.graph import with_rules
from solver.partition.regions import Region, cut_region
from solver.partition.vans import choose_vans, spare_vans
from solver.search.pace import Effort

_FIRST_KICKS = 0.5  # for each visit of new rounds
_REHEAT_SHARE = 0.7  # of the regions, which keep their districts as a start
# Where runs join the schedule: a whole plan that keeps its shapes, and regions.
_WARM, _REHEATED, _REBUILT = 0.4, (0.0, 0.5), (0.0, 0.3)
_SMOOTHING = 0.5  # the same for regions whose borders are smoothed
_FIT = 0, 2  # the bounds on the factor that fits a sketch's estimates


class Designer:
    def __init__(
        self, problem: Problem, sample: Sample, halt: Ints, fit: Floats | None = None
    ) -> None:
        self.problem, self._sample, self._halt = problem, sample, halt
        self.calendar = Calendar(problem, sample, fit)
        charges = Charges.of(problem)
        self._graph = with_rules(problem.graph, move_weight=charges.move)
        self.judge = Judge(problem, self.calendar, charges)
        self._cooling = Cooling(self.judge, problem.is_hand_over or problem.is_detailed, halt)

    def routed(self, labels: Ints, postings: Postings, rng: Rng) -> Draft:
        """The plan as it is, with its tours."""
        shop = self._workshop(labels, postings)
        shop.route(rng, self._halt)
        shop.shake(2 * _FIRST_KICKS, rng, self._halt)
        return shop.draft()

    def reposted(self, draft: Draft, rng: Rng) -> Draft:
        """The same districts, each with the van that is cheapest for it."""
        shop = self._following(draft)
        self._cooling.repost(shop, self._nothing_outside, rng)
        return shop.draft()

    def sketcher(self, draft: Draft, rng: Rng) -> "Designer | None":
        """For the problem's sketch, if it has one: fitted so that `draft` drives as much there."""
        sketch = self.problem.sketch(draft.labels)
        if sketch is None:
            return None
        rough = Designer(sketch, self._sample, self._halt)
        labels = sketch.labels_of_nodes(draft.labels[self.problem.node_of_unit])
        between = rough.routed(labels, draft.postings, rng).driving
        inside = np.bincount(labels, rough.calendar.hidden_driving)
        fit = np.clip((draft.driving - between).mean(axis=1) / (inside + 1e-9), *_FIT)
        return Designer(sketch, self._sample, self._halt, fit[labels])

    def carried_over(self, draft: Draft, earlier: "Designer", rng: Rng) -> Draft:
        """A plan on other nodes or from another sample. Unless it comes from a sketch, no real
        day's tour gets longer."""
        labels = self.problem.labels_of_nodes(draft.labels[earlier.problem.node_of_unit])
        if earlier.problem.is_sketch:
            return self.routed(labels, draft.postings, rng)
        if earlier._sample is self._sample:
            return self._following(draft._replace(labels=labels)).draft()
        fresh = self.routed(labels, draft.postings, rng)
        _, now, before = np.intersect1d(
            self.calendar.real, earlier.calendar.real, return_indices=True
        )
        districts = [
            own.with_shorter_tours(now, other, before)
            for own, other in zip(fresh.districts, draft.districts, strict=True)
        ]
        return fresh._replace(districts=districts)

    def start(self, count: int, spare: int, effort: Effort, rng: Rng) -> Draft:
        """A new plan of `count` districts; or in realigning, today's plan reheated.

        The `spare` ones are opened last. Vans that begin far from the depot seldom find their way
        back, even where the others could do their work.
        """
        labels, postings = first_design(self.problem, count - spare, None, rng, self._halt)
        shop, outside = self._workshop(labels, postings), self._nothing_outside
        if not spare:
            return self._cooled(shop, outside, 0, effort, rng, is_new=True)
        half = Effort(effort.steps / 2, effort.seconds / 2)
        draft = self._cooled(shop, outside, 0, half, rng, is_new=True)
        labels = draft.labels
        for _ in range(spare):
            labels = opened_by_a_depot(self._graph, labels, rng)
        shop = self._workshop(labels, choose_vans(self._graph, labels, count))
        return self._cooled(shop, outside, _WARM, half, rng, is_new=True)

    def reheat(self, draft: Draft, effort: Effort, rng: Rng) -> Draft:
        """The whole plan, warm enough to move its borders and not its districts."""
        shop = self._following(draft)
        return self._cooled(shop, self._nothing_outside, _WARM, effort, rng, is_new=False)

    def remade(self, labels: Ints, postings: Postings, effort: Effort, rng: Rng) -> Draft:
        """A plan with the same vans, melted so far that its borders owe nothing to other days."""
        shop = self._workshop(labels, postings)
        shop.route(rng, self._halt)
        Cooling(self.judge, True, self._halt).run(shop, self._nothing_outside, 0, effort, rng)
        return shop.draft()

    def smooth(self, draft: Draft, first: int, size: int, effort: Effort, rng: Rng) -> Patch:
        """`size` districts around district `first`, only so warm that their borders straighten."""
        region, before, outside = self._cut(draft, first, size, rng)
        return self._reheated(region, before, outside, _SMOOTHING, effort, rng)

    def redesign(
        self, draft: Draft, first: int, size: int, more: int, effort: Effort, rng: Rng
    ) -> Patch:
        """`size` districts around district `first`, built anew or reheated, with one `more` (1)
        or fewer (-1) if there is room for that."""
        random = np.random.default_rng(rng)
        region, before, outside = self._cut(draft, first, size, rng)
        graph, labels = region.graph, region.labels
        most = min(len(labels), spare_vans(graph, outside.vans).sum())
        count = int(np.clip(len(before) + more, 1, most))
        reheating = random.random() < _REHEAT_SHARE or self.problem.space.ties is not None
        if reheating and count == len(before):
            return self._reheated(region, before, outside, random.uniform(*_REHEATED), effort, rng)
        if not reheating:
            labels = even_labels(self.problem, count, rng, self._halt, graph)
        elif count > len(before):
            labels = opened(graph, labels, 0, rng)
        else:
            labels = closed(graph, labels, 0)
        own = choose_vans(graph, labels, int(labels.max()) + 1, outside.vans)
        shop = Workshop(self.calendar, graph, region.nodes, labels, own)
        after = self._cooled(shop, outside, random.uniform(*_REBUILT), effort, rng, is_new=True)
        return Patch(region, before, after)

    def _cut(
        self, draft: Draft, first: int, size: int, rng: Rng
    ) -> tuple[Region, list[District], Outside]:
        region = cut_region(self._graph, draft.labels, draft.moved, first, size, rng)
        others = np.delete(np.arange(len(draft.districts)), region.districts)
        chances = np.array([draft.districts[k].chance for k in others])
        cover = sum(draft.districts[k].cover for k in others)
        outside = Outside(draft.postings.vans[others], draft.minutes[others], chances, cover)
        return region, [draft.districts[k] for k in region.districts], outside

    def _reheated(
        self,
        region: Region,
        before: list[District],
        outside: Outside,
        begin: float,
        effort: Effort,
        rng: Rng,
    ) -> Patch:
        shop = Workshop(
            self.calendar, region.graph, region.nodes, region.labels, postings_of(before)
        )
        shop.follow(before)
        return Patch(region, before, self._cooled(shop, outside, begin, effort, rng, is_new=False))

    def _following(self, draft: Draft) -> Workshop:
        shop = self._workshop(draft.labels, draft.postings)
        shop.follow(draft.districts)
        return shop

    def _workshop(self, labels: Ints, postings: Postings) -> Workshop:
        return Workshop(self.calendar, self._graph, np.arange(len(labels)), labels, postings)

    def _cooled(
        self, shop: Workshop, outside: Outside, begin: float, effort: Effort, rng: Rng, is_new: bool
    ) -> Draft:
        if is_new:
            shop.route(rng, self._halt)
            shop.shake(_FIRST_KICKS, rng, self._halt)
        self._cooling.run(shop, outside, begin, effort, rng)
        return shop.draft()

    @property
    def _nothing_outside(self) -> Outside:
        return Outside(np.zeros(0, np.int64), np.zeros((0, self.calendar.days)), np.zeros(0), 0)
