"""The service as real processes: embedded on SQLite, and with Postgres, Redis and Celery."""

import json
import os
import re
import resource
import signal
from contextlib import ExitStack
from pathlib import Path

import pytest

from app.broker import Broker
from app.cli.workers import Workers
from app.settings import Settings
from solver.generate.city import demo_city
from tests.support.faults import (
    children,
    freeze_in_postgres_write,
    freeze_in_sqlite_write,
    send,
    state,
)
from tests.support.servers import DISTRICTER, Process, Redis, Service, environment, eventually
from tests.support.towns import street

CITY = demo_city(3000)
ENDLESS = {"districts": 40, "time_limit_seconds": 3600}
QUICK = {"districts": 2, "max_iterations": 3}


def has_plan(job):
    return job["status"] == "running" and job["metrics"] and job["progress"]["best_objective"]


@pytest.fixture(autouse=True, scope="module")
def without_fork(tmp_path_factory):
    """Every process that these tests start spawns its children, and lacks what Windows does."""
    folder = tmp_path_factory.mktemp("site")
    (folder / "sitecustomize.py").write_text(
        "import multiprocessing, os, billiard\n"
        "multiprocessing.set_start_method('spawn')\n"
        "billiard.set_start_method('spawn')\n"
        "del os.fork, os.setpriority, os.sched_getaffinity\n"
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYTHONPATH", str(folder), prepend=os.pathsep)
        yield


# The tests that share these leave them running, and with no job.
@pytest.fixture(scope="module")
def celery(postgres):
    with ExitStack() as running:
        redis = Redis()
        running.callback(redis.stop)
        settings = {"database_url": postgres.new_database(), "broker_url": redis.url}
        settings |= {"stall_seconds": 3, "threads": 1}
        service = running.enter_context(Service(**settings))
        worker = Process([DISTRICTER, "worker"], env=environment(**settings))
        yield service, running.enter_context(worker), redis


@pytest.fixture(scope="module")
def embedded(tmp_path_factory):
    with Service(data_dir=tmp_path_factory.mktemp("data"), stall_seconds=3, threads=1) as service:
        yield service, service


@pytest.fixture(params=["embedded", "celery"])
def setup(request):
    """The API's process, and the one that holds the workers."""
    processes = request.getfixturevalue(request.param)[:2]
    yield processes
    print(*(process.output for process in processes))


def test_a_short_job_passes_long_ones_which_keep_their_turn(setup):
    client = setup[0].client
    running = client.submit(CITY, **ENDLESS)
    client.until(running, has_plan)
    waiting = client.submit(street(), **QUICK, time_limit_seconds=60)
    morning = {"model": "cost", "current_plan": "van", "contiguous": False, "max_iterations": 2}
    for parameters in (morning | {"time_limit_seconds": 30}, QUICK | {"time_limit_seconds": 5}):
        assert client.finish(client.submit(street(), **parameters))["status"] == "succeeded"
    states = [client.get(path).json() for path in (running, waiting)]
    assert [(job["status"], job["attempts"]) for job in states] == [("running", 1), ("queued", 0)]
    client.post(f"{running}/cancel")
    assert client.finish(waiting)["status"] == "succeeded"


def test_a_running_job_shows_its_plan_survives_restarts_and_can_be_cancelled(setup):
    service, workers = setup
    client = service.client
    done = client.submit(street(), **QUICK)
    with client.stream("GET", f"{done}/events") as events:
        seen = [json.loads(line[5:]) for line in events.iter_lines() if line.startswith("data:")]
    assert seen[-1]["status"] == "succeeded"
    before = client.get(f"{done}/districts.geojson").content

    path = client.submit(CITY, **ENDLESS)
    client.until(path, has_plan)
    assert client.get(f"{path}/result").json()["final"] is False
    assert client.get(path, params={"wait": 0.2}).json()["status"] == "running"

    workers.stop()  # hands the job back
    workers.start()
    client.until(path, lambda job: job["attempts"] == 2 and has_plan(job))
    send(children(workers.popen.pid), signal.SIGKILL)
    workers.kill()
    workers.start()
    client.until(path, lambda job: job["attempts"] == 3 and has_plan(job))

    client.post(f"{path}/cancel")
    assert client.finish(path)["status"] == "cancelled"
    result = client.get(f"{path}/result").json()
    assert (result["final"], result["stopped_by"], len(result["districts"])) == (
        True,
        "cancelled",
        40,
    )
    assert client.get(f"{done}/districts.geojson").content == before


def test_jobs_outlast_redis_the_api_and_postgres_going_away(celery, postgres):
    service, _, redis = celery
    client = service.client
    assert client.finish(client.submit(street(), **QUICK))["status"] == "succeeded"
    redis.stop()
    assert client.get("/readyz").status_code == 503
    waiting = client.submit(street(), **QUICK)
    redis.start()
    assert client.finish(waiting)["status"] == "succeeded"
    Broker(redis.url).send(waiting.rpartition("/")[2])  # its message, a second time

    running = client.submit(CITY, **ENDLESS)
    client.until(running, has_plan)
    assert client.get(waiting).json()["attempts"] == 1
    behind = client.submit(street(), **QUICK)
    service.kill()
    service.start()
    postgres.stop()
    try:
        answer = client.get(running)
        assert (answer.status_code, answer.headers["Retry-After"]) == (503, "5")
        redis.stop()  # and with it the message of the job behind
        redis.start()
    finally:
        postgres.start()
    assert client.delete(running).status_code == 204
    job = client.finish(behind)
    assert (job["status"], job["attempts"]) == ("succeeded", 1)


def test_the_demo_is_solved_once_and_printed_at_every_start(tmp_path, started):
    service = started(Service("--demo", data_dir=tmp_path, threads=1))
    addresses = []
    for again in (False, True):
        if again:
            service.stop()
            service.start()
        addresses.append(eventually(lambda: re.search(r"http\S+#job=\w+", service.output))[0])
        job = service.client.get(addresses[-1].replace("#job=", "v1/jobs/")).json()
        assert job["feasible"]
        assert re.search(rf"^ +{job['metrics']['districts']} +\d+", service.output, re.MULTILINE)
    assert addresses[0] == addresses[1]


def embedded_worker(service):
    """The pid of the service's one child."""
    [pid] = eventually(lambda: children(service.popen.pid))
    return pid


def test_a_worker_frozen_inside_a_sqlite_write_is_replaced(tmp_path, started):
    service = started(Service(data_dir=tmp_path, stall_seconds=2, threads=1))
    client = service.client
    path = client.submit(CITY, **ENDLESS)
    client.until(path, has_plan)
    pid = embedded_worker(service)
    try:
        freeze_in_sqlite_write(tmp_path / "districter.sqlite3", pid)
        eventually(lambda: state(pid) is None)
    finally:
        send([pid], signal.SIGCONT)
    client.until(path, lambda job: job["attempts"] >= 2)
    client.post(f"{path}/cancel")
    assert client.finish(client.submit(street(), **QUICK))["status"] == "succeeded"


def test_a_worker_frozen_inside_a_postgres_write_holds_up_nobody(postgres, redis, started):
    url = postgres.new_database()
    settings = {"database_url": url, "broker_url": redis.url, "threads": 1}
    client = started(Service(stall_seconds=3, **settings)).client
    # They are not replaced, so that the frozen one can wake up.
    env = environment(stall_seconds=3600, **settings)
    first = started(Process([DISTRICTER, "worker"], env=env))
    path = client.submit(CITY, **ENDLESS)
    client.until(path, has_plan)
    started(Process([DISTRICTER, "worker"], env=env))
    frozen = children(first.popen.pid)
    try:
        assert freeze_in_postgres_write(url, frozen)
        eventually(lambda: client.post(f"{path}/cancel").status_code == 200)
        assert client.finish(client.submit(street(), **QUICK))["status"] == "succeeded"
        ended = client.finish(path), client.get(f"{path}/result").json()
    finally:
        send(frozen, signal.SIGCONT)
    eventually(lambda: "Left job_" in first.output)
    assert ended[0]["status"] == "cancelled"
    assert (client.get(path).json(), client.get(f"{path}/result").json()) == ended


def test_a_worker_that_cannot_start_is_tried_less_and_less_often(caplog):
    with Workers("no_such_module", 1, Settings()):
        eventually(lambda: len(caplog.records) >= 2)
    assert [record.args[1] for record in caplog.records[:2]] == [1, 2]


def test_a_job_that_runs_out_of_memory_fails_and_the_next_one_runs(tmp_path, started):
    service = started(Service(data_dir=tmp_path, threads=1, log_format="json"))
    client = service.client
    for model in ({"model": "tour"}, QUICK, QUICK | {"model": "on_time", "deadline_minutes": 9}):
        client.finish(client.submit(street(), **model))
    pid = embedded_worker(service)
    used = int(Path(f"/proc/{pid}/status").read_text().split("VmData:")[1].split()[0]) * 1024
    resource.prlimit(pid, resource.RLIMIT_DATA, (used + 100 * 2**20,) * 2)
    chain = demo_city(4900) | {"edges": [[f"c{k}", f"c{k + 1}", 1] for k in range(1, 4900)]}
    job = client.finish(client.submit(chain, **QUICK))
    assert (job["status"], job["error"]["code"]) == ("failed", "out_of_memory")

    body = {"instance": street(), "parameters": QUICK}
    job = client.post("/v1/jobs?wait=180", json=body, headers={"X-Request-Id": "trace-7"}).json()
    assert job["status"] == "succeeded"
    lines = [json.loads(line) for line in service.output.splitlines()]
    own = [line for line in lines if line.get("job_id") == job["id"]]
    assert [line.get("request_id") for line in own if line["message"].startswith("Queued")] == [
        "trace-7"
    ]
    assert any(line["message"].startswith("Started") for line in own)
