"""A worker that polls the database. `districter serve` runs it as `python -m worker.embedded N`.

It leaves when its standard input closes, so it never outlives the server, however that ends.
"""

import logging
import os
import signal
import sys
import threading
import time

from sqlalchemy.exc import OperationalError

from app.logs import set_up_logging
from app.settings import read_settings
from app.store import Store
from solver import warm_up
from solver.parameters import MODELS
from worker.run_job import run_next

log = logging.getLogger(__name__)

_POLL_SECONDS = 0.05
_NICENESS = 10  # the API shares the cores, and answers first
_IDLE_SECONDS = 1  # before models that no job has asked for are loaded


def main(threads: int) -> None:
    settings = read_settings()
    set_up_logging(settings.log_format)
    os.nice(_NICENESS)
    store, leaving = Store(settings.database), threading.Event()
    threading.Thread(target=_follow_parent, daemon=True).start()
    signal.signal(signal.SIGTERM, lambda *_: leaving.set())
    began, cold = time.monotonic(), list(MODELS)
    while not leaving.is_set():
        try:
            if run_next(store, threads, settings.osrm_url, leaving, _warm_up):
                continue
            if (
                not leaving.wait(_POLL_SECONDS)
                and cold
                and time.monotonic() > began + _IDLE_SECONDS
            ):
                _warm_up(cold.pop(0))
        except OperationalError as error:
            log.warning("The database is away; trying again: %s", error.orig)
            leaving.wait(1)


def _warm_up(model: str) -> None:
    """Compiling can take a minute, and with no job in hand SIGTERM may simply end the process."""
    handler = signal.signal(signal.SIGTERM, signal.SIG_DFL)
    warm_up(model)
    signal.signal(signal.SIGTERM, handler)


def _follow_parent() -> None:
    os.read(sys.stdin.fileno(), 1)
    signal.raise_signal(signal.SIGTERM)


if __name__ == "__main__":
    main(int(sys.argv[1]))
