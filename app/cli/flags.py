"""The flags that several commands have."""

from collections.abc import Callable
from inspect import signature
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

from typer import Argument, Option

Command = TypeVar("Command", bound=Callable[..., None])

KeptPlan = Annotated[Path, Argument(exists=True, help="The --out of solve, or polygons.")]
PlanColumn = Annotated[
    str | None, Option(help="The polygons' property that names them, if not district or name.")
]
Strict = Annotated[bool, Option("--strict", help="Exit with 3 if the plan is outside its limits.")]
Streets = Annotated[Path | None, Option(exists=True, dir_okay=False, help="An OSM extract.")]
Units = Annotated[
    Path | None, Option(exists=True, dir_okay=False, help="Polygons, such as postcodes.")
]
Addresses = Annotated[
    Path | None, Option(exists=True, dir_okay=False, help="A table of addresses with positions.")
]
Crs = Annotated[str | None, Option(help="Of projected coordinates, such as EPSG:32631.")]
Encoding = Annotated[str | None, Option(help="Of text that is not Unicode.")]


def job_of(
    districts: Annotated[str | None, Option(metavar="N")] = None,
    parameter: Annotated[
        list[str] | None,
        Option("--parameter", "-p", metavar="NAME=VALUE", help="Any parameter of a job."),
    ] = None,
    depot: Annotated[str | None, Option(metavar="LON,LAT;LON,LAT")] = None,
    streets: Streets = None,
    crs: Crs = None,
    columns: Annotated[list[str] | None, Option(metavar="longitude:X,latitude:Y")] = None,
    skip_invalid: Annotated[
        bool, Option("--skip-invalid", help="Drop and list bad customers.")
    ] = False,
    encoding: Encoding = None,
    date_order: Literal["day_first", "month_first"] | None = None,
    sheet: str | None = None,
    depot_rows: Annotated[str | None, Option(metavar="COLUMN:VALUE")] = None,
    units: Units = None,
    accept_suggestions: Annotated[
        bool, Option("--accept-suggestions", help="Read the file as would be suggested.")
    ] = False,
    join: Annotated[
        str | None, Option(metavar="SHEET", help="The sheet with the positions.")
    ] = None,
    addresses: Addresses = None,
) -> tuple[list[str], dict[str, Any]]:
    """The job's parameters as NAME=VALUE, and the options for reading its file."""
    reading = dict(locals(), columns=",".join(columns or ()) or None)
    del reading["districts"], reading["parameter"]
    return ([] if districts is None else [f"districts={districts}"]) + (parameter or []), reading


def with_job_flags(command: Command) -> Command:
    """Gives a command the flags of `job_of`. They arrive as its `**flags`."""
    own = signature(command)
    flags = [each for each in own.parameters.values() if each.kind != each.VAR_KEYWORD]
    flags += signature(job_of).parameters.values()
    command.__signature__ = own.replace(parameters=flags)  # type: ignore[attr-defined]
    command.__annotations__ = job_of.__annotations__ | command.__annotations__
    return command
