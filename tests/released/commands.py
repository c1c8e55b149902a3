"""Runs of the `districter` command, with what each left behind."""

import contextlib
import json
import tempfile
from pathlib import Path

from tests.released import inputs
from tests.released.contents import losses, parsed
from tests.released.exchanges import packed, unpacked
from tests.support.commands import run_here
from tests.support.towns import street

_SCORE = "-p method=evaluate --parameter current_plan=van -p max_iterations=5 --out plan"
_FAMILIES = ("symmetric", "semi-symmetric", "asymmetric", "urban", "city")


def record():
    runs = []
    for line, contents in _lines():
        files = {name: packed(data) for name, data in contents.items()}
        runs.append({"line": line, "files": files, "outcome": _run(line, files)})
    return runs


def replay(runs):
    """Runs each line again. A line for all that its outcome has lost."""
    found = []
    for run in runs:
        now = _run(run["line"], run["files"])
        found += losses(_read(run["outcome"]), _read(now), f"districter {run['line']}: ")
    return found


def _lines():
    """Each command line, with the files that it reads."""
    town = {"town": inputs.as_file(street())}
    yield "solve town --districts 2 -p max_imbalance=null -p max_iterations=5 --out plan", town
    yield f"solve town --streets map.osm {_SCORE}", town | {"map.osm": inputs.street_extract()}
    for option, (data, value) in inputs.files_with_options().items():
        flag = "--" + option.replace("_", "-")
        if value != "true":
            flag += f" {value}"
        yield f"solve table {flag} {_SCORE}", {"table": data}
    yield f"solve table {_SCORE}", {"table": inputs.BAD_ROW}
    yield "solve town --districts 0 --out plan", town
    yield "solve missing --districts 2 --out plan", {}
    for family in _FAMILIES:
        yield f"generate {family} --customers 60 --districts 3 --capacity tight --seed 1", {}
    yield "generate city --customers 30 --out city.geojson", {}
    yield "migrate", {}
    yield "worker", {}  # with no broker


def _run(line, files):
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for name, data in files.items():
            Path(name).write_bytes(unpacked(data))
        done = run_here(line, folder, data_dir="data", threads=1)
        written = {
            path.as_posix(): packed(path.read_bytes()) if _is_read(path) else None
            for path in sorted(Path().rglob("*.*"))
            if path.name not in files and not path.name.endswith(("-wal", "-shm"))
        }
    if line.startswith("generate") and "--out" not in line:
        written["standard output"] = packed(done.stdout.encode())
    return {"status": done.returncode, "written": written}


def _is_read(path):
    return path.name in ("assignments.csv", "result.json", "city.geojson")


def _read(outcome):
    """Only what no better search or generator would change."""
    files = dict.fromkeys(outcome["written"])
    for name, data in outcome["written"].items():
        if name.endswith("assignments.csv"):
            files[name] = parsed("text/csv", unpacked(data))
        elif name.endswith("result.json"):
            files[name] = plain_figures(json.loads(unpacked(data)))
        elif name in ("city.geojson", "standard output"):
            features = json.loads(unpacked(data))["features"]
            files[name] = sum("role" not in each["properties"] for each in features)
    return {"status": outcome["status"], "written": files}


def plain_figures(result):
    """The figures of districts that follow from the plan and the travel times alone."""
    names = ("customers", "deliveries", "workload_minutes", "diameter_minutes")
    return [
        {"district": row["district"]} | {name: round(row[name], 2) for name in names if name in row}
        for row in result["districts"]
    ]
