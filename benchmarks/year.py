"""A city's year of orders, from its upload to the downloads of its cost plan, over HTTP."""

import csv
import gzip
import io
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
import psutil

from benchmarks.cases import Setup
from benchmarks.cluster import running
from benchmarks.tables import Table
from benchmarks.ticking import ticking
from solver.generate.city import city_positions
from solver.geography.projection import Frame

_ROWS, _DAYS, _ADDRESSES = 1_000_000, 240, 400_000
_REPEATS = 8  # of a month
_JOB = {"model": "cost", "districts": 60}
_DOWNLOADS = "districts.geojson", "assignments.csv"
_PATIENCE_SECONDS = 900
_SAMPLE_SECONDS = 0.1


def year_of_orders(setup: Setup) -> list[Table]:
    months = sorted(setup.folder.glob("*.csv.gz")) if setup.folder else []
    files = {"generated": _generated()}
    files |= {f"{path.name.split('.')[0]} x {_REPEATS}": _repeated(path) for path in months}
    table = Table(
        ["orders", "rows", "stops", "upload, s", "job, s", "downloads, s", "peak MB", "feasible"]
    )
    for name, content in files.items():
        table.add(name, *_measured(content, setup.seconds or 180, setup.out / f"{name}.geojson"))
    return [table]


def _measured(content: bytes, seconds: float, drawing: Path) -> list[str]:
    with running(0) as cluster, _memory(cluster.api.popen.pid) as megabytes:
        client, began = cluster.client, time.monotonic()
        answer = client.post("/v1/instances", content=content, timeout=_PATIENCE_SECONDS)
        instance, uploaded = answer.raise_for_status().json(), time.monotonic()
        parameters = _JOB | {"time_limit_seconds": seconds}
        job = cluster.run({"instance_id": instance["id"], "parameters": parameters})
        solved, path = time.monotonic(), f"/v1/jobs/{job['id']}"
        districts, _ = (
            client.get(f"{path}/{name}", timeout=_PATIENCE_SECONDS).raise_for_status().content
            for name in _DOWNLOADS
        )
        steps = np.diff([began, uploaded, solved, time.monotonic()])
        result = client.get(f"{path}/result").raise_for_status().json()
    drawing.write_bytes(districts)
    return [
        f"{instance['customers']:,}",
        f"{instance['stops']:,}",
        *(f"{step:.1f}" for step in steps),
        f"{max(megabytes):,.0f}",
        "yes" if result["feasible"] else "no",
    ]


@contextmanager
def _memory(pid: int) -> Iterator[list[float]]:
    """Samples of the resident MB of a process and all its descendants together."""
    samples: list[float] = []
    root = psutil.Process(pid)

    def sample() -> None:
        with suppress(psutil.NoSuchProcess):
            processes = [root, *root.children(recursive=True)]
            samples.append(sum(process.memory_info().rss for process in processes) / 1e6)

    with ticking(_SAMPLE_SECONDS, sample):
        yield samples


def _generated() -> bytes:
    """Unlike a repeated month, it has many addresses that order only once or twice."""
    random = np.random.default_rng(0)
    addresses = Frame(lon=-43.3, lat=-22.9).from_chart(city_positions(_ADDRESSES, 14, random))
    places = addresses[random.integers(_ADDRESSES, size=_ROWS)].tolist()
    days = np.sort(random.integers(_DAYS, size=_ROWS)).tolist()
    lines = ["id,longitude,latitude,day,role", "depot,-43.28,-22.92,,depot"]
    for k, ((lon, lat), day) in enumerate(zip(places, days, strict=True)):
        lines.append(f"c{k},{lon:.6f},{lat:.6f},d{day:03},")
    return "\n".join(lines).encode()


def _repeated(path: Path) -> bytes:
    """A month's CSV several times over, each time with its own ids and days."""
    with gzip.open(path, "rt", newline="") as file:
        rows = list(csv.DictReader(file))
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]))
    writer.writeheader()
    writer.writerows(row for row in rows if not row["day"])  # the depots
    for month in range(1, _REPEATS + 1):
        writer.writerows(
            row | {"id": f"{month}-{row['id']}", "day": f"m{month}{row['day']}"}
            for row in rows
            if row["day"]
        )
    return text.getvalue().encode()
