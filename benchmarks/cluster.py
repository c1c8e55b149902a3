"""The service as real processes. It borrows the tests' servers, and so needs the `test` extra."""

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module
from typing import Any

import httpx

from solver.arrays import Json
from solver.generate.city import demo_city

SMALL_JOB = {"instance": demo_city(40), "parameters": {"districts": 3, "time_limit_seconds": 0.25}}


def support(name: str) -> Any:
    return import_module(f"tests.support.{name}")


class Cluster:
    def __init__(self, stack: ExitStack, celery_workers: int, **settings: object) -> None:
        servers = support("servers")
        settings["data_dir"] = stack.enter_context(tempfile.TemporaryDirectory())
        if celery_workers:
            self.postgres = servers.Postgres()
            stack.callback(self.postgres.remove)
            self.redis = servers.Redis()
            stack.callback(self.redis.stop)
            self.database_url = self.postgres.new_database()
            settings |= {"database_url": self.database_url, "broker_url": self.redis.url}
        self.api = servers.Service(**settings)
        stack.callback(self.api.stop)
        command, env = [servers.DISTRICTER, "worker"], servers.environment(**settings)
        self.workers = [servers.Process(command, env=env) for _ in range(celery_workers)]
        for worker in self.workers:
            stack.callback(worker.stop)
            worker.wait_for(lambda worker=worker: "ready." in worker.output)
        self.client: httpx.Client = self.api.client
        self.run(SMALL_JOB)

    def run(self, body: Json, path: str = "/v1/jobs") -> Json:
        """Submits a job or a study, and waits for its end."""
        answer = self.client.post(path, json=body).raise_for_status()
        found = answer.json()
        while found["status"] in ("queued", "running"):
            found = self.client.get(answer.headers["Location"], params={"wait": 180}).json()
        return found


@contextmanager
def running(celery_workers: int, **settings: object) -> Iterator[Cluster]:
    """With no Celery workers, it is `districter serve` alone on SQLite."""
    with ExitStack() as stack:
        yield Cluster(stack, celery_workers, **settings)
