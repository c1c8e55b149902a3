"""A Celery worker. `districter worker` runs it as `python -m worker.celery_worker N`."""

import multiprocessing
import secrets
import sys
import threading
from typing import cast

from celery.signals import worker_shutting_down

from app.broker import RUN_JOB, celery_app
from app.logs import set_up_logging
from app.settings import read_settings
from app.store import Store
from solver import warm_up
from worker.run_job import run_next


def main(concurrency: int) -> None:
    settings = read_settings()
    set_up_logging(settings.log_format)
    assert settings.broker_url is not None
    app = celery_app(settings.broker_url.get_secret_value())
    # The parent never connects, so no connection crosses a fork.
    store, threads = Store(settings.database), settings.threads_for(concurrency)
    leaving = cast(threading.Event, multiprocessing.get_context("fork").Event())
    worker_shutting_down.connect(lambda **_: leaving.set(), weak=False)

    def task(_job_id: str) -> None:
        """There is a message for each job, but the database says whose turn it is."""
        run_next(store, threads, settings.osrm_url, leaving)

    app.task(name=RUN_JOB)(task)
    warm_up()  # before forking: Celery gives a child 4 s to start
    app.worker_main(
        [
            "--quiet",
            "worker",
            f"--concurrency={concurrency}",
            f"--hostname={secrets.token_hex(4)}@%h",
            "--loglevel=INFO",
            "--without-gossip",
            "--without-mingle",
            "--without-heartbeat",
        ]
    )


if __name__ == "__main__":
    main(int(sys.argv[1]))
