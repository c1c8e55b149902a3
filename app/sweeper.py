"""Requeues the jobs of silent workers, tells the broker of queued ones, and deletes old ones."""

import logging
import threading
import time
from typing import TYPE_CHECKING, Self

from app.settings import Settings
from app.store import Store

if TYPE_CHECKING:
    from app.broker import Broker

log = logging.getLogger(__name__)

_ROUNDS_PER_STALL = 10


class Sweeper:
    """A thread of the API process. Several may share a database."""

    def __init__(self, store: Store, broker: "Broker | None", settings: Settings) -> None:
        self._attempts, self._broker, self._stall_seconds = (
            store.attempts,
            broker,
            settings.stall_seconds,
        )
        self._upkeep, self._retention_days, self._next_tidy = (
            store.upkeep,
            settings.retention_days,
            0.0,
        )
        self._woken = threading.Event()
        self._stopping = False
        self._thread = threading.Thread(target=self._run, name="sweeper", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping = True
        self.wake()
        self._thread.join(2)

    def wake(self) -> None:
        """Sends new jobs now. A submission calls this, and so never waits for the broker."""
        self._woken.set()

    def sweep(self) -> None:
        self._attempts.requeue_stalled(self._stall_seconds)
        if self._retention_days and time.monotonic() > self._next_tidy:
            self._next_tidy = time.monotonic() + self._stall_seconds
            self._upkeep.delete_older_than(86400 * self._retention_days)
        if self._broker is None or not self._attempts.unsent(self._stall_seconds):
            return
        # A job that still waits though the broker is empty has lost its message.
        for job_id in self._attempts.unsent(
            None if self._broker.backlog() else self._stall_seconds
        ):
            self._broker.send(job_id)
            self._attempts.mark_sent(job_id)

    def _run(self) -> None:
        while not self._stopping:
            try:
                self.sweep()
            except Exception as error:
                log.warning("Jobs cannot be handed out just now; trying again: %s", error)
            self._woken.wait(self._stall_seconds / _ROUNDS_PER_STALL)
            self._woken.clear()
