"""How reading, storing and loading an instance grow with its rows."""

import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

import numpy as np

import solver
from benchmarks.cases import Setup
from benchmarks.isolation import isolated, peak_mb, reset_peak
from benchmarks.tables import Table
from solver.writing.downloads import DOWNLOADS
from solver.writing.stored import dump_instance, load_instance

T = TypeVar("T")

_ROWS = (50_000, 500_000, 1_000_000, 2_000_000)
_OWN_NAMES = (3_000, 30_000)


def large_files(_: Setup) -> list[Table]:
    """Times are of the processor. Memory is the peak above that before the file was read."""
    growth = Table(
        ["rows", "file MB", "read s", "read MB", "store s", "load s", "one over the limit s"]
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "orders.csv")
        for rows in _ROWS:
            _write_orders(path, rows)
            megabytes = f"{path.stat().st_size / 1e6:.0f}"
            growth.add(f"{rows:,}", megabytes, *isolated(_read_and_store, path, rows))
    names = Table(["customers, each with its own property", "read s", "CSV s", "XLSX s"])
    for customers in _OWN_NAMES:
        names.add(f"{customers:,}", *isolated(_own_names, customers))
    return [growth, names]


def _write_orders(path: Path, rows: int) -> None:
    """A year of orders, each with its own id, place and timestamp."""
    random = np.random.default_rng(0)
    lonlat = random.normal((-43.3, -22.9), 0.08, (rows, 2)).tolist()
    moments = np.datetime64("2026-01-01") + random.integers(0, 365 * 86_400, rows).astype("m8[s]")
    counts = random.integers(1, 9, rows).tolist()
    with path.open("w") as file:
        file.write("id,lon,lat,day,deliveries,kg,van\n")
        for k, moment in enumerate(moments.astype(str).tolist()):
            place = f"{lonlat[k][0]:.6f},{lonlat[k][1]:.6f}"
            file.write(f"R{k:08},{place},{moment},{counts[k]},{k % 997 / 10},v{k % 80}\n")


def _read_and_store(path: Path, rows: int) -> list[str]:
    reset_peak()
    before = peak_mb()
    instance, reading = _timed(lambda: solver.read_instance(path))
    memory = peak_mb() - before
    data, storing = _timed(lambda: dump_instance(instance))
    _, loading = _timed(lambda: load_instance(data))
    start = time.process_time()
    with suppress(solver.InputError):
        solver.read_instance(path, max_customers=rows - 1)
        raise AssertionError("The file was not refused.")
    return [reading, f"{memory:.0f}", storing, loading, f"{time.process_time() - start:.2f}"]


def _own_names(customers: int) -> list[str]:
    places = np.random.default_rng(0).normal((-43.3, -22.9), 0.05, (customers, 2)).tolist()
    features = [
        {"geometry": {"type": "Point", "coordinates": place}, "properties": {f"note {k}": k}}
        for k, place in enumerate(places)
    ]
    instance, reading = _timed(lambda: solver.read_instance({"features": features}))
    parameters = solver.BalancedParameters(districts=10, time_limit_seconds=2)
    solution = solver.solve(instance, parameters)
    _, as_csv = _timed(lambda: DOWNLOADS["assignments.csv"].write(instance, solution))
    _, as_xlsx = _timed(lambda: DOWNLOADS["assignments.xlsx"].write(instance, solution))
    return [reading, as_csv, as_xlsx]


def _timed(work: Callable[[], T]) -> tuple[T, str]:
    start = time.process_time()
    return work(), f"{time.process_time() - start:.2f}"
