import threading

import pytest
from fastapi.testclient import TestClient

from app.api.application import create_app
from app.settings import Settings
from worker.run_job import run_next


class Api(TestClient):
    """The API with no workers: a test runs each job itself, when it wants to."""

    def __init__(self, **settings):
        super().__init__(create_app(Settings(**settings)), base_url="http://localhost")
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
def make_api(tmp_path):
    made = []

    def make(database_url=None, **settings):
        nothing = {"broker_url": None, "api_keys": None}
        made.append(Api(data_dir=tmp_path, database_url=database_url, **nothing | settings))
        return made[-1]

    yield make
    for api in made:
        api.store.database.engine.dispose()


@pytest.fixture
def api(make_api, database_url):
    return make_api(database_url)
