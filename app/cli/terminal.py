"""Results and refusals, for people."""

import sys
from collections.abc import Iterator, Mapping
from pathlib import Path

from rich import box
from rich.console import Console
from rich.table import Table

from app.cli.understood import print_suggestions
from solver import InputError, Notice, Result
from solver.arrays import Json
from solver.errors import some
from solver.mornings.replays import Replayed, ReplaySummary
from solver.result import Comparison, Trial

_COLUMNS = {
    "district": "District",
    "van": "Van",
    "depot": "Depot",
    "customers": "Customers",
    "deliveries": "Deliveries",
    "pickups": "Pickups",
    "orders": "Orders",
    "on_time_share": "On time",
    "compactness": "Compactness",
    "workload_minutes": "Workload\nminutes",
    "travel_minutes": "Driving\nminutes",
    "driving_minutes": "Driving\nminutes",
    "route_minutes": "Routed day\nminutes",
    "longest_day_minutes": "Longest day\nminutes",
    "overtime_minutes": "Overtime\nminutes",
    "daily_cost": "Daily\ncost",
    "load_range": "Capacity\nneeded",
    "diameter_minutes": "Diameter\nminutes",
}

_REPLAY_COLUMNS = {
    "customers": "Customers",
    "districts": "Vans",
    "objective": "Cost",
    "overtime_minutes": "Overtime\nminutes",
    "longest_day_minutes": "Longest day\nminutes",
    "moved_share": "Moved",
}
_REASONS = {
    "absent": "since {district} is not out",
    "at_home": "so that {district} stays at home",
    "limit": "to keep a limit",
    "cost": "which saves {saving:,.2f}",
}

_STRAIGHT = (
    "Times are along straight lines, and real drives take longer. For road times, give --streets "
    "or -p travel=osrm."
)


def console(stderr: bool = False) -> Console:
    """Prints users' text as it is."""
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False, soft_wrap=True)


def write_out(data: bytes, out: Path | None) -> None:
    """With no file, to standard output."""
    if out is None:
        sys.stdout.buffer.write(data)
    else:
        out.write_bytes(data)


def print_result(result: Result) -> None:
    out = console()
    out.print(_districts(result, out))
    out.print(result.metrics.summary(), f"Found in {result.timings.total_seconds:.1f} s.")
    if cycle := result.cycle:
        out.print(
            f"They make {cycle.visits:,} visits on the {len(cycle.days)} days of the cycle: "
            f"{some(cycle.days)}"
        )
    if result.travel == "straight":
        out.print(_STRAIGHT, style="yellow")
    if result.comparison:
        for line in _changes(result.comparison):
            out.print(line)
    for line in _dispatching(result):
        out.print(line)
    if forecast := result.forecast:
        out.print(
            f"On days that it had not seen ({', '.join(forecast.days)}) it cost "
            f"{forecast.daily_cost:,.2f} a day, with {forecast.overtime_minutes:,.0f} minutes of "
            "overtime."
        )
    if result.counts_tried:
        out.print("Tried:", ", ".join(map(_verdict, result.counts_tried)))
    _print_warnings(result.warnings, out)
    for violation in result.violations:
        out.print(f"Outside a limit: {violation.message}", style="red")


def print_replay(
    days: Mapping[str, Replayed | None], summary: ReplaySummary | None, warnings: list[Notice]
) -> None:
    out, table = console(), Table(box=box.SIMPLE_HEAD)
    for title in ("Day", *_REPLAY_COLUMNS.values()):
        table.add_column(title, justify="right")
    for day, own in days.items():
        table.add_row(
            day, *(_cell(name, own and getattr(own.metrics, name)) for name in _REPLAY_COLUMNS)
        )
    out.print(table)
    if summary:
        out.print(
            f"A usual day has {summary.usual_vans} vans, and the worst, {summary.busiest_day}, has "
            f"{summary.most_vans}. On average {summary.vans:.1f} vans cost "
            f"{summary.daily_cost:,.2f} a day, and {summary.moved_share:.1%} of customers move."
        )
        doubts = {
            "Outside a limit": summary.infeasible_days,
            "No plan": summary.unplanned_days,
            "Cheaper with a larger max_moved_share": summary.held_back_days,
        }
        for words, own_days in doubts.items():
            if own_days:
                out.print(f"{words}: {some(own_days)}", style="yellow")
    _print_warnings(warnings, out)


def _print_warnings(warnings: list[Notice], out: Console) -> None:
    for warning in warnings:
        if warning.code != "suggestion":  # which was shown as a flag
            out.print(f"Warning: {warning.message}", style="yellow")


def print_refusal(error: InputError) -> None:
    out = console(stderr=True)
    out.print(f"Error: {error.detail}", style="red")
    for fault in error.faults[1:]:
        out.print(f"  {fault}")
    print_suggestions(error.suggestions, out)


def _changes(comparison: Comparison) -> Iterator[str]:
    drivers, depots = comparison.changed_driver_customers, comparison.changed_depot_customers
    if not (comparison.moved_customers or drivers or depots):
        return
    if expected := comparison.expected_saving:
        yield (
            f"Expect a saving of {expected.daily_cost:,.2f} a day, give or take "
            f"{expected.margin:,.2f}, as on {expected.days} days that the design had not seen."
        )
    if comparison.saving:
        yield f"On these very orders it saves {comparison.saving.daily_cost:,.2f} a day."
    yield (
        f"{comparison.moved_customers:,} customers moved ({comparison.moved_share:.1%}); "
        f"{drivers or 0:,} change driver, and {depots or 0:,} change depot."
    )
    yield f"Before: {comparison.before.summary()}"


def _dispatching(result: Result) -> Iterator[str]:
    if result.hand_overs is None or result.comparison is None:
        return
    for own in result.hand_overs:
        reason = _REASONS[own.reason].format(saving=own.saving, district=own.from_district)
        yield (
            f"{own.from_district} to {own.to_district}: {len(own.customers)}, {reason}. "
            + some(own.customers)
        )
    lists = {
        "Not going out": result.comparison.closed_districts,
        "Spare vans": result.comparison.opened_districts,
        "Dropped": result.dropped_customers,
    }
    yield from (f"{title}: {some(names)}" for title, names in lists.items() if names)
    if result.changed_districts is not None:
        yield f"Print again: {', '.join(result.changed_districts) or 'none'}."


def _districts(result: Result, out: Console) -> Table:
    rows = [row.flat() for row in result.districts]
    titles = {name: title for name, title in _COLUMNS.items() if _tells(name, rows)}
    for name in rows[0]:
        if name.startswith("measures.") and any(row[name] != _namesake(row, name) for row in rows):
            titles[name] = name.removeprefix("measures.")
    table = Table(box=box.SIMPLE_HEAD)
    for title in titles.values():
        table.add_column(title, justify="right")
    for row in rows:
        table.add_row(*(_cell(name, row[name]) for name in titles))
    # A table that is too wide for the terminal wraps, since cut figures would mislead.
    out.width = max(out.width, out.measure(table, options=out.options.update_width(1000)).maximum)
    return table


def _tells(name: str, rows: list[Json]) -> bool:
    """Whether the rows have this column, with something that the others do not say."""
    values = [row.get(name) for row in rows]
    if name == "depot":
        return len(set(values)) > 1
    if name == "longest_day_minutes" and values == [row.get("route_minutes") for row in rows]:
        return False
    return any(value is not None for value in values)


def _namesake(row: Json, measure: str) -> object:
    return row.get(measure.removeprefix("measures."))


def _verdict(trial: Trial) -> str:
    if trial.meets:
        return f"{trial.districts} (enough)"
    return f"{trial.districts} (breaks {' and '.join(trial.fails)})"


def _cell(name: str, value: str | float | None) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    if name.endswith("_share"):
        return f"{value:.1%}"
    if name == "compactness" or (name.startswith("measures.") and value % 1):
        return f"{value:.2f}"
    return f"{value:,.1f}" if name.endswith("_minutes") or value % 1 else f"{value:,.0f}"
