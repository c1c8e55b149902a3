"""Programs keep working, and stored data keeps opening."""

import json

import pytest

import solver
from tests.released import commands, databases, exchanges, interface, schemas
from tests.released.contents import losses
from tests.released.records import FIRST_RELEASE, each_release, read
from tests.support.servers import DISTRICTER, Process, Service, environment, eventually
from tests.support.towns import street


def assert_none(breaks):
    breaks = list(breaks)
    assert not breaks, "\n".join([f"{len(breaks)} promises are broken:", *breaks[:40]])


@each_release
def test_a_stored_database_opens_whole_and_its_queue_is_finished(
    release, database_url, make_api, osrm, late_start
):
    kind = databases.kind_of(database_url)
    databases.restore(database_url, read(release, f"{kind}.dump"))
    api, known = make_api(database_url, osrm_url=osrm.url), read(release, f"{kind}.json")
    assert_none(exchanges.replay(api, known["answers"]))

    added = api.submit(street(), districts=2)["links"]["self"]
    api.work()
    for path, figures in (known["queue"] | {added: None}).items():
        job = api.get(path).json()
        assert job["status"] == "succeeded", job["error"]
        if figures:
            assert commands.plain_figures(api.get(f"{path}/result").json()) == figures
    assert not [path for path in osrm.paths if "/table/" in path], "stored road times were lost"


def test_the_jobs_of_the_first_database_can_be_read_and_run_again(make_api, tmp_path):
    (tmp_path / "districter.sqlite3").write_bytes(read(FIRST_RELEASE, "districter.sqlite3"))
    api, answers = make_api(), read(FIRST_RELEASE, "answers.json")
    assert_none(losses(answers, {path: api.get(path).json() for path in answers}))
    for job in api.get("/v1/jobs").json()["items"]:
        again = {"instance_id": job["instance_id"], "parameters": job["parameters"]}
        assert api.post("/v1/jobs", json=again).status_code == 202
    api.work()
    assert {job["status"] for job in api.get("/v1/jobs").json()["items"]} == {"succeeded"}


@each_release
def test_requests_are_refused_and_accepted_as_they_were(release, make_api, tmp_path):
    for number, each in enumerate(read(release, "calls.json")):
        url = f"sqlite:///{tmp_path}/{number}.sqlite3"
        databases.restore(url, read(release, "sqlite.dump"))
        assert_none(exchanges.replay(make_api(url, **each["settings"]), each["exchanges"]))


@each_release
def test_the_openapi_document_only_grows(release, make_api):
    now = make_api().get("/openapi.json").json()
    assert_none(schemas.breaks(read(release, "openapi.json"), now))


@each_release
def test_signatures_flags_and_settings_only_grow(release):
    assert_none(interface.breaks(read(release, "interface.json"), interface.describe()))


def test_the_first_release_s_names_are_all_there():
    names, now = json.loads((FIRST_RELEASE / "library.json").read_text()), interface.describe()
    assert {f"DISTRICTER_{name.upper()}" for name in names.pop("settings")} <= set(now["settings"])
    for name, arguments in names.items():
        assert set(arguments) <= set(now["library"][name]["arguments"])


@each_release
def test_commands_do_what_they_did(release):
    assert_none(commands.replay(read(release, "commands.json")))


def test_serve_and_worker_take_their_flags_and_solve_the_demo(started, redis, tmp_path):
    settings = {"data_dir": tmp_path, "broker_url": redis.url, "threads": 1}
    service = started(Service("--host", "127.0.0.1", "--workers", "0", "--demo", **settings))
    command = [DISTRICTER, "worker", "--concurrency", "1"]
    worker = started(Process(command, env=environment(**settings)))
    (job,) = eventually(lambda: service.client.get("/v1/jobs").json()["items"])
    worker.wait_for(lambda: service.client.get(job["links"]["result"]).status_code == 200)


def test_a_program_that_uses_the_library_runs():
    instance = solver.read_instance(street())
    asked = solver.BalancedParameters(districts=2, max_imbalance=None, max_iterations=5)
    parameters = solver.check(instance, asked, None)
    progress = []
    solution = solver.solve(instance, parameters, threads=1, on_progress=progress.append)
    assert solution.plan.assignments == ["1", "1", "1", "2", "2", "2"]
    assert solution.result.metrics.imbalance == pytest.approx(10 / 31)
    assert all(isinstance(each, solver.Progress) for each in progress)

    with pytest.raises(solver.InputError) as refusal:
        solver.read_parameters({"districts": 0})
    error = refusal.value
    assert (error.code, error.columns) == ("invalid_parameters", [])
    assert [fault.field for fault in error.faults] == ["districts"] and error.detail
