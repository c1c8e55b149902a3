"""Ties the on-time searches to the router and the evaluator."""

import dataclasses
from collections.abc import Iterator

import numpy as np

from solver.arrays import Ints
from solver.city.city import City
from solver.city.design_space import LOOSE_FIT, DesignSpace
from solver.city.districting import Districting
from solver.city.fleet import Postings
from solver.models.interface import Found
from solver.models.on_time.auto.search import OnTimeSearch
from solver.models.on_time.days import scored_days
from solver.models.on_time.depots import DepotChooser
from solver.models.on_time.evaluate import Evaluation
from solver.models.on_time.otlmdp.search import Otlmdp
from solver.models.on_time.parameters import OnTimeParameters
from solver.models.on_time.router import OnTimeRouter
from solver.plan import Outcome
from solver.run import Run

_DRAWING_SECONDS = 0.1


class OnTimeModel:
    _search: OnTimeSearch | Otlmdp

    def __init__(self, city: City, parameters: OnTimeParameters, run: Run) -> None:
        self._city, self._parameters, self._run = city, parameters, run
        self._days = scored_days(city.instance, parameters)
        self._router = OnTimeRouter(city, parameters, self._days)

    def plans(self) -> Iterator[Found]:
        city, parameters, run = self._city, self._parameters, self._run
        if parameters.method == "evaluate":
            yield Found.scored(self._scored(self._today(), self._todays_neighbours(), True))
            return
        run.reserve(_DRAWING_SECONDS + self._router.seconds(run.threads))
        if parameters.method == "auto":
            self._search = OnTimeSearch(city, parameters, self._days, run)
        else:
            self._search = Otlmdp(city, parameters, run)
        yield from self._search.plans()

    def outcome(self, found: Found, final: bool) -> Outcome:
        search = self._search
        outcome = self._scored(search.drawn(found.plan), search.neighbours, final)
        anchors = self._city.anchors(self._parameters.district_count)
        broken = anchors.violations(outcome.plan.labels) if anchors else []
        return dataclasses.replace(
            outcome,
            warnings=[*search.warnings, *outcome.warnings],
            violations=[*outcome.violations, *broken],
        )

    def _scored(self, districting: Districting, neighbours: Ints | None, thorough: bool) -> Outcome:
        routes = self._router.routes(
            districting.names,
            districting.labels,
            districting.postings.depots,
            thorough,
            halt=self._run.overdue,
            each=self._run.map if thorough else map,  # the search may still have the threads
        )
        return Evaluation(districting, self._parameters, self._days, routes, neighbours).outcome()

    def _today(self) -> Districting:
        city, today = self._city, self._city.today
        assert today is not None
        depots = DepotChooser(city, self._parameters, self._days, today.names).best(today.labels)
        return Districting.of_today(city, Postings(np.zeros_like(depots), depots))

    def _todays_neighbours(self) -> Ints | None:
        city = self._city
        if city.instance.units is None:
            return None
        work = city.instance.stops.total(city.instance.deliveries)
        count = self._parameters.district_count
        return DesignSpace(city, count, work, LOOSE_FIT, realigning=False).neighbours
