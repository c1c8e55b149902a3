import dataclasses
from concurrent.futures import ThreadPoolExecutor

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from app.store.tables import metadata
from tests.support.towns import solve, street
from worker import run_job as running


@pytest.fixture
def job(api):
    return api.submit(street(), districts=2)


def state(api, job, *names):
    found = api.get(job["links"]["self"]).json()
    return [found[name] for name in names]


def test_the_migrations_make_the_declared_schema(api):
    with api.store.database.read() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []
    assert api.get("/readyz").status_code == 200


def test_only_one_of_many_workers_gets_a_job(api, job):
    with ThreadPoolExecutor(6) as pool:
        assert len(list(filter(None, pool.map(api.store.attempts.claim, [job["id"]] * 6)))) == 1


def test_a_worker_that_wakes_after_its_job_was_given_away_changes_nothing(api, job):
    attempts, solution = api.store.attempts, solve(street(), districts=2)
    stalled = attempts.claim(job["id"])
    attempts.requeue_stalled(60)
    assert attempts.claim(job["id"]) is None
    attempts.requeue_stalled(-1)
    current = attempts.claim(job["id"])
    assert not attempts.beat(stalled, None) and not attempts.save(stalled, solution)
    attempts.fail(stalled, {"code": "late", "detail": ""})
    assert state(api, job, "status", "attempts", "metrics") == ["running", 2, None]
    assert attempts.beat(current, None) and attempts.save(current, solution)
    assert state(api, job, "status") == ["succeeded"]


def test_a_job_that_outlives_three_workers_fails_and_keeps_its_plan_so_far(api, job):
    solution = solve(street(), districts=2)
    so_far = dataclasses.replace(
        solution, result=solution.result.model_copy(update={"final": False})
    )
    for _ in range(3):
        api.store.attempts.save(api.store.attempts.claim(job["id"]), so_far)
        api.store.attempts.requeue_stalled(-1)
    status, error = state(api, job, "status", "error")
    assert (status, error["code"]) == ("failed", "worker_lost")
    assert api.get(job["links"]["result"]).json()["final"] is False


def test_a_cancel_holds_when_the_worker_is_gone(api, job):
    attempt = api.store.attempts.claim(job["id"])
    api.store.jobs.cancel("local", job["id"])
    assert not api.store.attempts.beat(attempt, None)
    api.store.attempts.requeue_stalled(-1)
    assert state(api, job, "status") == ["cancelled"]


def test_a_job_deleted_while_it_runs_leaves_no_result(api, job):
    attempt = api.store.attempts.claim(job["id"])
    api.delete(job["links"]["self"])
    assert not api.store.attempts.save(attempt, solve(street(), districts=2))


@pytest.mark.parametrize(
    ("error", "code"), [(MemoryError, "out_of_memory"), (KeyError, "internal_error")]
)
def test_a_search_that_raises_fails_its_job_without_leaking_the_cause(
    api, job, monkeypatch, error, code
):
    def broken(*_, **__):
        raise error("/secret/path")

    monkeypatch.setattr(running, "solve", broken)
    api.work()
    status, told = state(api, job, "status", "error")
    assert (status, told["code"]) == ("failed", code)
    assert "secret" not in told["detail"]


def test_a_cancel_that_races_the_finish_ends_the_job_once(api, job):
    attempt, solution = api.store.attempts.claim(job["id"]), solve(street(), districts=2)
    with ThreadPoolExecutor(2) as pool:
        cancelling = pool.submit(api.store.jobs.cancel, "local", job["id"])
        assert pool.submit(api.store.attempts.save, attempt, solution).result()
        cancelling.result()
    ended = state(api, job, "status", "finished_at")
    api.store.attempts.requeue_stalled(-1)
    api.store.attempts.hand_back(attempt)
    assert ended[0] == "succeeded" and state(api, job, "status", "finished_at") == ended
