import csv
import io
import json

import pytest

from solver.generate.city import demo_city
from tests.support.towns import street


def post_study(api, vary, instance=None, **parameters):
    instance_id = api.post("/v1/instances", json=instance or street()).json()["id"]
    return api.post(
        "/v1/studies",
        json={
            "instance_id": instance_id,
            "parameters": {"max_iterations": 5} | parameters,
            "vary": vary,
        },
    )


def test_a_study_runs_each_combination_and_marks_the_rows_that_none_beats(api):
    answer = post_study(
        api, {"districts": [2, 3], "delivery_minutes": [5, 9]}, demo_city(40), max_imbalance=None
    )
    path = answer.headers["Location"]
    assert (answer.status_code, answer.json()["status"]) == (202, "queued")
    api.work()
    study = api.get(path).json()
    assert study["status"] == "succeeded"
    assert [list(row["values"].values()) for row in study["rows"]] == [
        [2, 5],
        [2, 9],
        [3, 5],
        [3, 9],
    ]
    costs = [
        [
            row["metrics"][name]
            for name in ("districts", "max_workload_minutes", "max_diameter_minutes")
        ]
        for row in study["rows"]
    ]
    beaten = [
        any(
            other != own and all(a <= b for a, b in zip(other, own, strict=True)) for other in costs
        )
        for own in costs
    ]
    assert [not row["pareto"] for row in study["rows"]] == beaten and any(beaten)
    assert api.get("/v1/studies").json()["items"] == [study]
    rows = list(
        csv.DictReader(io.StringIO(api.get(f"{path}/rows.csv").content.decode("utf-8-sig")))
    )
    assert [(row["input_districts"], float(row["objective"])) for row in rows] == [
        (str(row["values"]["districts"]), row["metrics"]["objective"]) for row in study["rows"]
    ]


def test_a_study_is_cancelled_and_deleted_with_its_jobs(api):
    study = post_study(api, {"seed": [1, 2]}, districts=2).json()
    path = f"/v1/studies/{study['id']}"
    assert api.post(f"{path}/cancel").json()["status"] == "cancelled"
    assert api.delete(f"/v1/instances/{study['instance_id']}").status_code == 409
    assert api.delete(path).status_code == 204
    assert (api.get(path).status_code, api.get("/v1/jobs").json()["items"]) == (404, [])


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        ({"districts": [2, 9]}, "With {'districts': 9}"),
        ({"seed": list(range(101))}, "101 jobs"),
        ({"seed": []}, "0 jobs"),
        ({"sede": [1]}, "no such parameter"),
    ],
)
def test_one_bad_combination_refuses_the_whole_study(make_api, vary, words):
    api = make_api()
    answer = post_study(api, vary, districts=2)
    assert answer.status_code == 422 and words in answer.json()["detail"]
    assert api.get("/v1/jobs").json()["items"] == []


def test_a_study_is_its_owners_alone(make_api):
    api = make_api(api_keys="ann:one,bob:two")
    api.headers["Authorization"] = "Bearer one"
    path = post_study(api, {"districts": [2]}).headers["Location"]
    api.headers["Authorization"] = "Bearer two"
    answers = (
        api.get(path),
        api.get(f"{path}/rows.csv"),
        api.post(f"{path}/cancel"),
        api.delete(path),
    )
    assert [answer.status_code for answer in answers] == [404] * 4


def test_a_study_varies_vans_and_limits(api):
    fleets = [[{"name": "van", "count": count}] for count in (2, 3)]
    limits = [{"deliveries": {"max": most}} for most in (3, 4)]
    answer = post_study(api, {"vans": fleets, "limits": limits}, max_imbalance=None)
    api.work()
    text = api.get(f"{answer.headers['Location']}/rows.csv").content.decode("utf-8-sig")
    rows = list(csv.DictReader(io.StringIO(text)))
    assert [(row["districts"], row["feasible"]) for row in rows] == [
        (count, "true") for count in "2233"
    ]
    assert [json.loads(row["limits"])["deliveries"]["max"] for row in rows] == [3, 4, 3, 4]
