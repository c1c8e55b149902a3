"""Jobs are submitted while everything around them fails, several things at a time."""

import os
import random
import re
import signal
import threading
import time
from collections import Counter, defaultdict
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any

import httpx
import psycopg

from benchmarks.cases import Setup
from benchmarks.cluster import Cluster, running, support
from benchmarks.tables import Table
from solver.arrays import Json
from solver.generate.city import demo_city

_JOB = {"instance": demo_city(300), "parameters": {"districts": 6, "time_limit_seconds": 0.6}}
_SUBMIT_SECONDS = 1.5
_STALL_SECONDS = 4
_SETTLING_SECONDS = 900  # for the backlog and the webhooks' pauses, once the faults are over
# Most are short. One in ten outlasts the timeouts, and a worker that long frozen is replaced.
_SHORT_SECONDS, _LONG_SECONDS, _LONG_SHARE = (0.2, 2), (5, 13), 0.1
_OPEN_WRITES = """SELECT count(*) FROM pg_stat_activity WHERE backend_xid IS NOT NULL
    AND state = 'idle in transaction' AND state_change < now() - interval '0.1 s'"""


class _Faults:
    """Each makes one fault, ends it, and returns its name."""

    def __init__(self, cluster: Cluster, receiver: Any) -> None:
        self._cluster = cluster
        self._receiver = receiver
        self._tools = support("faults")

    def kill_worker(self, chance: random.Random) -> str | None:
        pids = self._worker(chance)
        self._tools.send(pids, signal.SIGKILL)
        return "worker killed" if pids else None

    def freeze_worker(self, chance: random.Random) -> str | None:
        url, pids = self._cluster.database_url, self._worker(chance)
        try:
            self._tools.freeze_in_postgres_write(url, pids, seconds=0.4)
            time.sleep(0.2)
            with psycopg.connect(url) as connection:
                in_write = connection.execute(_OPEN_WRITES).fetchone() != (0,)
            time.sleep(_duration(chance))
        except psycopg.OperationalError:  # Postgres is being restarted
            return None
        finally:
            self._tools.send(pids, signal.SIGCONT)
        if not pids:
            return None
        return "worker frozen inside a write" if in_write else "worker frozen"

    def fail_postgres(self, chance: random.Random) -> str:
        postgres = self._cluster.postgres
        if chance.random() < 1 / 3:
            postgres.stop()
            postgres.start()
            return "Postgres restarted"
        with self._tools.silenced(postgres):
            time.sleep(_duration(chance))
        return "Postgres silent"

    def empty_redis(self, _: random.Random) -> str:
        self._cluster.redis.stop()
        self._cluster.redis.start()
        return "Redis emptied"

    def kill_api(self, _: random.Random) -> str:
        self._cluster.api.kill()
        while True:
            with suppress(AssertionError):  # it does not start while Postgres is away
                self._cluster.api.start()
                return "API killed"

    def fail_receiver(self, chance: random.Random) -> str:
        usual = self._receiver.answer
        self._receiver.answer = chance.choice([lambda: 500, lambda: None, lambda: time.sleep(16)])
        time.sleep(chance.uniform(*_SHORT_SECONDS))
        self._receiver.answer = usual
        return "receiver failing"

    def _worker(self, chance: random.Random) -> list[int]:
        return self._tools.children(chance.choice(self._cluster.workers).popen.pid)


def soak(setup: Setup) -> list[Table]:
    receivers, began = support("receivers"), time.monotonic()
    os.environ["no_proxy"] = "127.0.0.1"
    with receivers.Receiver() as receiver:
        webhooks = {"webhooks": f"local:{receiver.url}", "webhook_secret": receivers.SECRET}
        with running(2, threads=1, stall_seconds=_STALL_SECONDS, **webhooks) as cluster:
            faults, accepted = _under_faults(cluster, receiver, setup.faults)
            deadline = time.monotonic() + _SETTLING_SECONDS
            while (jobs := _stored_jobs(cluster)).keys() - receiver.jobs.keys():
                if time.monotonic() > deadline:
                    break
                time.sleep(5)
            jobs = _stored_jobs(cluster)
            logs = "".join(worker.output for worker in cluster.workers)
    made = Table(["fault", "times"])
    for name, count in faults.most_common():
        made.add(name, count)
    made.add(f"all, in {(time.monotonic() - began) / 60:.0f} minutes", faults.total())
    return [made, _outcomes(accepted, jobs, receiver, logs)]


def _under_faults(cluster: Cluster, receiver: Any, count: int) -> tuple[Counter[str], list[str]]:
    """The faults that were made, and the ids of the jobs that were accepted meanwhile."""
    faults, made, over = _Faults(cluster, receiver), list[str](), threading.Event()
    mean_pause_seconds = {
        faults.kill_worker: 20,
        faults.freeze_worker: 3,
        faults.fail_postgres: 5,
        faults.empty_redis: 4,
        faults.kill_api: 30,
        faults.fail_receiver: 2,
    }

    def repeat(fault: Callable[[random.Random], str | None], pause_seconds: float) -> None:
        chance = random.Random(fault.__name__)
        try:
            while not over.wait(chance.uniform(0, 2 * pause_seconds)) and len(made) < count:
                made.extend(filter(None, [fault(chance)]))
        finally:
            over.set()

    with ThreadPoolExecutor(len(mean_pause_seconds)) as pool:
        lanes = pool.map(repeat, mean_pause_seconds, mean_pause_seconds.values())
        accepted = _submit_until(cluster, over)
        list(lanes)
    return Counter(made), accepted


def _submit_until(cluster: Cluster, over: threading.Event) -> list[str]:
    """As a careful client would: with a key, and again until it has an answer."""
    accepted: list[str] = []
    while not over.wait(_SUBMIT_SECONDS):
        headers = {"Idempotency-Key": str(len(accepted))}
        deadline = time.monotonic() + _SETTLING_SECONDS
        while time.monotonic() < deadline:
            with suppress(httpx.HTTPError):
                answer = cluster.client.post("/v1/jobs", json=_JOB, headers=headers)
                accepted.append(answer.raise_for_status().json()["id"])
                break
            time.sleep(0.2)
    return accepted


def _stored_jobs(cluster: Cluster) -> dict[str, Json]:
    jobs: dict[str, Json] = {}
    query = {"limit": 500}
    while True:
        answer = cluster.client.get("/v1/jobs", params=query)
        if answer.status_code == httpx.codes.SERVICE_UNAVAILABLE:  # the last fault was just now
            time.sleep(1)
            continue
        page = answer.json()
        jobs |= {job["id"]: job for job in page["items"]}
        if page["next"] is None:
            return jobs
        query["cursor"] = page["next"]


def _outcomes(accepted: list[str], jobs: dict[str, Json], receiver: Any, logs: str) -> Table:
    statuses = Counter(jobs[name]["status"] if name in jobs else None for name in accepted)
    finishes = Counter(re.findall(r"Finished (job_\w+)", logs))
    notices = defaultdict(set)
    for message_id, notice in receiver.taken:
        notices[notice["data"]["id"]].add(message_id)
    heard = receiver.jobs
    figures = {
        "accepted": len(accepted),
        "stored twice": len(jobs.keys() - set(accepted)) - 1,  # the cluster's own first job
        "succeeded": statuses["succeeded"],
        "failed": statuses["failed"],
        "lost": len(accepted) - statuses["succeeded"] - statuses["failed"],
        "started again": sum(job["attempts"] > 1 for job in jobs.values()),
        "finished twice": sum(finishes[name] > 1 or len(notices[name]) > 1 for name in jobs),
        "webhooks refused": len(receiver.tries) - len(receiver.taken),
        "webhooks missing or wrong": sum(heard.get(name) != job for name, job in jobs.items()),
    }
    table = Table(list(figures))
    table.add(*figures.values())
    return table


def _duration(chance: random.Random) -> float:
    return chance.uniform(*(_LONG_SECONDS if chance.random() < _LONG_SHARE else _SHORT_SECONDS))
