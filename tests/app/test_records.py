"""What callers say of their own records, and records that today's rules would not let in."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy import select, update

from app.store.tables import instances, jobs, results
from tests.support.towns import street, zone, zones

MINE = {"order": 7, "tags": ["a", None], "note": "é\0"}


def study_of(api, **more):
    instance_id = api.post("/v1/instances", json=street()).json()["id"]
    parameters = {"districts": 2, "max_iterations": 2, "max_imbalance": None}
    return {"instance_id": instance_id, "parameters": parameters, "vary": {"seed": [1, 2]}} | more


def test_a_job_is_renamed_and_gives_its_metadata_back(api):
    body = {"instance": street(), "parameters": {"districts": 2}, "name": "a", "metadata": MINE}
    path = api.post("/v1/jobs", json=body).headers["Location"]
    for changes, expected in (
        ({}, ("a", MINE)),
        ({"name": "May"}, ("May", MINE)),
        ({"metadata": {"k": 1}}, ("May", {"k": 1})),
        ({"name": None, "metadata": None}, (None, None)),
    ):
        job = api.patch(path, json=changes).json()
        assert (job["name"], job["metadata"]) == expected
        assert api.get(path).json() == job
    assert api.patch("/v1/jobs/job_1", json={"name": "x"}).status_code == 404
    for bad in (
        '{"status": "failed"}',
        '{"metadata": [1]}',
        '{"metadata": {"k": NaN}}',
        '{"metadata": {"k": "\\ud800"}}',
        '{"metadata": {"k": "%s"}}' % ("x" * 9000),
        '{"metadata": {"k": %s}}' % ("[" * 200 + "]" * 200),
    ):
        assert api.patch(path, content=bad).status_code == 422


def test_a_studys_metadata_is_on_its_jobs_too(api):
    assert api.post("/v1/studies", json=study_of(api, metadata=MINE)).json()["metadata"] == MINE
    assert [job["metadata"] for job in api.get("/v1/jobs").json()["items"]] == [MINE, MINE]


@pytest.mark.parametrize("kind", ["instances", "studies", "plans"])
def test_an_idempotency_key_makes_one_of_anything(api, kind):
    def post(name):
        query = {} if kind == "studies" else {"name": name}
        sent = body | {"name": name} if kind == "studies" else body
        return api.post(f"/v1/{kind}", params=query, json=sent, headers={"Idempotency-Key": "k"})

    body = street() if kind == "instances" else zones(zone("a", 0, 1))
    if kind == "studies":
        body = study_of(api)
    with ThreadPoolExecutor(4) as pool:
        assert len({answer.headers["Location"] for answer in pool.map(post, ["a"] * 4)}) == 1
    assert len(api.get(f"/v1/{kind}").json()["items"]) == 1
    assert post("b").json()["code"] == "idempotency_key_reused"


@pytest.mark.filterwarnings("ignore:Pydantic serializer warnings")
def test_rows_that_fail_todays_validation_still_list_and_open(api):
    study = api.post("/v1/studies", json=study_of(api)).json()
    api.work()
    parameters = {"model": "on_time", "deadline_minutes": 9, "hexagon_km": 102, "gone": True}
    metrics = {"objective": None, "districts": 2, "max_workload_minutes": None}
    with api.store.database.write() as connection:
        result = connection.scalar(select(results.c.result)) | {"metrics": metrics}
        connection.execute(update(results).values(result=result))
        connection.execute(update(jobs).values(parameters=parameters, metrics=metrics))
        connection.execute(update(jobs).values(progress={"fraction": 1.5, "phase": "done"}))
        connection.execute(update(instances).values(summary={"customers": 6}))

    job, _ = api.get("/v1/jobs").json()["items"]
    assert (job["parameters"], job["metrics"]) == (parameters, metrics)
    assert api.get(job["links"]["result"]).json()["metrics"] == metrics
    assert api.get(job["links"].pop("vroom")).json()["code"] == "invalid_parameters"
    for name, link in job["links"].items():
        assert api.request("POST" if name == "cancel" else "GET", link).status_code == 200
    assert api.get("/v1/instances").json()["items"][0]["customers"] == 6
    assert api.get("/v1/studies").json()["items"][0]["rows"][0]["metrics"] == metrics
    assert api.get(f"/v1/studies/{study['id']}/rows.csv").status_code == 200
