"""A worker that polls the database. `districter serve` runs it as `python -m worker.embedded N`.

It leaves when its standard input closes, so it never outlives the server, however that ends.
"""

import logging
import os
import signal
import sys
import threading

from sqlalchemy.exc import OperationalError

from app.logs import set_up_logging
from app.settings import read_settings
from app.store import Store
from solver import warm_up
from worker.run_job import run_job

log = logging.getLogger(__name__)

_POLL_SECONDS = 0.05


def main(threads: int) -> None:
    set_up_logging()
    store, leaving = Store(read_settings().database), threading.Event()
    threading.Thread(target=_follow_parent, daemon=True).start()
    warm_up()
    signal.signal(signal.SIGTERM, lambda *_: leaving.set())
    while not leaving.is_set():
        try:
            if job_id := store.attempts.next_queued():
                run_job(store, job_id, threads, leaving)
            else:
                leaving.wait(_POLL_SECONDS)
        except OperationalError as error:
            log.warning("The database is away; trying again: %s", error.orig)
            leaving.wait(1)


def _follow_parent() -> None:
    os.read(sys.stdin.fileno(), 1)
    signal.raise_signal(signal.SIGTERM)


if __name__ == "__main__":
    main(int(sys.argv[1]))
