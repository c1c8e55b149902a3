"""How long `districter solve` takes to give its first plan, with nothing compiled."""

import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import orjson

from benchmarks.cases import Setup
from benchmarks.tables import Table
from solver.generate.city import demo_city


def first_plan(_: Setup) -> list[Table]:
    table = Table(["start", "s", "processor, s"])
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "city.geojson").write_bytes(orjson.dumps(demo_city(120)))
        for name in ("empty cache", "second"):
            table.add(name, *(f"{seconds:.1f}" for seconds in _solve_in(Path(folder))))
    return [table]


def _solve_in(folder: Path) -> tuple[float, float]:
    """The seconds on the clock, and those of all the processes."""
    program = Path(sys.executable).with_name("districter")
    command = [str(program), "solve", "city.geojson", "--districts", "3", "--out", "plan"]
    command += ["-p", "max_iterations=1"]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "kernels")}
    began, used = time.monotonic(), _children_seconds()
    subprocess.run(command, cwd=folder, env=environment, capture_output=True, check=True)
    return time.monotonic() - began, _children_seconds() - used


def _children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
