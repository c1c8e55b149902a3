"""Work of every kind is submitted while everything around it fails, several things at a time."""

import csv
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
from itertools import cycle
from typing import Any

import httpx
import orjson
import psycopg

from benchmarks.cases import Setup
from benchmarks.cluster import Cluster, running, support
from benchmarks.tables import Table
from solver.arrays import Json
from solver.generate.city import demo_city

_CUSTOMERS = 300
_JOB = {
    "instance": demo_city(_CUSTOMERS),
    "parameters": {"districts": 6, "time_limit_seconds": 0.6},
}
_DESIGN = {"model": "cost", "districts": 4, "time_limit_seconds": 1}  # of the mornings' plan
_MORNING = orjson.dumps({"time_limit_seconds": 0.4})
_DAYS, _ORDERS, _ADDRESSES, _ADDRESSES_A_SECOND = 3, 120, 40, 20
_PATHS = {
    "job": "/v1/jobs",
    "morning": "/v1/plans/city/mornings",
    "replay": "/v1/plans/city/replays",
    "geocoding": "/v1/geocodings",
}
_SUBMIT_SECONDS = 1.5
_STALL_SECONDS = 4
_SETTLING_SECONDS = 900  # for the backlog and the webhooks' pauses, once the faults are over
# Most are short. One in ten outlasts the timeouts, and a worker that long frozen is replaced.
_SHORT_SECONDS, _LONG_SECONDS, _LONG_SHARE = (0.2, 2), (5, 13), 0.1
_OPEN_WRITES = """SELECT count(*) FROM pg_stat_activity WHERE backend_xid IS NOT NULL
    AND state = 'idle in transaction' AND state_change < now() - interval '0.1 s'"""

_Accepted = dict[str, list[str]]  # the ids of each kind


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
    geocoder = support("geocoders").Scripted(_found)
    with receivers.Receiver() as receiver:
        settings = {"webhooks": f"local:{receiver.url}", "webhook_secret": receivers.SECRET}
        settings |= {"geocoder": "photon", "geocoder_url": geocoder.url}
        settings |= {"geocoder_rate": _ADDRESSES_A_SECOND, "stall_seconds": _STALL_SECONDS}
        with running(2, threads=1, **settings) as cluster:
            design = cluster.run({"instance": demo_city(_ORDERS), "parameters": _DESIGN})
            _answer(cluster, "POST", "/v1/plans?name=city", json={"job_id": design["id"]})
            earlier = set(_stored(cluster, "jobs"))
            faults, accepted = _under_faults(cluster, receiver, setup.faults)
            _settle(cluster, receiver)
            tables = _outcomes(cluster, accepted, earlier), _ends(cluster, receiver)
    geocoder.stop()
    made = Table(["fault", "times"])
    for name, count in faults.most_common():
        made.add(name, count)
    made.add(f"all, in {(time.monotonic() - began) / 60:.0f} minutes", faults.total())
    return [made, *tables]


def _under_faults(cluster: Cluster, receiver: Any, count: int) -> tuple[Counter[str], _Accepted]:
    """The faults that were made, and what was accepted meanwhile."""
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


def _submit_until(cluster: Cluster, over: threading.Event) -> _Accepted:
    """As a careful client would: with a key, and again until it has an answer."""
    accepted: _Accepted = {kind: [] for kind in _PATHS}
    for number, kind in enumerate(cycle(_PATHS)):
        if over.wait(_SUBMIT_SECONDS):
            break
        request = _request(kind, number) | {"headers": {"Idempotency-Key": str(number)}}
        accepted[kind].append(_answer(cluster, "POST", _PATHS[kind], **request).json()["id"])
    return accepted


def _request(kind: str, number: int) -> Json:
    if kind == "job":
        return {"json": _JOB}
    if kind == "geocoding":  # new addresses each time, so that the server is asked
        houses = range(number * _ADDRESSES, (number + 1) * _ADDRESSES)
        return {"content": "address\n" + "".join(f"{house} Far Lane\n" for house in houses)}
    days = _DAYS if kind == "replay" else 1
    orders = demo_city(days * _ORDERS, seed=number)
    for k, order in enumerate(orders["features"][-days * _ORDERS :]):
        order["properties"]["day"] = f"2026-03-0{2 + k % days}"
    return {"files": {"file": orjson.dumps(orders), "parameters": _MORNING}}


def _longitude(address: str) -> float:
    return int(address.split()[0]) / 10**5


def _found(address: str) -> Json:
    """What the geocoder answers."""
    house = {"street": "Far Lane", "housenumber": address.split(maxsplit=1)[0]}
    return support("geocoders").features(([_longitude(address), 1], house))


def _answer(cluster: Cluster, method: str, path: str, **request: Any) -> httpx.Response:
    """It waits out the faults, and a full queue. Any other error ends the soak."""
    deadline = time.monotonic() + _SETTLING_SECONDS
    while time.monotonic() < deadline:
        with suppress(httpx.TransportError):
            answer = cluster.client.request(method, path, **request)
            if answer.status_code not in (429, 503):
                return answer.raise_for_status()
        time.sleep(0.2)
    raise TimeoutError(f"{path} did not answer.")


def _stored(cluster: Cluster, kind: str) -> dict[str, Json]:
    found: dict[str, Json] = {}
    query = {"limit": 500}
    while True:
        page = _answer(cluster, "GET", f"/v1/{kind}", params=query).json()
        found |= {own["id"]: own for own in page["items"]}
        if page["next"] is None:
            return found
        query["cursor"] = page["next"]


def _settle(cluster: Cluster, receiver: Any) -> None:
    deadline = time.monotonic() + _SETTLING_SECONDS
    while time.monotonic() < deadline:
        is_told = _stored(cluster, "jobs").keys() <= receiver.jobs.keys()
        if is_told and all(own["finished_at"] for own in _stored(cluster, "geocodings").values()):
            return
        time.sleep(5)


def _outcomes(cluster: Cluster, accepted: _Accepted, earlier: set[str]) -> Table:
    """One that has succeeded with a part missing or wrong is lost."""
    jobs, studies = _stored(cluster, "jobs"), _stored(cluster, "studies")
    others = earlier | {row["job_id"] for own in studies.values() for row in own["rows"]}
    alone = {name: job for name, job in jobs.items() if name not in others}
    stored = {
        "job": {name: job for name, job in alone.items() if not job["parameters"]["plan"]},
        "morning": {name: job for name, job in alone.items() if job["parameters"]["plan"]},
        "replay": studies,
        "geocoding": _stored(cluster, "geocodings"),
    }
    table = Table(["kind", "accepted", "stored twice", "succeeded", "failed", "lost"])
    for kind, ids in accepted.items():
        found = [stored[kind][name] for name in ids if name in stored[kind]]
        good = sum(own["status"] == "succeeded" and _is_whole(cluster, kind, own) for own in found)
        failed = sum(own["status"] == "failed" for own in found)
        twice = len(stored[kind].keys() - set(ids))
        table.add(kind, len(ids), twice, good, failed, len(ids) - good - failed)
    return table


def _is_whole(cluster: Cluster, kind: str, found: Json) -> bool:
    if kind == "replay":
        return [row["status"] for row in found["rows"]] == ["succeeded"] * _DAYS
    link = found["links"]["customers" if kind == "geocoding" else "assignments"]
    rows = list(
        csv.DictReader(_answer(cluster, "GET", link).content.decode("utf-8-sig").splitlines())
    )
    if kind == "geocoding":
        placed = [row for row in rows if row["precision"] == "house"]
        right = sum(float(row["longitude"]) == _longitude(row["address"]) for row in placed)
        return right == _ADDRESSES
    return sum(bool(row["district"]) for row in rows) == (
        _ORDERS if kind == "morning" else _CUSTOMERS
    )


def _ends(cluster: Cluster, receiver: Any) -> Table:
    """Of all jobs, with the mornings and the days of replays."""
    jobs, heard = _stored(cluster, "jobs"), receiver.jobs
    logs = "".join(worker.output for worker in cluster.workers)
    finishes = Counter(re.findall(r"Finished (job_\w+)", logs))
    notices = defaultdict(set)
    for message_id, notice in receiver.taken:
        notices[notice["data"]["id"]].add(message_id)
    figures = {
        "jobs": len(jobs),
        "started again": sum(job["attempts"] > 1 for job in jobs.values()),
        "finished twice": sum(finishes[name] > 1 or len(notices[name]) > 1 for name in jobs),
        "geocodings started again": len(re.findall(r"Started geo_\w+, attempt 2\.", logs)),
        "webhooks refused": len(receiver.tries) - len(receiver.taken),
        "webhooks missing or wrong": sum(heard.get(name) != job for name, job in jobs.items()),
    }
    table = Table(list(figures))
    table.add(*figures.values())
    return table


def _duration(chance: random.Random) -> float:
    return chance.uniform(*(_LONG_SECONDS if chance.random() < _LONG_SHARE else _SHORT_SECONDS))
