"""A worker that polls the database. `districter serve` runs it as `python -m worker.embedded N`.

It leaves when its standard input closes, so it never outlives the server, however that ends.
"""

import logging
import os
import signal
import sys
import threading
import time
from collections.abc import Callable

from sqlalchemy.exc import OperationalError

from app.logs import set_up_logging
from app.settings import read_settings
from app.store import Store
from solver.compiling import Preloader, load
from worker.run_job import run_next

log = logging.getLogger(__name__)

_POLL_SECONDS = 0.05
_NICENESS = 10  # the API shares the cores, and answers first
_IDLE_SECONDS = 1  # before kernels that no job has asked for are loaded


def main(threads: int) -> None:
    settings = read_settings()
    set_up_logging(settings.log_format)
    os.nice(_NICENESS)
    store, leaving = Store(settings.database), threading.Event()
    threading.Thread(target=_follow_parent, daemon=True).start()
    signal.signal(signal.SIGTERM, lambda *_: leaving.set())
    began, ahead = time.monotonic(), Preloader()
    while not leaving.is_set():
        try:
            if run_next(store, threads, settings.osrm_url, leaving, _load):
                continue
            if not leaving.wait(_POLL_SECONDS) and time.monotonic() > began + _IDLE_SECONDS:
                ahead.step()
        except OperationalError as error:
            log.warning("The database is away; trying again: %s", error.orig)
            leaving.wait(1)


def _load(rehearsals: list[str], on_compiling: Callable[[], None]) -> None:
    """Compiling can take a minute, and with no job in hand SIGTERM may simply end the process."""
    handler = signal.signal(signal.SIGTERM, signal.SIG_DFL)
    load(rehearsals, on_compiling)
    signal.signal(signal.SIGTERM, handler)


def _follow_parent() -> None:
    os.read(sys.stdin.fileno(), 1)
    signal.raise_signal(signal.SIGTERM)


if __name__ == "__main__":
    main(int(sys.argv[1]))
