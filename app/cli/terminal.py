"""Results and refusals, for people."""

from rich import box
from rich.console import Console
from rich.table import Table

from app.cli.understood import print_suggestions
from solver import InputError, Result

_COLUMNS = {
    "district": "District",
    "customers": "Customers",
    "deliveries": "Deliveries",
    "pickups": "Pickups",
    "orders": "Orders",
    "on_time_share": "On time",
    "compactness": "Compactness",
    "workload_minutes": "Workload\nminutes",
    "travel_minutes": "Driving\nminutes",
    "route_minutes": "Routed day\nminutes",
    "load_range": "Capacity\nneeded",
    "diameter_minutes": "Diameter\nminutes",
}


def console(stderr: bool = False) -> Console:
    """Prints users' text as it is."""
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False, soft_wrap=True)


def print_result(result: Result) -> None:
    rows = [row.model_dump() for row in result.districts]
    shown = [name for name in _COLUMNS if name in rows[0]]
    table = Table(box=box.SIMPLE_HEAD)
    for name in shown:
        table.add_column(_COLUMNS[name], justify="right")
    for row in rows:
        table.add_row(*(_cell(name, row[name]) for name in shown))
    out = console()
    out.print(table)
    out.print(result.metrics.summary(), f"Found in {result.timings.total_seconds:.1f} s.")
    if (comparison := result.comparison) and comparison.moved_customers:
        out.print(
            f"{comparison.moved_customers:,} customers moved "
            f"({comparison.moved_share:.1%}). Before:",
            comparison.before.summary(),
        )
    if result.counts_tried:
        out.print(
            "Tried:",
            ", ".join(
                f"{each.districts} ({'enough' if each.meets else 'too few'})"
                for each in result.counts_tried
            ),
        )
    for warning in result.warnings:
        if warning.code != "suggestion":  # which was shown as a flag
            out.print(f"Warning: {warning.message}", style="yellow")
    for violation in result.violations:
        out.print(f"Outside a limit: {violation.message}", style="red")


def print_refusal(error: InputError) -> None:
    out = console(stderr=True)
    out.print(f"Error: {error.detail}", style="red")
    for fault in error.faults[1:]:
        out.print(f"  {fault}")
    print_suggestions(error.suggestions, out)


def _cell(name: str, value: str | float) -> str:
    if isinstance(value, str):
        return value
    if name.endswith("_share"):
        return f"{value:.1%}"
    if name == "compactness":
        return f"{value:.2f}"
    return f"{value:,.1f}" if name.endswith("_minutes") or value % 1 else f"{value:,.0f}"
