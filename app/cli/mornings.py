"""`districter morning` and `districter replay`."""

import csv
from pathlib import Path
from typing import Any

import solver
from app.cli.locating import PLAN_FILE, read_plan_file
from app.cli.solving import SETTINGS_FILE, read_pairs, solve_with_bar, write_solution
from app.cli.terminal import console, print_replay
from app.cli.understood import print_reading
from solver.errors import refuse_field
from solver.models.cost.metrics import CostMetrics
from solver.mornings.orders import noted, todays_orders
from solver.mornings.parameters import amending_parameters, morning_parameters, with_origins
from solver.mornings.regulars import due_orders
from solver.mornings.replays import Replayed, ReplaySummary, check_not_amending, each_day
from solver.mornings.settings import NO_SETTINGS, PlanSettings
from solver.reading.beside import Beside
from solver.reading.files import read_options
from solver.reading.habits import read_like
from solver.writing.spreadsheets import never_a_formula
from solver.writing.stored import load_plan, load_settings


class Dispatcher:
    """`plan` is the folder that `solve` wrote, or a file of polygons, which has no settings."""

    def __init__(self, plan: Path, plan_column: str | None, pairs: list[str]) -> None:
        self._path, self._asked = plan, read_pairs(pairs)
        self._plan, self._settings = read_plan_file(plan, plan_column), _settings_in(plan)
        self._earlier = Path(self._asked["amends"]) if self._asked.get("amends") else None
        self._amends = None
        if self._earlier:
            if not (self._earlier / PLAN_FILE).is_file():
                refuse_field(
                    "invalid_parameters", "amends", "Give the --out of an earlier morning."
                )
            self._amends = load_plan((self._earlier / PLAN_FILE).read_bytes())

    def read(self, file: Path, options: dict[str, Any]) -> solver.Instance:
        beside = Beside.of_files(*map(options.pop, ("streets", "units", "addresses")))
        accept, habits = options.pop("accept_suggestions"), self._settings.habits
        orders = read_like(file.read_bytes(), habits, read_options(**options), beside, accept)
        print_reading(orders, console())
        return orders

    def morning(self, sent: solver.Instance | None, day: str | None, out: Path) -> solver.Result:
        if out.resolve() == self._path.resolve():
            refuse_field("invalid_request", "--out", "That would overwrite the plan. Name another.")
        orders = todays_orders(sent, day) if sent else due_orders(self._settings, day)
        orders = noted(orders, self._settings, self._asked)
        parameters = self._checked(orders)
        out.mkdir(parents=True, exist_ok=True)
        solution = solve_with_bar(orders, parameters, self._plan, self._amends)
        write_solution(out, orders, parameters, solution, self._path.resolve().stem)
        return solution.result

    def replay(self, history: solver.Instance, out: Path | None) -> ReplaySummary | None:
        """Ctrl-C ends it with the days so far."""
        check_not_amending(self._earlier)
        history = noted(history, self._settings, self._asked)
        orders = each_day(history)
        days: dict[str, Replayed | None] = dict.fromkeys(orders)
        for day, own in orders.items():
            try:
                result = solve_with_bar(own, self._checked(own), self._plan).result
            except solver.InputError as error:
                if error.code != "impossible_limits":
                    raise
                console(stderr=True).print(f"{day} has no plan: {error.detail}", style="red")
                continue
            if result.stopped_by == "cancelled":
                break
            assert isinstance(result.metrics, CostMetrics)
            days[day] = Replayed(
                result.metrics, result.feasible, [own.code for own in result.warnings]
            )
        summary = ReplaySummary.of(days, history.skipped_rows)
        print_replay(days, summary, history.warnings)
        if out:
            _write_days(days, out)
        return summary

    def _checked(self, orders: solver.Instance) -> solver.Parameters:
        try:
            if self._earlier:
                asked = amending_parameters(_settings_in(self._earlier).parameters, self._asked)
            else:
                asked = morning_parameters(self._settings, orders, self._plan, self._asked)
            return solver.check(orders, asked, self._plan, self._amends)
        except solver.InputError as error:
            raise with_origins(error, self._settings, self._asked) from None


def _settings_in(folder: Path) -> PlanSettings:
    path = folder / SETTINGS_FILE
    return load_settings(path.read_bytes()) if path.is_file() else NO_SETTINGS


def _write_days(days: dict[str, Replayed | None], out: Path) -> None:
    with out.open("w", newline="", encoding="utf-8-sig") as file:
        writer = csv.DictWriter(file, ["day", "feasible", *CostMetrics.model_fields])
        writer.writeheader()
        for day, own in days.items():
            figures = {"feasible": str(own.feasible).lower(), **dict(own.metrics)} if own else {}
            writer.writerow({"day": never_a_formula(day)} | figures)
