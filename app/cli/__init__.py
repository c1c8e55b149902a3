"""The `districter` command. Each subcommand imports what it needs, so that all start quickly."""

import sys
from pathlib import Path
from typing import Annotated, Any, Literal

import typer
from typer import Argument, Option

from app.cli.flags import (
    Addresses,
    Crs,
    Encoding,
    KeptPlan,
    PlanColumn,
    Streets,
    Strict,
    Units,
    job_of,
    with_job_flags,
)

cli = typer.Typer(
    help="Designs balanced, compact, contiguous delivery districts.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)


def _print_version(asked: bool) -> None:
    if asked:
        from solver import __version__

        print(f"districter {__version__}")
        raise typer.Exit


@cli.callback()
def _options(
    _: Annotated[
        bool, Option("--version", callback=_print_version, is_eager=True, help="Print it and exit.")
    ] = False,
) -> None:
    pass


@cli.command()
def serve(
    host: Annotated[str, Option(help="Beyond loopback, API keys must be set.")] = "127.0.0.1",
    port: Annotated[int, Option(min=0, max=65535)] = 8000,
    workers: Annotated[int, Option(min=0, help="Jobs run at once, when there is no broker.")] = 1,
    demo: Annotated[bool, Option("--demo", help="Solve the example city and print it.")] = False,
) -> None:
    """Migrates the database and serves the API. With no broker it also runs the jobs."""
    if demo and workers:
        from app.cli.demo_job import start_compiling

        start_compiling()  # before the API's imports, which leave a core idle
    from app.cli.serving import run_server

    run_server(host, port, workers, demo)


@cli.command()
def worker(concurrency: Annotated[int, Option(min=1, help="Jobs run at once.")] = 1) -> None:
    """Runs jobs from the broker, as a Celery worker."""
    from app.cli.workers import run_celery_workers

    run_celery_workers(concurrency)


@cli.command()
def migrate() -> None:
    """Upgrades the database to this version."""
    from app.cli.migrating import migrate_database
    from app.settings import read_settings

    migrate_database(read_settings())
    print("The database is up to date.")


@cli.command()
def backup(file: Annotated[Path, Argument(dir_okay=False, help="It is replaced.")]) -> None:
    """Copies the SQLite database, while jobs run."""
    from app.cli.backup import write_backup

    write_backup(file)


@cli.command()
@with_job_flags
def solve(
    file: Annotated[
        Path, Argument(exists=True, dir_okay=False, help="A table or a map of customers.")
    ],
    out: Annotated[Path, Option(file_okay=False, help="The folder for the result's files.")],
    geocode: Annotated[
        bool, Option("--geocode", help="Place rows that have only an address.")
    ] = False,
    plan: Annotated[
        Path | None, Option(exists=True, help="Polygons to start from, or an earlier --out.")
    ] = None,
    plan_column: PlanColumn = None,
    strict: Strict = False,
    **flags: Any,
) -> None:
    """Runs one job with no server. Ctrl-C stops the search and keeps its best plan."""
    from app.cli.locating import read_plan_file
    from app.cli.solving import solve_file

    pairs, reading = job_of(**flags)
    start = read_plan_file(plan, plan_column) if plan else None
    result = solve_file(file, out, reading | {"geocode": geocode}, pairs, start)
    if strict and not result.feasible:
        raise typer.Exit(3)


@cli.command()
@with_job_flags
def morning(
    plan: KeptPlan,
    file: Annotated[
        Path | None,
        Argument(
            exists=True, dir_okay=False, help="Today's orders. Recurring rounds need only --day."
        ),
    ] = None,
    out: Annotated[
        Path, Option(file_okay=False, help="The folder for the sheets and the rest.")
    ] = Path("today"),
    day: Annotated[str | None, Option(help="A date, or a day of the file or of the cycle.")] = None,
    plan_column: PlanColumn = None,
    strict: Strict = False,
    **flags: Any,
) -> None:
    """Dispatches today's orders on a plan, with the settings that it was made with.

    Say who is sick with -p absent=3,ann. Fit a late order in with -p amends=today.
    """
    from app.cli.mornings import Dispatcher

    pairs, reading = job_of(**flags)
    dispatcher = Dispatcher(plan, plan_column, pairs)
    result = dispatcher.morning(dispatcher.read(file, reading) if file else None, day, out)
    if strict and not result.feasible:
        raise typer.Exit(3)


@cli.command()
@with_job_flags
def replay(
    plan: KeptPlan,
    file: Annotated[Path, Argument(exists=True, dir_okay=False, help="Orders of many days.")],
    out: Annotated[
        Path | None, Option(dir_okay=False, help="A CSV with a row for each day.")
    ] = None,
    plan_column: PlanColumn = None,
    **flags: Any,
) -> None:
    """Dispatches every day of a history. --districts auto finds the vans that each needs."""
    from app.cli.mornings import Dispatcher

    pairs, reading = job_of(**flags)
    dispatcher = Dispatcher(plan, plan_column, pairs)
    if dispatcher.replay(dispatcher.read(file, reading), out) is None:
        raise typer.Exit(2)


@cli.command()
def geocode(
    file: Annotated[Path, Argument(exists=True, dir_okay=False, help="A table of addresses.")],
    out: Annotated[Path | None, Option(dir_okay=False, help="By default, standard output.")] = None,
    streets: Streets = None,
    units: Units = None,
    addresses: Addresses = None,
    columns: Annotated[str | None, Option(metavar="address:NAME,postcode:NAME")] = None,
    crs: Crs = None,
    encoding: Encoding = None,
    sheet: str | None = None,
) -> None:
    """Gives a table of addresses back with positions, and how exact each is."""
    from app.cli.geocoding import write_geocoded
    from solver.reading.beside import Beside
    from solver.reading.files import read_options

    options = read_options(columns=columns, crs=crs, encoding=encoding, sheet=sheet)
    write_geocoded(file, out, options, Beside.of_files(streets, units, addresses))


@cli.command()
def locate(
    plan: Annotated[Path, Argument(exists=True, help="Polygons, or the --out of solve.")],
    file: Annotated[Path, Argument(exists=True, dir_okay=False, help="Any file of customers.")],
    out: Annotated[Path | None, Option(dir_okay=False, help="By default, standard output.")] = None,
    plan_column: PlanColumn = None,
    crs: Crs = None,
    columns: Annotated[str | None, Option(metavar="longitude:X,latitude:Y")] = None,
    skip_invalid: Annotated[
        bool, Option("--skip-invalid", help="Give bad records back with no district.")
    ] = False,
    encoding: Encoding = None,
    sheet: str | None = None,
) -> None:
    """Gives a file of customers back with district, inside and distance_km."""
    from app.cli.locating import read_plan_file, write_located
    from solver.reading.files import read_options

    options = read_options(
        columns=columns, crs=crs, skip_invalid=skip_invalid, encoding=encoding, sheet=sheet
    )
    write_located(read_plan_file(plan, plan_column), file, out, options)


@cli.command()
def generate(
    family: Annotated[
        Literal[
            "symmetric", "semi-symmetric", "asymmetric", "urban", "city", "coastal", "coastal-later"
        ],
        Argument(
            help="One of the thesis's four families; the demo's city; or a coastal city's 19 days "
            "of orders, or ten days more. The coastal city takes only --seed."
        ),
    ],
    customers: Annotated[int, Option(min=1, max=10**6)] = 1000,
    districts: Annotated[int, Option(min=1)] = 20,
    capacity: Literal["tight", "less-restricted"] = "less-restricted",
    seed: Annotated[int, Option(min=0)] = 0,
    out: Annotated[Path | None, Option(dir_okay=False, help="By default, standard output.")] = None,
) -> None:
    """Writes a synthetic instance, and prints the command that solves it."""
    from app.cli.generating import write_instance

    write_instance(family, customers, districts, capacity, seed, out)


def main() -> None:
    from app.cli.terminal import print_refusal
    from app.settings import SetupError
    from solver import InputError
    from solver.compiling import KernelError

    try:
        cli()
    except InputError as error:
        print_refusal(error)
        sys.exit(2)
    except (SetupError, KernelError, OSError) as error:
        sys.exit(f"Error: {error}")
