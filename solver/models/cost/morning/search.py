"""A morning's search. An iteration anneals the whole plan, or a region of a large one.

At first it tries the numbers of vans that arithmetic suggests, and other vans to leave at home.
Then it improves the best plan.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from solver.arrays import Ints
from solver.city.city import City
from solver.city.districting import Design
from solver.models.cost.checks import possible_counts
from solver.models.cost.days import History
from solver.models.cost.designer import Designer
from solver.models.cost.morning.counts import promising_counts
from solver.models.cost.morning.turnout import Turnout
from solver.models.cost.parameters import CostParameters
from solver.models.cost.problem import Problem
from solver.models.cost.regions import patch
from solver.models.cost.search import Best
from solver.models.cost.starts import first_design
from solver.models.cost.tuning import Mornings, Regions, Steps
from solver.run import Run
from solver.search.drafts import Draft, Patch
from solver.search.driver import Driver, Phase
from solver.search.tasks import Task


class Morning:
    def __init__(self, city: City, parameters: CostParameters, run: Run) -> None:
        assert run.before is not None
        self._run, self._counts = run, possible_counts(city, parameters)
        problem = Problem.of(city, parameters, city.busy_districts, scored=run.before.plan)
        sample = History(city).only_day()
        self._designer = Designer(problem, sample, run.halt)
        self._turnout = Turnout(self._designer)
        self._driver = Driver(run, parameters.seed, self._designer.judge.value)
        self._todays = self._as_it_stands(run.before.plan.ranks)
        self._is_large = len(problem.graph.nodes) > Mornings.most_nodes_at_once

    def plans(self) -> Iterator[Best]:
        leader = None
        for _ in self._steps():
            if leader is not self._driver.best:
                leader = self._driver.best
                draft = _in_order(leader)
                best = Best(self._designer, draft, self._designer.design(draft), None)
            yield best

    def _steps(self) -> Iterator[object]:
        driver, is_free = self._driver, ~self._designer.graph.nodes["locked"]
        count = int(np.clip(self._todays.size, self._counts[0], self._counts[-1]))
        driver.restart([self._turnout.forced_to(self._todays, count, driver.task(Phase(0)))])
        yield None
        steps = Steps.start * max(is_free.mean(), Mornings.least_effort)
        share = Mornings.region_share if self._is_large else Mornings.whole_share
        phase = Phase(steps, patience=Mornings.patience + count, share=share)
        yield from driver.run(self._explore, phase._replace(until=Mornings.exploring))
        yield from driver.run(self._improve, phase)

    def _as_it_stands(self, ranks: Ints) -> Draft:
        problem, rng = self._designer.problem, self._driver.rng()
        labels, postings = first_design(problem, problem.space.count, rng, self._run.halt)
        design = Design(labels[problem.nodes.of_unit], postings)
        draft, *_ = self._designer.adopted(design, ranks, rng)
        return draft._replace(numbers=self._turnout.first_numbers)

    def _explore(self, task: Task) -> Draft | Patch:
        """A large plan is too dear to begin again, so it goes on from the best."""
        best, count = task.leaders[0].draft, self._count_to_try(task)
        if self._is_large and count == best.size:
            return self._improve(task, begin=0)
        is_nearer = 0 < abs(count - best.size) < abs(count - self._todays.size)
        start = best if is_nearer or self._is_large else self._todays
        draft, changed = self._turnout.resized(start, count, task)
        if draft.size not in self._counts:
            return self._improve(task)
        annealed = self._annealed(draft, changed, 0, task)
        return annealed.applied_to(draft) or draft

    def _count_to_try(self, task: Task) -> int:
        """The likeliest come first, and then more often."""
        best = task.leaders[0].draft
        counts = promising_counts(self._designer.judge, best, self._counts) or [best.size]
        if task.number < Mornings.first_counts:
            return counts[task.number % len(counts)]
        tried = {leader.draft.size for leader in task.leaders if leader.draft is not self._todays}
        untried = [count for count in counts if count not in tried]
        return untried[0] if untried else counts[int(len(counts) * task.random.random() ** 2)]

    def _improve(self, task: Task, begin: float = Mornings.warm) -> Draft | Patch:
        return self._annealed(task.draft, None, begin, task)

    def _annealed(
        self, draft: Draft, around: int | None, begin: float, task: Task
    ) -> Draft | Patch:
        """Of a large plan, a region `around` that district, or else one that is in trouble."""
        designer = self._turnout.designer(draft.numbers, draft.postings)
        if not self._is_large:
            own = designer.whole(draft.labels, draft.postings, draft.rank)
            return designer.annealed(own, begin, task)._replace(numbers=draft.numbers)
        if around is None:
            is_free = np.bincount(draft.labels, ~designer.graph.nodes["locked"]) > 0
            chances = self._turnout.trouble(draft) * (is_free + 1e-9)
            around = int(task.random.choice(draft.size, p=chances / chances.sum()))
        size = int(task.random.choice(Regions.sizes))
        own_task = replace(task, leaders=[task.leaders[0]._replace(draft=draft)])
        return patch(designer, own_task, around, size, begin)


def _in_order(draft: Draft) -> Draft:
    """With its districts as the plan lists them, and the spares last."""
    order = np.argsort(draft.numbers)
    return draft._replace(
        labels=np.argsort(order)[draft.labels],
        districts=draft.districts[order],
        numbers=draft.numbers[order],
    )
