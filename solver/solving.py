"""`solve`: wires a model, the clock and the reports together."""

import dataclasses
import time
from collections.abc import Callable
from importlib.metadata import PackageNotFoundError, version
from typing import NamedTuple

from solver.checks import checked
from solver.city.road_times import road_times, source_of
from solver.city.today import Given, given_plan
from solver.instance import Instance
from solver.metrics import Metrics
from solver.models import prepare, warm_up
from solver.parameters import Parameters
from solver.planning.comparison import compare, previous_districts
from solver.planning.sizing import size_fleet
from solver.result import Plan, Progress, Result, RouteRow, Solution, Timings, TracePoint
from solver.run import Found, Model, Run, usable_cores

try:
    VERSION = version("districter")
except PackageNotFoundError:
    VERSION = "unknown"

_MAX_TRACE = 400
# A plan so far is passed on at most this often, and takes at most this share of one thread.
_REPORT_SECONDS = 0.5
_REPORT_SHARE = 0.06


def solve(
    instance: Instance,
    parameters: Parameters,
    *,
    plan: Plan | None = None,
    resume: Plan | None = None,
    osrm_url: str | None = None,
    threads: int | None = None,
    should_stop: Callable[[], bool] | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    on_solution: Callable[[Solution], None] | None = None,
    elapsed_seconds: float = 0,
) -> Solution:
    """Designs a plan. Raises `InputError` if the parameters cannot work for the instance.

    `plan` is an earlier plan to start from, laid over the instance by its polygons.
    `resume` is the best plan of an interrupted run of this very job, which `auto` carries on from.
    `threads` defaults to all cores. `should_stop` is asked, and `on_progress` told, from another
    thread; a stopped search returns its best plan. `on_solution` gets the best plan so far.
    `elapsed_seconds` is how much of the time limit the caller has used. Compiling is not counted,
    nor is finding the times over roads, which is done once for an instance.
    """
    warm_up(parameters.model)
    started = time.monotonic() - elapsed_seconds
    given = given_plan(instance, parameters, plan)
    parameters = checked(instance, parameters, given)
    finding = time.monotonic()
    road_times(instance, parameters, osrm_url)
    started += time.monotonic() - finding
    assert parameters.time_limit_seconds is not None
    caller = _Caller(threads or usable_cores(), should_stop, on_progress, on_solution, resume)
    if parameters.model == "tour" or parameters.districts != "auto":
        return _search(instance, parameters, given, started, caller)
    limit = parameters.time_limit_seconds

    def report(progress: Progress) -> None:
        if on_progress:
            done = min((time.monotonic() - started) / limit, 0.99)
            on_progress(progress.model_copy(update={"fraction": done}))

    def design(districts: int, seconds: float | None) -> Solution:
        changes = {"districts": districts, "time_limit_seconds": seconds or limit}
        asked = checked(instance, parameters.model_copy(update=changes), given)
        began = time.monotonic() if seconds else started
        return _search(instance, asked, given, began, caller._replace(on_progress=report))

    return size_fleet(instance, parameters, len(given.names) if given else 0, started, design)


class _Caller(NamedTuple):
    threads: int
    should_stop: Callable[[], bool] | None
    on_progress: Callable[[Progress], None] | None
    on_solution: Callable[[Solution], None] | None
    resume: Plan | None


def _search(
    instance: Instance,
    parameters: Parameters,
    given: Given | None,
    started: float,
    caller: _Caller,
) -> Solution:
    threads, should_stop, on_progress, on_solution, resume = caller
    seconds = parameters.time_limit_seconds or 0
    with Run(seconds, parameters.max_iterations, threads, started, should_stop, on_progress) as run:
        if (
            resume
            and not run.repeatable
            and getattr(parameters, "districts", None) in (None, len(resume.names))
        ):
            run.resume = resume
        before = _before(instance, parameters, given, run)
        model = prepare(instance, parameters, given, run)
        log = _Log(instance, parameters, model, run, given, before)
        for found in model.search():
            log.record(found)
            if on_solution:
                log.pass_on(on_solution)
        run.stop("converged")
        run.phase = "reporting"
        return log.solution(final=True)


def _before(
    instance: Instance, parameters: Parameters, given: Given | None, run: Run
) -> Metrics | None:
    """The figures of the plan that a search is about to change, routed with the same effort."""
    if given is None or parameters.model == "tour" or parameters.method == "evaluate":
        return None
    scoring = parameters.model_copy(
        update={"method": "evaluate", "districts": len(given.names), "group_by": None}
    )
    model = prepare(instance, scoring, given, run)
    return model.outcome(next(model.search()), final=True).metrics


class _Log:
    """Follows a search and makes its solutions."""

    def __init__(
        self,
        instance: Instance,
        parameters: Parameters,
        model: Model,
        run: Run,
        given: Given | None,
        before: Metrics | None,
    ) -> None:
        self._previous, self._before = previous_districts(given) if given else None, before
        self._instance, self._parameters, self._model, self._run = instance, parameters, model, run
        self._prepared = run.elapsed
        self._trace: list[TracePoint] = []
        self._best: Found | None = None
        self._passed_on: Found | None = None
        self._next_report = 0.0
        run.phase = "searching"

    def record(self, found: Found) -> None:
        if self._best is None or found[:2] != self._best[:2]:
            if len(self._trace) == _MAX_TRACE:
                del self._trace[_MAX_TRACE // 4 :: 2]
            self._trace.append(
                TracePoint(
                    seconds=self._run.elapsed, objective=found.objective, feasible=found.feasible
                )
            )
        self._best = found
        self._run.best_objective = found.objective

    def pass_on(self, receiver: Callable[[Solution], None]) -> None:
        run, began = self._run, self._run.elapsed
        if self._best is self._passed_on or began < self._next_report or run.halted:
            return
        receiver(self.solution(final=False))
        took = run.elapsed - began
        run.reserve(1.2 * took)
        self._passed_on = self._best
        self._next_report = began + max(_REPORT_SECONDS, took / _REPORT_SHARE)

    def solution(self, final: bool) -> Solution:
        assert self._best is not None
        searched = self._run.elapsed
        outcome = self._model.outcome(self._best, final)
        routes = None
        if self._parameters.model == "tour":
            routes = [
                RouteRow(**route.described(self._instance.ids)) for route in outcome.plan.routes
            ]
        comparison = None
        if self._previous:
            before = self._before or outcome.metrics
            comparison = compare(self._previous, outcome.plan.assignments, before, outcome.metrics)
        ended = self._run.elapsed
        result = Result(
            model=self._parameters.model,
            method=self._parameters.method,
            final=final,
            feasible=not outcome.violations,
            violations=outcome.violations,
            warnings=self._instance.warnings + outcome.warnings,
            metrics=outcome.metrics,
            districts=list(outcome.districts),
            days=outcome.days,
            routes=routes,
            comparison=comparison,
            stopped_by=self._run.stopped_by if final else None,
            iterations=self._run.iterations,
            timings=Timings(
                prepare_seconds=self._prepared,
                search_seconds=searched - self._prepared,
                report_seconds=ended - searched,
                total_seconds=ended,
            ),
            trace=self._trace,
            version=VERSION,
        )
        on_streets = source_of(self._instance, self._parameters) == "streets"
        speed = self._parameters.speed_kmh if on_streets else None
        return Solution(
            dataclasses.replace(outcome.plan, street_speed_kmh=speed, previous=self._previous),
            result,
        )
