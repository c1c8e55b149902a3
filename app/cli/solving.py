"""`districter solve`."""

import json
import signal
import threading
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

from rich import progress as bars

import solver
from app.cli.locating import PLAN_FILE
from app.cli.terminal import console, print_result
from app.cli.understood import print_reading
from app.settings import read_settings
from solver.city.cycle.cycle import COLUMNS
from solver.city.road_times import road_times
from solver.compiling import COMPILING, load, rehearsals_for
from solver.errors import refuse_field, shown
from solver.mornings.settings import PlanSettings
from solver.writing.downloads import downloads_for
from solver.writing.stored import dump_plan, dump_settings
from solver.writing.svg import map_svg
from solver.writing.vroom import vroom_json

SETTINGS_FILE = "settings.zip"


def solve_file(
    file: Path, out: Path, options: dict[str, Any], pairs: list[str], plan: solver.Plan | None
) -> solver.Result:
    parameters = solver.read_parameters(read_pairs(pairs))
    instance = solver.read_instance(file, **options)
    print_reading(instance, console())
    parameters = solver.check(instance, parameters, plan)
    out.mkdir(parents=True, exist_ok=True)
    solution = solve_with_bar(instance, parameters, plan)
    write_solution(out, instance, parameters, solution)
    return solution.result


def write_solution(
    out: Path,
    instance: solver.Instance,
    parameters: solver.Parameters,
    solution: solver.Solution,
    plan_name: str | None = None,
) -> None:
    """The downloads, and what later mornings need. It prints the result."""
    options = {"sheets.html": {"plan_name": plan_name, "made": datetime.now().astimezone()}}
    writers = {
        name: partial(download.write, instance, solution, **options.get(name, {}))
        for name, download in downloads_for(instance, solution.plan).items()
    }
    if solution.plan.rounds:
        writers["map-by-day.svg"] = partial(map_svg, instance, solution, colour="day")
    writers["vroom.json"] = partial(vroom_json, instance, solution.plan, parameters)
    refused = {}
    for name, write in writers.items():
        try:
            (out / name).write_bytes(write())
        except solver.InputError as error:  # a limit of one format does not cost the others
            (out / name).unlink(missing_ok=True)  # which would be of an earlier plan
            refused[name] = error.detail
    settings = PlanSettings.of(instance, parameters.model_dump(mode="json"), solution.plan.rounds)
    (out / SETTINGS_FILE).write_bytes(dump_settings(settings))
    (out / PLAN_FILE).unlink(missing_ok=True)
    if solution.plan.orders:
        (out / PLAN_FILE).write_bytes(dump_plan(solution.plan))
    print_result(solution.result)
    *others, last = (name for name in writers if name not in refused)
    console().print(f"Wrote {', '.join(others)} and {last} to {out}")
    for name, reason in refused.items():
        console(stderr=True).print(f"{name} is not written. {reason}")


def read_pairs(pairs: list[str]) -> dict[str, Any]:
    return dict(map(_name_and_value, pairs))


def _name_and_value(pair: str) -> tuple[str, Any]:
    name, equals, text = (part.strip() for part in pair.partition("="))
    if not equals:
        message = f"Write NAME=VALUE, not {shown(pair)}."
        refuse_field("invalid_parameters", "-p", message)
    if (
        name in ("day", "current_plan", "locked_by", "group_by", "depot_by", "amends", *COLUMNS)
        and text != "null"
    ):
        return name, text
    if (
        name in ("absent", "seed_methods", "working_days")
        and not text.startswith("[")
        and text != "null"
    ):
        return name, [own.strip() for own in text.split(",")]
    try:
        return name, json.loads(text)
    except ValueError:
        return name, text


def solve_with_bar(
    instance: solver.Instance,
    parameters: solver.Parameters,
    plan: solver.Plan | None,
    amends: solver.Plan | None = None,
) -> solver.Solution:
    stop, errors = threading.Event(), console(stderr=True)
    columns = (
        "{task.description}",
        bars.BarColumn(),
        bars.TimeElapsedColumn(),
        "{task.fields[best]}",
    )
    with bars.Progress(
        *columns, console=errors, transient=True, disable=not errors.is_terminal
    ) as bar:
        task = bar.add_task("preparing", total=1, best="")

        def show(progress: solver.Progress) -> None:
            best = "" if progress.best_objective is None else f"best {progress.best_objective:.4f}"
            bar.update(task, completed=progress.fraction, description=progress.phase, best=best)

        settings = read_settings()
        road_times(
            instance,
            parameters,
            settings.osrm,
            lambda done: bar.update(task, completed=done, description="travel times"),
        )
        load(rehearsals_for(parameters), lambda: show(COMPILING))
        usual = signal.signal(signal.SIGINT, lambda *_: stop.set())
        try:
            return solver.solve(
                instance,
                parameters,
                plan=plan,
                amends=amends,
                threads=settings.threads,
                should_stop=stop.is_set,
                on_progress=show,
            )
        finally:
            signal.signal(signal.SIGINT, usual)
