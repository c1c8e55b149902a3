import pytest

from app.settings import SetupError, read_settings
from tests.support.towns import street


def test_each_owner_sees_only_its_own(make_api, database_url):
    api = make_api(database_url, api_keys="ann:one, bob:two")
    assert api.get("/healthz").status_code == 200
    for headers in ({}, {"Authorization": "Bearer on"}):
        answer = api.get("/v1/jobs", headers=headers)
        assert (answer.status_code, answer.headers["WWW-Authenticate"]) == (401, "Bearer")

    api.headers["Authorization"] = "Bearer one"
    job = api.submit(street(), districts=2)
    api.work()
    api.headers["Authorization"] = "Bearer two"
    assert api.get("/v1/jobs").json()["items"] == api.get("/v1/instances").json()["items"] == []
    for name, link in job["links"].items():
        assert api.request("POST" if name == "cancel" else "GET", link).status_code == 404
    assert api.delete(job["links"]["self"]).status_code == 404
    for body in (
        {"instance_id": job["instance_id"], "parameters": {"districts": 2}},
        {"instance": street(), "parameters": {"method": "evaluate", "plan_job_id": job["id"]}},
    ):
        assert api.post("/v1/jobs", json=body).status_code == 404


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "127.0.0.1:8000", "Origin": "http://127.0.0.1:8000"}, 200),
        ({"Host": "[::1]:8000"}, 200),
        ({"Host": "example.test"}, 403),
        ({"Origin": "https://example.test"}, 403),
        ({"Origin": "null"}, 403),
        ({"X-Forwarded-For": "::1, 127.0.0.1", "X-Forwarded-Host": "localhost:80"}, 200),
        ({"X-Forwarded-For": "127.0.0.1, 203.0.113.9"}, 403),
        ({"X-Forwarded-Host": "example.test"}, 403),
        ({"Forwarded": 'for="[::1]:4711";host=localhost'}, 200),
        ({"Forwarded": "for=203.0.113.9;proto=https"}, 403),
    ],
)
def test_without_keys_only_local_callers_are_answered(make_api, headers, status):
    assert make_api().get("/v1/jobs", headers=headers).status_code == status


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("API_KEYS", "hunter2"),
        ("API_KEYS", "a:hunter2,b:hunter2"),
        ("DATABASE_URL", "mysql://u:hunter2@h/d"),
        ("BROKER_URL", "hunter2"),
        ("WEBHOOKS", "https://example.test/hunter2"),
        ("WEBHOOKS", "ann:file:///hunter2"),
        ("WEBHOOK_SECRET", "whsec_hunter2"),
    ],
)
def test_a_bad_setting_is_named_but_not_quoted(monkeypatch, name, value):
    monkeypatch.setenv(f"DISTRICTER_{name}", value)
    with pytest.raises(SetupError, match=f"DISTRICTER_{name}") as caught:
        read_settings()
    assert "hunter2" not in str(caught.value)
