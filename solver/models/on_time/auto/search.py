"""`auto`: anneals several balanced starts, and then regions of the best, on all days.

An iteration is one start, or one region.
"""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from solver.arrays import Ints
from solver.city.city import City
from solver.city.districting import Districting
from solver.errors import Notice
from solver.models.interface import Found
from solver.models.on_time.auto.designer import Designer, Tuning
from solver.models.on_time.auto.layout import Layout
from solver.models.on_time.days import Days, design_days
from solver.models.on_time.parameters import OnTimeParameters
from solver.run import Run
from solver.search.drafts import Draft
from solver.search.driver import Driver, Phase


class OnTimeSearch:
    def __init__(self, city: City, parameters: OnTimeParameters, scored: Days, run: Run) -> None:
        self._layout = Layout(city, parameters, run.resume)
        random = np.random.default_rng(parameters.seed)
        days = design_days(city.instance, parameters, scored, random)
        self._designer = Designer(self._layout, parameters, *days, run.halt)
        self._driver = Driver(run, parameters.seed, self._designer.judge.value)

    def plans(self) -> Iterator[Found]:
        layout, designer, driver = self._layout, self._designer, self._driver
        if layout.resumed is not None:
            labels = layout.nodes.labels(layout.resumed)
            driver.offer(
                designer.drafted(labels, 1, driver.task(Phase(1)), Tuning.resumed_rebuilds)
            )
            yield self._found()
        steps = driver.run(designer.start, Phase(1, tasks=1))
        if layout.count > 1:
            starts = driver.starts(designer.start, designer.steps, Tuning.starts)
            steps = chain(starts, driver.improve(designer.redesign, designer.steps, 1))
        for _ in steps:
            yield self._found()

    def drawn(self, plan: Draft) -> Districting:
        return self._layout.drawn(plan)

    @property
    def neighbours(self) -> Ints:
        return self._layout.space.neighbours

    @property
    def warnings(self) -> Iterator[Notice]:
        return self._layout.warnings

    def _found(self) -> Found:
        (faults, _), draft = self._driver.leaders[0]
        late_share = draft.districts["late"].sum() / max(self._designer.orders.sum(), 1e-9)
        return Found(float(late_share), not faults, draft)
