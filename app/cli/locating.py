"""`districter locate`."""

from dataclasses import replace
from pathlib import Path

from app.cli.terminal import console, write_out
from solver import Plan
from solver.planning.locating import locate_file
from solver.reading.options import Options
from solver.reading.zones import read_plan
from solver.writing.downloads import GEOJSON
from solver.writing.located import CSV, located_file
from solver.writing.stored import load_plan

PLAN_FILE = "plan.zip"  # in the folder of a morning, or of recurring rounds
_MEDIA_TYPES = {".csv": CSV, ".geojson": GEOJSON, ".json": GEOJSON}


def read_plan_file(path: Path, column: str | None) -> Plan:
    """`path` is a file of polygons, or the folder that `solve` wrote."""
    polygons = path / "districts.geojson" if path.is_dir() else path
    plan, warnings = read_plan(polygons.read_bytes(), Options(), column)
    if (path / PLAN_FILE).is_file() and (
        whole := load_plan((path / PLAN_FILE).read_bytes())
    ).rounds:
        plan = replace(plan, orders=whole.orders, rounds=whole.rounds)
    for warning in warnings:
        console(stderr=True).print(f"Warning: {warning.message}", style="yellow")
    return plan


def write_located(plan: Plan, file: Path, out: Path | None, options: Options) -> None:
    media_type = _MEDIA_TYPES.get(out.suffix.lower()) if out else None
    located = locate_file(plan, file.read_bytes(), options)
    data, _ = located_file(located, media_type)
    write_out(data, out)
    inside = [own["inside"] for own in located.added]
    console(stderr=True).print(
        f"{inside.count(True):,} are inside a district, {inside.count(False):,} got the nearest, "
        f"and {inside.count(None):,} were skipped."
    )
