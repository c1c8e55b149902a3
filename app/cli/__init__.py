"""The `districter` command. Each subcommand imports what it needs, so that all start quickly."""

import os
import sys
from pathlib import Path
from typing import Annotated, Literal

import typer
from typer import Argument, Option

cli = typer.Typer(
    help="Designs balanced, compact, contiguous delivery districts.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)


@cli.command()
def serve(
    host: Annotated[str, Option(help="Beyond loopback, API keys must be set.")] = "127.0.0.1",
    port: Annotated[int, Option(min=0, max=65535)] = 8000,
    workers: Annotated[int, Option(min=0, help="Jobs run at once, when there is no broker.")] = 1,
    demo: Annotated[bool, Option("--demo", help="Solve the example city and print it.")] = False,
) -> None:
    """Migrates the database and serves the API. With no broker it also runs the jobs."""
    from app.cli.serving import run_server

    run_server(host, port, workers, demo)


@cli.command()
def worker(concurrency: Annotated[int, Option(min=1, help="Jobs run at once.")] = 1) -> None:
    """Runs jobs from the broker, as a Celery worker."""
    from app.cli.workers import worker_command
    from app.settings import SetupError, read_settings, warn_of_unknown_settings

    warn_of_unknown_settings()
    if read_settings().broker_url is None:
        raise SetupError("Set DISTRICTER_BROKER_URL. Without a broker, serve runs the jobs itself.")
    os.execv(sys.executable, worker_command("celery_worker", concurrency))


@cli.command()
def migrate() -> None:
    """Upgrades the database to this version."""
    from app.cli.serving import migrate_database
    from app.settings import read_settings

    migrate_database(read_settings())
    print("The database is up to date.")


@cli.command()
def solve(
    file: Annotated[
        Path, Argument(exists=True, dir_okay=False, help="A table or a map of customers.")
    ],
    out: Annotated[Path, Option(file_okay=False, help="The folder for the result's files.")],
    districts: Annotated[str | None, Option(metavar="N")] = None,
    depot: Annotated[str | None, Option(metavar="LON,LAT;LON,LAT")] = None,
    parameter: Annotated[
        list[str] | None,
        Option("--parameter", "-p", metavar="NAME=VALUE", help="Any parameter of a job."),
    ] = None,
    streets: Annotated[
        Path | None, Option(exists=True, dir_okay=False, help="An OSM extract.")
    ] = None,
    crs: Annotated[str | None, Option(help="Of projected coordinates, such as EPSG:32631.")] = None,
    columns: Annotated[list[str] | None, Option(metavar="longitude:X,latitude:Y")] = None,
    skip_invalid: Annotated[
        bool, Option("--skip-invalid", help="Drop and list bad customers.")
    ] = False,
    encoding: Annotated[str | None, Option(help="Of text that is not Unicode.")] = None,
    date_order: Literal["day_first", "month_first"] | None = None,
    sheet: str | None = None,
    depot_rows: Annotated[str | None, Option(metavar="COLUMN:VALUE")] = None,
    units: Annotated[
        Path | None, Option(exists=True, dir_okay=False, help="Polygons, such as postcodes.")
    ] = None,
    accept_suggestions: Annotated[
        bool, Option("--accept-suggestions", help="Read the file as would be suggested.")
    ] = False,
) -> None:
    """Runs one job with no server. Ctrl-C stops the search and keeps its best plan."""
    from app.cli.solving import solve_file

    given = [f"districts={districts}"] if districts is not None else []
    options = {
        "depot": depot,
        "depot_rows": depot_rows,
        "streets": streets,
        "units": units,
        "crs": crs,
        "columns": ",".join(columns) if columns else None,
        "sheet": sheet,
        "encoding": encoding,
        "date_order": date_order,
        "skip_invalid": skip_invalid,
        "accept_suggestions": accept_suggestions,
    }
    solve_file(file, out, options, given + (parameter or []))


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

    try:
        cli()
    except InputError as error:
        print_refusal(error)
        sys.exit(2)
    except (SetupError, OSError) as error:
        sys.exit(f"Error: {error}")
