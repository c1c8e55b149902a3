"""Storage that is silent, locked or full, and a server that stops or fails."""

import json
import signal
import sqlite3
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from shapely.geometry import shape
from sqlalchemy import event
from sqlalchemy.exc import OperationalError

from app.api import offloading
from app.store import database, postgres
from solver.generate.city import demo_city
from tests.support.faults import children, send, silenced, state
from tests.support.servers import Service, eventually
from tests.support.towns import adding, land, street
from worker import run_job as running

JOB = {"instance": street(), "parameters": {"districts": 2}}


@pytest.fixture
def service(started, tmp_path):
    return started(Service("--workers", "0", data_dir=tmp_path))


@pytest.fixture
def short_silence(monkeypatch):
    monkeypatch.setattr(postgres, "SILENCE_SECONDS", 2)
    monkeypatch.setattr(postgres, "_CONNECT_SECONDS", 2)
    monkeypatch.setattr(postgres._WatchedConnection, "allowed_silence", 2)


@pytest.mark.usefixtures("short_silence")
def test_a_silent_postgres_is_a_503_which_names_a_job_that_was_stored(make_api, postgres):
    api = make_api(postgres.new_database())
    with ThreadPoolExecutor(40) as pool:
        waiting = pool.submit(api.post, "/v1/jobs?wait=600", json=JOB)
        [job] = eventually(lambda: api.get("/v1/jobs").json()["items"])
        with silenced(postgres):  # which ends only once every request has its answer
            others = pool.map(api.get, ["/readyz", *["/v1/jobs"] * 30], timeout=120)
            assert {answer.status_code for answer in others} == {503}
            answer = waiting.result(120)
    assert (answer.status_code, answer.json()["job_id"]) == (503, job["id"])
    eventually(lambda: api.get(answer.headers["Location"]).status_code == 200)


def test_the_service_is_not_ready_while_nobody_can_write(make_api, monkeypatch, tmp_path):
    monkeypatch.setattr(database, "_BUSY_SECONDS", 0.1)
    api = make_api()
    with closing(sqlite3.connect(tmp_path / "districter.sqlite3")) as holder:
        holder.execute("BEGIN IMMEDIATE")
        assert api.get("/readyz").status_code == api.head("/readyz").status_code == 503
        assert api.head("/healthz").status_code == 200
    assert api.head("/readyz").status_code == 200


def test_a_stored_job_waits_out_a_full_disk_however_long(make_api, monkeypatch):
    api = make_api()
    path = api.submit(demo_city(600), districts=4)["links"]["self"]
    engine, hours = api.store.database.engine, []

    def full(connection, *_):
        connection.execute("PRAGMA max_page_count = 1")  # SQLite then fails as on a full disk

    class Clock:
        """Each of the worker's pauses takes an hour, and after five there is room again."""

        def monotonic(self):
            return time.monotonic() + 3600 * len(hours)

        def sleep(self, _):
            hours.append(api.get(path).json()["status"])
            if len(hours) == 5:
                event.remove(engine, "checkout", full)
                engine.dispose()

    event.listen(engine, "checkout", full)
    monkeypatch.setattr(running, "time", Clock())
    api.work()
    job = api.get(path).json()
    assert (hours, job["status"], job["attempts"]) == (["running"] * 5, "succeeded", 1)


def test_heartbeats_that_the_database_lost_do_not_count_against_a_job(make_api):
    api = make_api()
    job, sweeper = api.submit(street(), districts=2), api.app.state.parts.sweeper

    def away(*_):
        raise sqlite3.OperationalError("disk I/O error")

    for _ in range(4):
        api.store.attempts.claim(job["id"])
        with api.store.database.write() as connection:
            connection.exec_driver_sql("UPDATE jobs SET heartbeat_at = '2000-01-01 00:00:00'")
        event.listen(api.store.database.engine, "do_execute", away)
        with pytest.raises(OperationalError):
            sweeper.rescue()
        event.remove(api.store.database.engine, "do_execute", away)
        sweeper.rescue()
        assert api.get(job["links"]["self"]).json()["status"] == "queued"


def test_a_500_has_the_requests_id_and_hides_its_cause(make_api, monkeypatch, caplog):
    api = make_api()
    monkeypatch.setattr(api.store.jobs, "page", lambda *_, **__: {}["secret"])
    answer = api.get("/v1/jobs", headers={"X-Request-Id": "trace-7"})
    assert (answer.json()["code"], answer.headers["X-Request-Id"]) == ("internal_error", "trace-7")
    assert "secret" not in answer.text and "secret" in caplog.text and "trace-7" in caplog.text


def test_an_event_source_that_reconnects_after_the_end_is_told_to_stop(make_api):
    api = make_api()
    links = api.submit(street(), districts=2)["links"]
    api.work()
    fields = dict(line.split(": ", 1) for line in api.get(links["events"]).text.strip().split("\n"))
    assert json.loads(fields["data"])["status"] == "succeeded"
    assert api.get(links["events"], headers={"Last-Event-ID": fields["id"]}).status_code == 204


def test_many_listeners_cost_the_database_no_more_than_one(make_api):
    api, readers = make_api(), []
    links = [api.submit(street(), districts=2)["links"] for _ in range(3)] * 10
    with api, ThreadPoolExecutor(len(links)) as pool:
        streams = [pool.submit(api.get, own["events"]) for own in links]
        watches = api.app.state.parts.job_watcher._watches
        eventually(lambda: sum(each.callers for each in list(watches.values())) == len(links))

        def note(_connection, _cursor, statement, *_):
            if "jobs.progress" in statement:
                readers.append(time.monotonic())

        event.listen(api.store.database.engine, "before_cursor_execute", note)
        eventually(lambda: len(readers) > 10)
        assert readers[10] - readers[0] > 0.5  # a busy machine only makes this longer
        for own in links[:2]:
            api.post(own["cancel"])
        api.delete(links[2]["self"])
        ends = ['"cancelled"' in stream.result().text for stream in streams]
    assert ends == [True, True, False] * 10 and not watches


def test_sigterm_answers_those_who_wait_and_those_who_still_send(service):
    client, sending, over = service.client, threading.Event(), threading.Event()
    path = client.submit(street(), districts=2)

    def slow_upload():
        yield b"x,y\n"
        sending.set()
        over.wait(180)

    with ThreadPoolExecutor() as pool, client.stream("GET", f"{path}/events") as events:
        waiting = pool.submit(client.post, "/v1/jobs?wait=600", json=JOB)
        upload = pool.submit(client.post, "/v1/instances", content=slow_upload())
        sending.wait()
        eventually(lambda: len(client.get("/v1/jobs").json()["items"]) == 2)
        service.stop()
        over.set()
        assert b'"queued"' in events.read()
    assert (waiting.result().status_code, waiting.result().json()["status"]) == (202, "queued")
    assert upload.result().json()["code"] == "unavailable"


def test_a_large_instances_downloads_are_made_elsewhere_and_are_the_same(make_api, monkeypatch):
    api = make_api()
    job = api.submit(street(), districts=2)
    links = [job["links"]["assignments"], f"{job['links']['instance']}/features.geojson"]
    with api:
        monkeypatch.setattr(offloading, "_LARGE_CUSTOMERS", 5)
        assert api.get(links[0]).json()["code"] == "no_plan"
        monkeypatch.undo()
        api.work()
        made_here = [api.get(link).content for link in links]
        monkeypatch.setattr(offloading, "_LARGE_CUSTOMERS", 5)
        monkeypatch.setattr(api.store.instances, "load", None)
        assert [api.get(link).content for link in links] == made_here


def test_killing_the_api_ends_its_upload_reader(service):
    with ThreadPoolExecutor() as pool:
        rows = b"x,y,note\n" + (b"1,2," + b"n" * 40 + b"\n") * 400_000
        pool.submit(service.client.post, "/v1/instances", content=rows)
        eventually(lambda: len(children(service.popen.pid)) == 2)  # with the resource tracker
        helpers = children(service.popen.pid)
        service.stop(signal.SIGKILL)
    try:
        eventually(lambda: not any(map(state, helpers)), seconds=50)  # an idle one leaves at 60
    finally:
        send([pid for pid in helpers if state(pid)], signal.SIGKILL)


def test_a_merged_area_is_wound_as_geojson_asks(make_api):
    api = make_api()
    halves = (
        land("area", "Polygon", [[(x, -1), (x + 8, -1), (x + 8, 1), (x, 1), (x, -1)]])
        for x in (-1, 6)
    )
    path = api.post("/v1/instances", json=adding(street(), *halves)).headers["Location"]
    features = api.get(f"{path}/features.geojson").json()["features"]
    [area] = (each for each in features if each["properties"].get("role") == "area")
    assert shape(area["geometry"]).exterior.is_ccw
