"""The service under load."""

import selectors
import socket
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from datetime import datetime

import httpx
import numpy as np
import orjson

from benchmarks.cases import Setup
from benchmarks.cluster import SMALL_JOB, Cluster, running
from benchmarks.tables import Table
from benchmarks.ticking import ticking
from solver.arrays import Json
from solver.generate.city import demo_city

_CLIENTS, _POLL_SECONDS = 20, 0.2
_UPLOAD_CUSTOMERS = 400_000
_LOCATED_ROWS = 10_000
_CUSTOMERS_A_DISTRICT = 100
_LONG_JOB = {
    "instance": demo_city(5000),
    "parameters": {"districts": 80, "time_limit_seconds": 600},
}


def responsiveness(_: Setup) -> list[Table]:
    table = Table(
        [
            "mode",
            "slowest start, s",
            "p99 of polls, ms",
            "upload, MB",
            "slowest poll in it, s",
            "errors",
        ]
    )
    upload = orjson.dumps(demo_city(_UPLOAD_CUSTOMERS))
    for mode, workers in (("embedded", 0), ("Celery", 1)):
        with running(workers) as cluster:
            time.sleep(3)  # an embedded worker loads its other models when it is idle
            waits = [
                _seconds(cluster.run(SMALL_JOB), "created_at", "started_at") for _ in range(10)
            ]
            path = cluster.client.post("/v1/jobs", json=_LONG_JOB).headers["Location"]
            with _polling(cluster, path) as calm:
                time.sleep(8)
            with _polling(cluster, path) as busy:
                cluster.client.post("/v1/instances", content=upload).raise_for_status()
            errors = int(np.isinf(calm + busy).sum())
            table.add(
                mode,
                f"{max(waits):.2f}",
                f"{1000 * np.quantile(calm, 0.99):.0f}",
                f"{len(upload) / 1e6:.0f}",
                f"{max(busy):.2f}",
                errors,
            )
    return [table, _study_scaling()]


def polls(setup: Setup) -> list[Table]:
    """Polls of a running job, beside its event listeners and another job's workbook."""
    table = Table(["rows", "listeners", "download, s", "events", "polls", "p50, ms", "p99, ms"])
    with running(0) as cluster:
        client = cluster.client
        upload = client.post("/v1/instances", content=orjson.dumps(demo_city(setup.rows)))
        parameters = {"districts": setup.rows // _CUSTOMERS_A_DISTRICT, "time_limit_seconds": 10}
        large = cluster.run({"instance_id": upload.json()["id"], "parameters": parameters})
        path = client.post("/v1/jobs", json=_LONG_JOB).headers["Location"]
        for listeners, with_download in ((0, False), (setup.listeners, True)):
            with _listening(cluster, path, listeners) as events, _polling(cluster, path) as times:
                began = time.monotonic()
                if with_download:
                    client.get(large["links"]["assignments_xlsx"], timeout=900).raise_for_status()
                else:
                    time.sleep(10)
                seconds = time.monotonic() - began
            download = (f"{setup.rows:,}", f"{seconds:.0f}") if with_download else ("none", "")
            quantiles = (f"{1000 * each:.0f}" for each in np.quantile(times, [0.5, 0.99]))
            table.add(download[0], listeners, download[1], sum(events), len(times), *quantiles)
    return [table]


def locating(_: Setup) -> list[Table]:
    table = Table(["file", "rows", "outside", "median of five, s", "slowest, s"])
    points = demo_city(_LOCATED_ROWS, seed=1)
    points["features"] = points["features"][-_LOCATED_ROWS:]
    for feature in points["features"][::5]:  # a fifth lie outside
        feature["geometry"]["coordinates"][0] += 0.5
    rows = ([own["id"], *own["geometry"]["coordinates"]] for own in points["features"])
    text = "id,longitude,latitude\n" + "".join(f"{name},{lon},{lat}\n" for name, lon, lat in rows)
    with running(0) as cluster:
        parameters = {"districts": 40, "time_limit_seconds": 1}
        job = cluster.run({"instance": demo_city(3000), "parameters": parameters})
        cluster.client.post("/v1/plans?name=city", json={"job_id": job["id"]}).raise_for_status()
        for kind, body in (("CSV", text.encode()), ("GeoJSON", orjson.dumps(points))):
            answers = [cluster.client.post("/v1/plans/city/locate", content=body) for _ in range(5)]
            seconds = [answer.raise_for_status().elapsed.total_seconds() for answer in answers]
            outside = answers[0].text.count("false") / _LOCATED_ROWS
            figures = f"{outside:.0%}", f"{np.median(seconds):.2f}", f"{max(seconds):.2f}"
            table.add(kind, f"{_LOCATED_ROWS:,}", *figures)
    return [table]


@contextmanager
def _listening(cluster: Cluster, path: str, count: int) -> Iterator[list[int]]:
    """The numbers of events that arrive. Bare sockets, which take little from the pollers."""
    events: list[int] = []

    def read() -> None:
        events.extend(key.data.recv(2**16).count(b"data:") for key, _ in selector.select(0))

    with ExitStack() as stack, selectors.DefaultSelector() as selector:
        for _ in range(count):
            stream = stack.enter_context(socket.create_connection(("127.0.0.1", cluster.api.port)))
            stream.sendall(f"GET {path}/events HTTP/1.1\r\nHost: localhost\r\n\r\n".encode())
            if b" 200 " not in stream.recv(2**16):
                raise RuntimeError("A listener was refused.")
            selector.register(stream, selectors.EVENT_READ, stream)
        with ticking(0.1, read):
            yield events


@contextmanager
def _polling(cluster: Cluster, path: str) -> Iterator[list[float]]:
    """The seconds that each poll takes; infinite for an error."""
    times: list[float] = []
    over = threading.Event()

    def poll(number: int) -> None:
        over.wait(_POLL_SECONDS * number / _CLIENTS)
        while not over.wait(_POLL_SECONDS):
            began, fine = time.monotonic(), False
            with suppress(httpx.HTTPError):
                fine = cluster.client.get(path).is_success
            times.append(time.monotonic() - began if fine else np.inf)

    with ThreadPoolExecutor(_CLIENTS) as pool:
        polls = pool.map(poll, range(_CLIENTS))
        try:
            yield times
        finally:
            over.set()
        list(polls)


def _study_scaling() -> Table:
    seconds = []
    for workers in (1, 2):
        with running(workers, threads=1) as cluster:
            instance = cluster.client.post("/v1/instances", json=demo_city()).json()["id"]
            study = {
                "instance_id": instance,
                "parameters": {"districts": 14, "max_iterations": 100},
                "vary": {"seed": list(range(5))},
            }
            cluster.run(
                study | {"vary": {"seed": [5, 6]}}, "/v1/studies"
            )  # each worker's first job
            began = time.monotonic()
            assert cluster.run(study, "/v1/studies")["status"] == "succeeded"
            seconds.append(time.monotonic() - began)
    table = Table(["study", "one Celery worker, s", "two, s", "ratio"])
    table.add(
        "five jobs of fixed work",
        *(f"{each:.1f}" for each in seconds),
        f"{seconds[1] / seconds[0]:.2f}",
    )
    return table


def _seconds(job: Json, start: str, end: str) -> float:
    return (datetime.fromisoformat(job[end]) - datetime.fromisoformat(job[start])).total_seconds()
