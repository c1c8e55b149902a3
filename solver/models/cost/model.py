"""Ties the cost model's search to its evaluator."""

from collections.abc import Iterator

import numpy as np

from solver.arrays import Ints
from solver.city.city import City
from solver.city.districting import Districting
from solver.city.zoning import Zoning
from solver.models.cost.evaluate import Bill, Figures
from solver.models.cost.idle import idle_van
from solver.models.cost.metrics import Forecast
from solver.models.cost.parameters import CostParameters
from solver.models.cost.problem import estimated_graph, zoning_of
from solver.models.cost.search import Auto, Best
from solver.models.interface import Found
from solver.partition.vans import todays_postings
from solver.plan import Outcome
from solver.routing.workdays import SCORING_SHARE, TIME_SHARE, PlanRouter, Workdays
from solver.run import Run

_REPORT_SECONDS = 0.05
_REPORT_SECONDS_PER_STOP = 1.5e-5


class CostSearch:
    """The plan of a `Found` is a `Best`, or for `evaluate` an `Outcome`."""

    def __init__(self, city: City, parameters: CostParameters, run: Run) -> None:
        self._city, self._parameters, self._run = city, parameters, run
        self._forecast: Forecast | None = None

    def plans(self) -> Iterator[Found]:
        if self._parameters.method == "evaluate":
            outcome = self._scored()
            yield Found(outcome.metrics.objective, not outcome.violations, outcome)
            return
        search, found = Auto(self._city, self._parameters, self._run), None
        for best in search.plans():
            if found is None:
                self._router = self._new_router(len(best.design.postings.vans), TIME_SHARE)
                stops = len(self._city.instance.stops.lonlat)
                report = _REPORT_SECONDS + _REPORT_SECONDS_PER_STOP * stops
                self._run.reserve(report + self._router.seconds)
            elif len(found.plan.unfitted) and not len(best.unfitted):
                self._forecast = self._tested(found.plan)
            if found is None or found.plan is not best:
                found = self._found(best)
            yield found

    def outcome(self, found: Found, final: bool) -> Outcome:
        if isinstance(found.plan, Outcome):
            return found.plan
        best: Best = found.plan
        plan = best.problem.zoning.drawn(best.design)
        days = self._router.workdays(
            plan.names,
            plan.labels,
            plan.postings.depots,
            thorough=final and self._run.stopped_by != "cancelled",
            each=self._run.map if final else map,
            sequence=_sequence(best),
        )
        forecast = self._forecast
        if len(best.unfitted):
            unseen = days.on(best.unfitted)
            forecast = Bill(self._city, self._parameters, plan.postings.vans, unseen).forecast()
        outcome = self._outcome(best.problem.zoning, plan, days, final)
        outcome.details["forecast"] = forecast
        return outcome

    def _found(self, best: Best) -> Found:
        prices = best.problem.prices
        if best.entry is None:
            return Found(best.problem.estimated_cost(best.design) * prices.minute, False, best)
        value, draft, designer = best.entry
        minutes = designer.judge.real_cost(draft)
        return Found(minutes * prices.minute, value.is_feasible, best)

    def _tested(self, best: Best) -> Forecast:
        """On the days that it has not seen."""
        city, (labels, (vans, depots)) = self._city, best.design
        days = self._router.workdays(
            names=[""] * len(vans),
            labels=labels[city.units.of_customer],
            depots=depots,
            thorough=True,
            each=self._run.map,
            among=np.flatnonzero(np.isin(city.instance.day, best.unfitted)),
        )
        return Bill(city, self._parameters, vans, days.on(best.unfitted)).forecast()

    def _scored(self) -> Outcome:
        city, count = self._city, self._parameters.district_count
        zoning = zoning_of(city, count, realigning=False)
        postings = todays_postings(city, lambda: estimated_graph(zoning, self._parameters))
        plan = Districting.of_today(city, postings)
        self._router = self._new_router(count, SCORING_SHARE)
        days = self._router.workdays(plan.names, plan.labels, postings.depots, True, self._run.map)
        return self._outcome(zoning, plan, days, final=True)

    def _outcome(self, zoning: Zoning, plan: Districting, days: Workdays, final: bool) -> Outcome:
        asked = self._parameters
        figures = Figures(asked, plan, days, zoning.neighbours)
        violations, warnings = list(figures.violations()), list(zoning.warnings)
        if zoning.anchors:
            violations += zoning.anchors.violations(plan.labels)
        if final and asked.contiguous:
            warnings += idle_van(asked, plan, days, zoning.neighbours, self._router)
        return Outcome(
            plan.plan(days.routes), figures.metrics(), figures.rows(), violations, warnings
        )

    def _new_router(self, count: int, share: float) -> PlanRouter:
        asked = self._parameters.model_copy(update={"districts": count})
        return PlanRouter(self._city, asked, self._run.cancelled, time_share=share)


def _sequence(best: Best) -> Ints | None:
    """Each customer's position in the search's own tours; -1 on a day that it did not route."""
    if best.entry is None or best.problem.is_sketch:
        return None
    city, (_, draft, designer) = best.problem.city, best.entry
    instance, calendar = city.instance, designer.calendar
    day = np.concatenate([np.arange(calendar.days).repeat(own.stops) for own in draft.districts])
    stop = np.concatenate([own.order for own in draft.districts]) - city.travel.depots
    is_real = day < len(calendar.real)
    calls = stop[is_real].astype(np.int64) * instance.day_count + calendar.real[day[is_real]]
    wanted = instance.stops.of_customer * instance.day_count + instance.day
    by_call = np.argsort(calls)
    position = by_call[np.minimum(np.searchsorted(calls, wanted, sorter=by_call), len(calls) - 1)]
    return np.where(calls[position] == wanted, position, -1)
