"""Ties the on-time searches to the router and the evaluator."""

import dataclasses
from collections.abc import Iterator

from solver.arrays import Ints, groups
from solver.city.city import City
from solver.errors import Notice
from solver.geography.hexagons import Honeycomb
from solver.geography.polygons import geographic_order
from solver.models.interface import Found
from solver.models.on_time.auto.search import OnTimeSearch
from solver.models.on_time.evaluate import Day, resampled_days, score
from solver.models.on_time.otlmdp.search import Otlmdp
from solver.models.on_time.parameters import OnTimeParameters
from solver.models.on_time.router import OnTimeRouter
from solver.plan import Outcome, Plan, Route
from solver.run import Run

# What routing costs on a usual core, so that time can be kept for it.
_SECONDS_PER_ROUTE = 5e-4
_SECONDS_PER_VISIT = 1e-6  # in each iteration
_ROUTING_SHARE = 0.1  # of the time limit
_MAX_ITERATIONS = 400
_NO_BARRIERS = Notice(
    code="barriers_not_used",
    message="On-time districts follow travel times alone, and may cross a barrier. Give streets "
    "or a matrix, so that a crossing takes its real time.",
)


class OnTimeModel:
    _honeycomb: Honeycomb

    def __init__(self, city: City, parameters: OnTimeParameters, run: Run) -> None:
        self._city, self._parameters, self._run = city, parameters, run
        self._instance = instance = city.instance
        self._router = OnTimeRouter(city, parameters)
        self._scoring = parameters.method == "evaluate"
        self._anchors = None if self._scoring else city.anchors(parameters.district_count)
        labels: list[str | None] = [*instance.days] or [None]
        self._days = list(map(Day, labels, groups(instance.day, instance.day_count)))
        if parameters.daily_orders is not None:
            self._days = resampled_days(instance, parameters.daily_orders, parameters.seed)
        # The effort follows the time limit and not the clock, so that a plan has the same routes.
        self._iteration_seconds = _SECONDS_PER_VISIT * sum(len(day.customers) for day in self._days)
        seconds = (parameters.time_limit_seconds or 0.1) * _ROUTING_SHARE
        self._iterations = min(int(seconds / self._iteration_seconds), _MAX_ITERATIONS)

    def plans(self) -> Iterator[Found]:
        run, asked = self._run, self._parameters
        if self._scoring and (today := self._city.today):
            plan = Plan(today.names, today.labels, self._city.todays_shapes, [])
            outcome = self._scored(plan, thorough=True)
            yield Found(outcome.metrics.objective, not outcome.violations, outcome)
            return
        routes = _SECONDS_PER_ROUTE * len(self._days) * asked.district_count
        run.reserve(
            0.1 + routes + (1.3 * self._iterations + 20) * self._iteration_seconds / run.threads
        )
        search: OnTimeSearch | Otlmdp
        if asked.method == "auto":
            search = OnTimeSearch(self._instance, asked, self._router, run, self._anchors)
        else:
            search = Otlmdp(self._instance, asked, self._router, run)
        self._honeycomb = search.honeycomb
        yield from search.plans()

    def outcome(self, found: Found, final: bool) -> Outcome:
        if isinstance(found.plan, Outcome):
            return found.plan
        honeycomb, count = self._honeycomb, self._parameters.district_count
        if self._anchors:
            labels, names = found.plan, self._anchors.names
        else:
            labels = geographic_order(honeycomb.centres, found.plan, count)[found.plan]
            names = [str(k + 1) for k in range(count)]
        of_customer = labels[honeycomb.holding(self._instance.lonlat)]
        return self._scored(Plan(names, of_customer, honeycomb.shapes(labels, count), []), final)

    def _scored(self, given: Plan, thorough: bool) -> Outcome:
        def route(job: tuple[int, str | None, Ints]) -> Route:
            district, day, customers = job
            order = self._router.best_order(
                customers, self._iterations * thorough, self._run.overdue
            )
            return self._router.route(given.names[district], day, order)

        jobs = [
            (district, day.label, day.customers[own])
            for day in self._days
            for district, own in enumerate(groups(given.labels[day.customers], len(given.names)))
            if len(own)
        ]
        jobs.sort(key=lambda job: job[0])
        routes = list(self._run.map(route, jobs) if thorough else map(route, jobs))
        plan = dataclasses.replace(given, routes=routes)
        crossed = bool(self._instance.barriers) and not self._scoring
        outcome = score(self._instance, self._parameters, plan, self._days)
        broken = self._anchors.violations(plan.labels) if self._anchors else []
        return dataclasses.replace(
            outcome,
            warnings=outcome.warnings + [_NO_BARRIERS] * crossed,
            violations=[*outcome.violations, *broken],
        )
