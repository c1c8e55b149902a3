import gzip
import os
import resource
import time

import pytest
from prometheus_client.parser import text_string_to_metric_families
from sqlalchemy import event

from app.api.offloading import _Helper
from solver.generate.city import demo_city
from solver.reading.options import MAX_TEXT_CELLS
from tests.support.faults import children
from tests.support.servers import Service, eventually
from tests.support.towns import scattered, street


def test_a_full_queue_is_a_429_for_its_owner_alone_and_owners_take_turns(make_api, database_url):
    api, ids = make_api(database_url, api_keys="ann:one,bob:two", max_queued_jobs=3), []
    api.headers["Authorization"] = "Bearer one"
    ids += [api.submit(street(), districts=2)["id"] for _ in range(3)]
    answer = api.post("/v1/jobs", json={"instance": street(), "parameters": {"districts": 2}})
    assert (answer.status_code, answer.json()["code"], answer.headers["Retry-After"]) == (
        429,
        "queue_full",
        "30",
    )
    api.headers["Authorization"] = "Bearer two"
    ids += [api.submit(street(), districts=2)["id"] for _ in range(2)]
    order = []
    while queued := api.store.attempts.next_queued():
        order.append(ids.index(api.store.attempts.claim(queued[0]).job_id))
    assert order == [0, 3, 1, 4, 2]


@pytest.mark.parametrize(
    ("setting", "instance", "parameters", "words"),
    [
        ({"max_customers": 5}, street(), {}, "over 5 customers"),
        ({"max_districts": 1}, street(), {}, "DISTRICTER_MAX_DISTRICTS"),
        ({"max_time_limit_seconds": 5}, street(), {"time_limit_seconds": 6}, "up to 5, not 6"),
        ({"max_matrix_customers": 5}, scattered(6, 0, matrix=True), {}, "travel_minutes"),
    ],
)
def test_the_operators_limits(make_api, setting, instance, parameters, words):
    answer = make_api(**setting).post(
        "/v1/jobs", json={"instance": instance, "parameters": {"districts": 2} | parameters}
    )
    assert (answer.status_code, answer.json()["code"]) == (422, "too_large")
    assert words in answer.json()["detail"]


def test_a_default_time_limit_is_cut_to_the_operators(make_api):
    assert (
        make_api(max_time_limit_seconds=5).submit(street(), districts=2)["parameters"][
            "time_limit_seconds"
        ]
        == 5
    )


def test_files_that_would_fill_the_memory_are_refused_under_a_memory_cap(started, tmp_path):
    service = started(Service("--workers", "0", data_dir=tmp_path))
    resource.prlimit(service.popen.pid, resource.RLIMIT_DATA, (1500 * 2**20,) * 2)
    for body in (
        gzip.compress(b" " * 2**20) * 4000,
        b"[" + b"[]," * 10_000_001 + b"[]]",
        b"x,y\n" + b"1,2\n" * (MAX_TEXT_CELLS // 2),
        b"x,y" + b",c" * 20_000 + b"\n1,2" * (MAX_TEXT_CELLS // 20_000),
    ):
        assert service.client.post("/v1/instances", content=body).status_code == 413
    too_many = service.client.post("/v1/instances", content=b"x,y\n" + b"1,2\n" * 5_000_001)
    assert too_many.json()["code"] == "too_large"
    assert "nested too deeply" in service.client.post("/v1/instances", content=b"[" * 10**6).text


def test_a_full_disk_refuses_new_jobs_whole_and_loses_none(make_api):
    api = make_api()
    engine, job = api.store.database.engine, api.submit(street(), districts=2)

    def full(connection, *_):
        connection.execute("PRAGMA max_page_count = 1")  # SQLite then fails as on a full disk

    event.listen(engine, "checkout", full)
    answer = api.post("/v1/jobs", json={"instance": demo_city(), "parameters": {"districts": 2}})
    assert (answer.status_code, answer.json()["code"]) == (503, "unavailable")
    assert len(api.get("/v1/instances").json()["items"]) == 1
    event.remove(engine, "checkout", full)
    engine.dispose()
    api.work()
    assert [(each["id"], each["status"]) for each in api.get("/v1/jobs").json()["items"]] == [
        (job["id"], "succeeded")
    ]


def test_prometheus_sees_the_queue_the_durations_and_the_failures(api):
    api.submit(street(), districts=2)
    api.work()
    api.store.attempts.fail(
        api.store.attempts.claim(api.submit(street(), districts=2)["id"]),
        {"code": "out_of_memory", "detail": ""},
    )
    api.submit(street(), districts=2)
    families = text_string_to_metric_families(api.get("/metrics").text)
    figures = {
        (sample.name, *sample.labels.values()): sample.value
        for family in families
        for sample in family.samples
    }
    assert [
        figures["districter_jobs", status]
        for status in ("queued", "running", "succeeded", "failed")
    ] == [1, 0, 1, 1]
    assert figures["districter_recent_failures", "out_of_memory"] == 1
    assert (
        figures["districter_oldest_queued_seconds",] > 0
        and figures["districter_job_seconds", "1"] > 0
    )


def test_retention_deletes_only_what_has_ended_and_what_nothing_needs(make_api, database_url):
    api = make_api(database_url, retention_days=1e-8)
    old = api.submit(street(), districts=2)
    api.post(
        "/v1/studies",
        json={
            "instance_id": old["instance_id"],
            "parameters": old["parameters"],
            "vary": {"seed": [1]},
        },
    )
    api.work()
    waiting = api.submit(street(), districts=2)
    api.store.upkeep.delete_older_than(3600)
    assert len(api.get("/v1/jobs").json()["items"]) == 3
    time.sleep(0.01)
    api.app.state.parts.sweeper.tidy()
    left = [
        [each["id"] for each in api.get(f"/v1/{name}").json()["items"]]
        for name in ("jobs", "instances", "studies")
    ]
    assert left == [[waiting["id"]], [waiting["instance_id"]], []]


def test_workers_and_helpers_yield_the_cores_to_the_api(started, tmp_path):
    """Linux shares the cores equally among sessions, and heeds niceness only inside each."""
    service = started(Service(data_dir=tmp_path))
    api, [worker] = service.popen.pid, eventually(lambda: children(service.popen.pid))
    assert os.getsid(worker) == os.getsid(api) and os.getpgid(worker) != os.getpgid(api)

    helper = _Helper()._process  # which has seconds of imports before it
    niceness = [os.getpriority(os.PRIO_PROCESS, pid) for pid in (0, helper.pid)]
    helper.kill()
    assert niceness[1] == min(niceness[0] + 10, 19)
    eventually(lambda: os.getpriority(os.PRIO_PROCESS, worker) == niceness[1])
