import threading

import pytest
from fastapi.testclient import TestClient

from app.api.application import create_app
from app.settings import Settings
from solver import solve
from worker.run_job import run_next


class Api(TestClient):
    """The API with no workers: a test runs each job itself, when it wants to."""

    # FastAPI takes longer to prepare an app's routes than most tests take, so all use the first's.
    _first = None

    def __init__(self, **settings):
        settings = {"broker_url": None, "api_keys": None} | settings
        super().__init__(create_app(Settings(**settings)), base_url="http://localhost")
        Api._first = Api._first or self.app
        self.app.router.routes, self.app.openapi = Api._first.router.routes, Api._first.openapi
        self.store = self.app.state.parts.store
        self.store.database.migrate()

    def submit(self, instance, **parameters):
        answer = self.post(
            "/v1/jobs",
            json={"instance": instance, "parameters": {"max_iterations": 5} | parameters},
        )
        assert answer.status_code == 202, answer.text
        return answer.json()

    def work(self):
        osrm = self.app.state.parts.settings.osrm
        while run_next(self.store, 1, osrm, threading.Event()):
            pass


@pytest.fixture
def make_api(tmp_path, migrated):
    made = []

    def make(database_url=None, **settings):
        if database_url is None and not (tmp_path / "districter.sqlite3").exists():
            migrated("sqlite", tmp_path / "districter.sqlite3")
        made.append(Api(data_dir=tmp_path, database_url=database_url, **settings))
        return made[-1]

    yield make
    for api in made:
        api.store.database.engine.dispose()


@pytest.fixture
def api(make_api, database_url):
    return make_api(database_url)


@pytest.fixture(scope="module", params=["sqlite", "postgres"])
def shared_api(request, tmp_path_factory, migrated):
    """One for a module whose tests build on the same slow job, and leave it as it is."""
    folder = tmp_path_factory.mktemp("shared")
    api = Api(data_dir=folder, database_url=migrated(request.param, folder / "test.sqlite3"))
    yield api
    api.store.database.engine.dispose()


@pytest.fixture
def late_start(monkeypatch):
    """A search that only the clock would end has half a second left, as after a slow load."""

    def solve_late(instance, parameters, *, elapsed_seconds, **options):
        if parameters.max_iterations is None:
            elapsed_seconds = max(elapsed_seconds, parameters.time_limit_seconds - 0.5)
        return solve(instance, parameters, elapsed_seconds=elapsed_seconds, **options)

    monkeypatch.setattr("worker.run_job.solve", solve_late)
