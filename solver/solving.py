"""`solve`: wires a model, the clock and the reports together."""

import time
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from solver.checks import checked, city_of
from solver.city.city import City
from solver.city.road_times import osrm_awaited, road_times
from solver.compiling import COMPILING, load, rehearsals_for
from solver.instance import Instance
from solver.models.catalogue import MODELS, Parameters
from solver.parameters import DistrictParameters
from solver.plan import Outcome, Plan
from solver.planning.sizing import Sizer
from solver.reporting import Reporter
from solver.result import Solution
from solver.roads.osrm import DEFAULT_TABLE_SIZE, OsrmServer
from solver.run import Progress, Run, usable_cores


class _Caller(NamedTuple):
    threads: int
    should_stop: Callable[[], bool] | None
    on_progress: Callable[[Progress], None] | None
    on_solution: Callable[[Solution], None] | None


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
    osrm_table_size: int = DEFAULT_TABLE_SIZE,
    amends: Plan | None = None,
) -> Solution:
    """Designs a plan. Raises `InputError` if the parameters cannot work for the instance.

    `plan` is an earlier plan to start from, laid over the instance by its polygons.
    `amends` is the plan of an earlier morning, whose customers keep their vans and their order.
    `resume` is the best plan of an interrupted run of this very job, which `auto` carries on from.
    `threads` defaults to all cores. `should_stop` is asked, and `on_progress` told, from another
    thread; a stopped search returns its best plan. `on_solution` gets the best plan so far.
    `elapsed_seconds` is how much of the time limit the caller has used. Compiling is not counted,
    nor is finding the times over roads, which is done once for an instance.
    """
    started = time.monotonic() - elapsed_seconds
    city = city_of(instance, parameters, plan, amends)
    parameters = checked(city, parameters)

    paused = time.monotonic()
    rehearsals = rehearsals_for(parameters)
    load(rehearsals, lambda: on_progress(COMPILING) if on_progress else None)
    osrm = OsrmServer(osrm_url, osrm_table_size) if osrm_url else None
    road_times(instance, parameters, osrm, should_stop=should_stop or (lambda: False))
    started += time.monotonic() - paused

    caller = _Caller(threads or usable_cores(), should_stop, on_progress, on_solution)
    if parameters.max_iterations:
        resume = None  # a repeatable run depends on its parameters alone
    sizing = MODELS[parameters.model].sizing
    if sizing and isinstance(parameters, DistrictParameters) and parameters.districts == "auto":
        design = partial(_trial, city, _on_one_clock(caller, started, parameters))
        return Sizer(city, parameters, sizing, started, design, resume).solution()
    return _search(city, caller, parameters, started, resume)


def _on_one_clock(caller: _Caller, started: float, parameters: Parameters) -> _Caller:
    """For several searches in one job, whose progress is that of the whole."""
    on_progress, limit = caller.on_progress, parameters.time_limit_seconds or 1
    if on_progress is None:
        return caller

    def report(progress: Progress) -> None:
        done = min((time.monotonic() - started) / limit, 0.99)
        on_progress(progress.model_copy(update={"fraction": done}))

    return caller._replace(on_progress=report)


def _trial(
    city: City, caller: _Caller, parameters: Parameters, started: float, resume: Plan | None
) -> Solution:
    return _search(city, caller, checked(city, parameters), started, resume)


def _search(
    city: City, caller: _Caller, parameters: Parameters, started: float, resume: Plan | None
) -> Solution:
    run = Run(
        seconds=parameters.time_limit_seconds or 0,
        max_iterations=parameters.max_iterations,
        threads=caller.threads,
        started=started,
        should_stop=caller.should_stop,
        on_progress=caller.on_progress,
    )
    with run, osrm_awaited(city.instance, parameters, lambda: bool(run.overdue[0])):
        if resume and getattr(parameters, "districts", "auto") in ("auto", len(resume.names)):
            run.resume = resume
        run.before = _before(city, parameters, run)
        search = MODELS[parameters.model].start(city, parameters, run)
        reporter = Reporter(city, parameters, search, run)
        for found in search.plans():
            reporter.record(found)
            if caller.on_solution:
                reporter.pass_on(caller.on_solution)
        run.stop("converged")
        run.phase = "reporting"
        return reporter.solution(final=True)


def _before(city: City, parameters: Parameters, run: Run) -> Outcome | None:
    """The plan that a search is about to change, routed with the same effort."""
    redesigning = isinstance(parameters, DistrictParameters) and parameters.method != "evaluate"
    if city.today is None or not redesigning:
        return None
    changes = {"method": "evaluate", "districts": len(city.today.names)}
    search = MODELS[parameters.model].start(city, parameters.model_copy(update=changes), run)
    outcome: Outcome = next(search.plans()).plan
    return outcome
