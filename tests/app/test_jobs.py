import json
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta

import pytest

from tests.support.towns import scattered, street, town


def problem(answer, status, code):
    assert answer.headers["content-type"] == "application/problem+json"
    assert (answer.status_code, answer.json()["status"], answer.json()["code"]) == (
        status,
        status,
        code,
    )
    return answer.json()


def test_a_job_goes_from_submission_to_downloads(api):
    answer = api.post(
        "/v1/jobs",
        json={
            "instance": scattered(30, 0),
            "parameters": {"districts": 3, "max_iterations": 9},
            "name": "May",
        },
    )
    queued, path = answer.json(), answer.headers["Location"]
    assert (answer.status_code, queued["status"], queued["name"], queued["metrics"]) == (
        202,
        "queued",
        "May",
        None,
    )
    assert queued["parameters"]["time_limit_seconds"] == 10
    problem(api.get(f"{path}/result"), 409, "no_plan")
    problem(api.get(f"{path}/districts.geojson"), 409, "no_plan")

    api.work()
    job, result = api.get(path).json(), api.get(f"{path}/result").json()
    assert (job["status"], job["feasible"], job["attempts"]) == ("succeeded", True, 1)
    assert job["progress"] == {
        "fraction": 1,
        "phase": "done",
        "best_objective": job["metrics"]["objective"],
    }
    moments = [
        datetime.fromisoformat(job[f"{name}_at"]) for name in ("created", "started", "finished")
    ]
    assert moments == sorted(moments) and moments[0].utcoffset() == timedelta(0)
    assert (result["final"], result["stopped_by"], result["metrics"]) == (
        True,
        "max_iterations",
        job["metrics"],
    )
    districts = api.get(job["links"]["districts"])
    assert districts.headers["content-type"] == "application/geo+json"
    assert [feature["properties"] for feature in districts.json()["features"]] == result[
        "districts"
    ]
    for name, link in job["links"].items():
        assert api.request("POST" if name == "cancel" else "GET", link).status_code == 200
    assert api.get(path).json() == job


def test_a_jobs_parameters_can_be_sent_again(api):
    first = api.submit(street(), districts=2)
    again = api.post(
        "/v1/jobs", json={"instance_id": first["instance_id"], "parameters": first["parameters"]}
    )
    assert again.json()["parameters"] == first["parameters"]


def test_bad_records_and_parameters_are_named_together_and_nothing_is_stored(api):
    body = {
        "instance": town([(1, 0), (2, 0)], [{}, {"pickups": -1}]),
        "parameters": {"districts": 0, "lambda": 1},
    }
    errors = problem(api.post("/v1/jobs", json=body), 422, "invalid_instance")["errors"]
    assert [(error.get("id"), error["field"]) for error in errors] == [
        (None, "districts"),
        (None, "lambda"),
        ("c2", "pickups"),
    ]
    assert api.get("/v1/instances").json()["items"] == []


@pytest.mark.parametrize(
    "body",
    [
        b"",
        b"[1]",
        b'{"instance": 3, "parameters": []}',
        b'{"instance_id": "a", "instance": {}}',
        b'{"instance_id": "\\u0000\\ud800", "parameters": {"districts": NaN, "\\ud800": 1}}',
        b'{"\\ud800": 1, "name": "\\u0000"}',
        json.dumps(
            {"instance": street(), "parameters": {"districts": 2, "day": "\ud800"}}
        ).encode(),
        json.dumps(
            {"instance": street(), "parameters": {"districts": 2}, "name": "\ud800"}
        ).encode(),
        json.dumps(
            {"instance": street(), "parameters": {"model": "tour", "plan_job_id": "\0"}}
        ).encode(),
        json.dumps(street()).encode(),
    ],
)
def test_a_broken_body_is_the_callers_fault(api, body):
    answer = api.post("/v1/jobs", content=body)
    assert answer.status_code in (404, 422)
    assert answer.json()["detail"]


def test_a_nul_in_users_text_is_kept(api):
    job = api.submit(
        town([(1, 0)], [{"note\0": "a\0b", "van": "v\0"}]), method="evaluate", current_plan="van"
    )
    api.work()
    [customer] = api.get(job["links"]["customers"]).json()["features"]
    assert (customer["properties"]["note\0"], customer["properties"]["district"]) == ("a\0b", "v\0")


def test_lists_are_paged_newest_first(api):
    ids = [api.submit(street(), districts=2)["id"] for _ in range(5)]
    api.post(f"/v1/jobs/{ids[1]}/cancel")
    pages = [api.get("/v1/jobs?limit=2").json()]
    while pages[-1]["next"]:
        pages.append(api.get("/v1/jobs", params={"limit": 2, "cursor": pages[-1]["next"]}).json())
    assert [[job["id"] for job in page["items"]] for page in pages] == [
        ids[:2:-1],
        ids[2:0:-1],
        ids[:1],
    ]
    assert [job["id"] for job in api.get("/v1/jobs?status=cancelled").json()["items"]] == [ids[1]]
    assert (
        problem(api.get("/v1/jobs?cursor=x"), 422, "invalid_request")["errors"][0]["field"]
        == "cursor"
    )
    assert api.get("/v1/jobs?instance_id=%00").json()["items"] == []


def test_a_cancelled_job_is_never_started(api):
    job = api.submit(street(), districts=2)
    assert api.post(job["links"]["cancel"]).json()["status"] == "cancelled"
    api.work()
    assert api.get(job["links"]["self"]).json()["attempts"] == 0


def test_an_instance_is_kept_while_a_job_needs_it(api):
    job = api.submit(street(), districts=2)
    api.work()
    problem(api.delete(job["links"]["instance"]), 409, "instance_in_use")
    assert api.delete(job["links"]["self"]).status_code == 204
    problem(api.get(job["links"]["result"]), 404, "job_not_found")
    assert api.delete(job["links"]["instance"]).status_code == 204
    problem(api.get(job["links"]["instance"]), 404, "instance_not_found")


def test_a_job_keeps_the_plan_that_it_was_given(api):
    design = api.submit(street(), districts=2, max_imbalance=None)
    later = {
        "instance": town([(12, 0)]),
        "parameters": {"model": "tour", "plan_job_id": design["id"]},
    }
    problem(api.post("/v1/jobs", json=later), 409, "no_plan")
    api.work()
    job = api.post("/v1/jobs", json=later).json()
    api.delete(design["links"]["self"])
    api.work()
    assert [route["district"] for route in api.get(job["links"]["result"]).json()["routes"]] == [
        "2"
    ]


def test_an_idempotency_key_gives_one_job_even_at_once(api):
    def post(districts):
        body = {"instance": street(), "parameters": {"districts": districts}}
        return api.post("/v1/jobs", json=body, headers={"Idempotency-Key": "monday"})

    with ThreadPoolExecutor(6) as pool:
        assert len({answer.json()["id"] for answer in pool.map(post, [2] * 6)}) == 1
    assert len(api.get("/v1/instances").json()["items"]) == 1
    problem(post(3), 422, "idempotency_key_reused")


def test_unknown_routes_and_queries_say_so(make_api):
    api = make_api()
    problem(api.get("/v2"), 404, "not_found")
    problem(api.put("/v1/jobs"), 405, "method_not_allowed")
    problem(api.get("/v1/jobs/job_1?wiat=5"), 422, "invalid_request")


def test_road_times_are_found_once_for_an_instance(make_api, database_url, osrm):
    asked = {"travel": "osrm", "model": "tour", "max_iterations": 1}
    problem(
        make_api().post("/v1/jobs", json={"instance": street(), "parameters": asked}),
        422,
        "invalid_parameters",
    )
    api = make_api(database_url, osrm_url=osrm.url)
    first = api.submit(street(), **asked)
    api.post("/v1/jobs", json={"instance_id": first["instance_id"], "parameters": asked})
    stranded = api.submit(town([(1, 0), (2, 0), (1, 41)]), **asked)
    api.work()
    failed, *done = api.get("/v1/jobs").json()["items"]
    assert [job["metrics"]["travel_minutes"] for job in done] == pytest.approx([39, 39], abs=1e-3)
    assert len(osrm.paths) == 3 + 2  # two requests check the places, and a third is the table
    assert (failed["id"], failed["error"]["code"], failed["error"]["errors"][0]["id"]) == (
        stranded["id"],
        "unreachable",
        "c3",
    )
    for job in done:
        api.delete(job["links"]["self"])
    assert api.delete(first["links"]["instance"]).status_code == 204
