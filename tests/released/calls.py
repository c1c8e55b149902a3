"""Requests that a release refuses, and requests that change what it has stored."""

import gzip

from tests.released import databases, inputs
from tests.released.exchanges import request
from tests.released.store import REPEATED, exchange, id_of, repeated_job, serving
from tests.support.towns import scattered, street

_BOUNDARY = "released"
_STRICT = {
    "api_keys": "local:first,other:second",
    "max_upload_mb": 0.01,
    "max_customers": 6,
    "max_matrix_customers": 5,
    "max_districts": 2,
    "max_time_limit_seconds": 60,
    "max_queued_jobs": 1,
}


def record(url, database, known):
    """Rounds of requests that are refused or that change things. Each begins with `database`."""
    jobs, rounds = known["jobs"], []
    for settings, requests in (
        ({}, [*_refused(jobs, known["used_instance"]), *_accepted(jobs, known["study"])]),
        (_STRICT, _refused_by_settings(jobs)),
    ):
        databases.restore(url, database)
        with serving(url, 0, **settings) as client:
            rounds.append({"settings": settings, "exchanges": exchange(client, requests)})
    return rounds


def _job(instance, headers=None, **parameters):
    return request("POST /v1/jobs", {"instance": instance, "parameters": parameters}, headers)


def _refused(jobs, used_instance):
    """Only what can never be right: a later version may accept more."""
    yield request("GET /v1/nothing")
    for things in ("jobs", "instances", "studies"):
        yield request(f"GET /v1/{things}/missing")
    yield request("PUT /v1/jobs")
    yield request("GET /v1/jobs", headers={"Origin": "https://elsewhere.example"})
    yield request("GET /v1/jobs?limit=0")
    yield request("GET /v1/jobs?status=misspelt")
    for name in ("failed", "never started", "queued plan"):
        yield request(f"GET {jobs[name]}/assignments.csv")
    yield request(f"DELETE {used_instance}")
    yield request("POST /v1/jobs", b"{")
    yield request("POST /v1/jobs", {"parameters": {"districts": 2}})
    yield request("POST /v1/jobs", {"instance_id": "missing", "parameters": {"districts": 2}})
    yield request("POST /v1/studies", {"vary": {"districts": [2]}})
    yield _job(street(), REPEATED, districts=2)
    yield _job(street(), districts=0)
    yield _job(street(), districts=2, misspelt=1)
    yield _job(street(), model="misspelt")
    yield _job(street(), districts=2, max_deliveries=1)
    yield _job(street(), districts=2, travel="osrm")
    yield _job(street(), plan_job_id=id_of(jobs["queued plan"]))
    yield request("POST /v1/instances", b"")
    yield request("POST /v1/instances", inputs.BAD_ROW)
    yield request("POST /v1/instances?encoding=misspelt", inputs.TABLE)
    for option in ("date_order", "sheet"):
        yield request("POST /v1/instances", inputs.files_with_options()[option][0])


def _accepted(jobs, study):
    for option, (data, value) in inputs.files_with_options().items():
        yield request(f"POST /v1/instances?{option}={value}&name={option}", data)
    yield request("POST /v1/instances", gzip.compress(inputs.TABLE, mtime=0))
    yield _multipart(file=inputs.as_file(street()), streets=inputs.street_extract())
    yield repeated_job()
    for method in ("grasp_tabu", "exact"):
        yield _job(street(), districts=2, method=method)
    yield _job(street(), model="on_time", method="otlmdp", districts=2, deadline_minutes=20)
    yield _job(inputs.with_days(), model="tour", method="grasp_vnd")
    yield request(f"POST {jobs['land']}/cancel")
    yield request(f"POST {study}/cancel")
    for path in (study, jobs["tour"]):
        yield request(f"DELETE {path}")
        yield request(f"GET {path}")


def _multipart(**files):
    body = b""
    for name, data in files.items():
        disposition = f'Content-Disposition: form-data; name="{name}"; filename="{name}"'
        body += f"--{_BOUNDARY}\r\n{disposition}\r\n\r\n".encode() + data + b"\r\n"
    headers = {"Content-Type": f"multipart/form-data; boundary={_BOUNDARY}"}
    return request("POST /v1/instances", body + f"--{_BOUNDARY}--\r\n".encode(), headers)


def _refused_by_settings(jobs):
    first, second = ({"Authorization": f"Bearer {key}"} for key in ("first", "second"))
    yield request("GET /v1/jobs")
    yield request("GET /v1/jobs", headers={"Authorization": "Bearer wrong"})
    yield request(f"GET {jobs['land']}", headers=first)
    yield request(f"GET {jobs['land']}", headers=second)
    yield _job(street(), first, districts=2)  # this owner's queue is full
    yield request("POST /v1/instances", inputs.TABLE * 200, second)
    yield _job(scattered(7, 0), second, districts=2)
    yield _job(inputs.with_matrix(), second, districts=2)
    yield _job(street(), second, districts=3)
    yield _job(street(), second, districts=2, time_limit_seconds=61)
