"""The service under load and under faults, with real Postgres, Redis and Celery.

These suites borrow the tests' throwaway servers, so they need the `test` extra too.
"""

import random
import re
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from datetime import datetime
from importlib import import_module
from typing import Any

import httpx
import numpy as np
import orjson

from benchmarks.cases import Setup
from benchmarks.tables import Table
from solver.arrays import Json
from solver.generate.city import demo_city

_SOAK_JOBS = 200
_SOAK_SECONDS = 600
_CLIENTS, _POLL_SECONDS = 20, 0.2
_UPLOAD_CUSTOMERS = 400_000
_SMALL = {"instance": demo_city(40), "parameters": {"districts": 3, "time_limit_seconds": 0.25}}


class _Cluster:
    def __init__(self, stack: ExitStack, celery_workers: int, **settings: object) -> None:
        servers: Any = import_module("tests.support.servers")
        settings["data_dir"] = stack.enter_context(tempfile.TemporaryDirectory())
        if celery_workers:
            self.postgres, self.redis = servers.Postgres(), servers.Redis()
            stack.callback(self.postgres.remove)
            stack.callback(self.redis.stop)
            settings |= {"database_url": self.postgres.new_database(), "broker_url": self.redis.url}
        self.api = servers.Service(**settings)
        stack.callback(self.api.stop)
        command, env = [servers.DISTRICTER, "worker"], servers.environment(**settings)
        self.workers = [servers.Process(command, env=env) for _ in range(celery_workers)]
        for worker in self.workers:
            stack.callback(worker.stop)
            worker.wait_for(lambda worker=worker: "ready." in worker.output)
        self.client: httpx.Client = self.api.client
        self.run(_SMALL)

    def run(self, body: Json, path: str = "/v1/jobs") -> Json:
        return self.client.post(path, json=body, params={"wait": 180}).json()


@contextmanager
def _cluster(celery_workers: int, **settings: object) -> Iterator[_Cluster]:
    with ExitStack() as stack:
        yield _Cluster(stack, celery_workers, **settings)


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
        with _cluster(workers) as cluster:
            time.sleep(3)  # an embedded worker loads its other models when it is idle
            waits = [_seconds(cluster.run(_SMALL), "created_at", "started_at") for _ in range(10)]
            long = {
                "instance": demo_city(5000),
                "parameters": {"districts": 80, "time_limit_seconds": 600},
            }
            path = cluster.client.post("/v1/jobs", json=long).headers["Location"]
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


def soak(_: Setup) -> list[Table]:
    """Submits jobs while workers are killed, and Redis, Postgres and the API restarted."""
    with _cluster(2, threads=1, stall_seconds=4) as cluster, ThreadPoolExecutor(1) as pool:
        submitting, began = pool.submit(_submit_all, cluster), time.monotonic()
        faults, logs, chance = Counter[str](), [], random.Random(0)
        victims = {
            "worker": cluster.workers,
            "Redis": [cluster.redis],
            "Postgres": [cluster.postgres],
            "API": [cluster.api],
        }
        while not submitting.done():
            for name, group in victims.items():
                time.sleep(chance.uniform(0.5, 2))
                victim = chance.choice(group)
                (victim.kill if name in ("worker", "API") else victim.stop)()
                logs += [victim.output] if name == "worker" else []
                victim.start()
                faults[name] += 1
        paths = submitting.result()
        jobs = [
            cluster.client.get(
                path, params={"wait": max(began + _SOAK_SECONDS - time.monotonic(), 0)}
            ).json()
            for path in paths
        ]
        stored = len(cluster.client.get("/v1/jobs?limit=500").json()["items"]) - 1
        endings = Counter(
            re.findall(
                r"Finished (job_\w+)", "".join(logs + [each.output for each in cluster.workers])
            )
        )
    table = Table(["faults", "submitted", "stored", "succeeded", "started again", "finished twice"])
    table.add(
        ", ".join(f"{name} {count}" for name, count in faults.items()),
        len(paths),
        stored,
        sum(job["status"] == "succeeded" for job in jobs),
        sum(job["attempts"] > 1 for job in jobs),
        sum(count > 1 for count in endings.values()),
    )
    return [table]


def _submit_all(cluster: _Cluster) -> list[str]:
    """As a careful client would: with a key, and again until it has an answer."""
    paths: list[str] = []
    deadline = time.monotonic() + _SOAK_SECONDS
    while len(paths) < _SOAK_JOBS and time.monotonic() < deadline:
        with suppress(httpx.HTTPError):
            answer = cluster.client.post(
                "/v1/jobs", json=_SMALL, headers={"Idempotency-Key": str(len(paths))}
            )
            paths.append(answer.raise_for_status().headers["Location"])
        time.sleep(0.15)
    return paths


@contextmanager
def _polling(cluster: _Cluster, path: str) -> Iterator[list[float]]:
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
        with _cluster(workers, threads=1) as cluster:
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
