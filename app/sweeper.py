"""Requeues the jobs of silent workers, tells the broker of queued ones, and deletes old ones."""

import logging
import time
from contextlib import ExitStack
from typing import TYPE_CHECKING, Self

from app.chores import Chore
from app.settings import Settings
from app.store import Store

if TYPE_CHECKING:
    from app.broker import Broker

log = logging.getLogger(__name__)

_ROUNDS_PER_STALL = 10
_LONGEST_ROUND_SECONDS = 1


class Sweeper:
    """Part of the API process. Several may share a database."""

    def __init__(self, store: Store, broker: "Broker | None", settings: Settings) -> None:
        self._store = store
        self._broker = broker
        self._stall_seconds = settings.stall_seconds
        self._retention_days = settings.retention_days
        self._excused_until = 0.0
        self._round_seconds = min(self._stall_seconds / _ROUNDS_PER_STALL, _LONGEST_ROUND_SECONDS)
        self._sending = Chore("Sending jobs to the broker", self.send, self._round_seconds)
        self._running = ExitStack()

    def __enter__(self) -> Self:
        for chore in (
            self._sending,
            Chore("Requeueing stalled jobs", self.rescue, self._round_seconds),
            Chore("Deleting old jobs", self.tidy, self._stall_seconds),
        ):
            self._running.enter_context(chore)
        return self

    def __exit__(self, *_: object) -> None:
        self._running.close()

    def wake(self) -> None:
        """Sends new jobs now. A submission calls this, and so never waits for the broker."""
        self._sending.wake()

    def rescue(self) -> None:
        try:
            if frozen := self._store.database.end_frozen_writers(self._stall_seconds):
                log.warning("Rolled back %d writes whose processes had stopped.", frozen)
            # What kept this from the database has kept the workers' heartbeats from it too.
            blame = time.monotonic() > self._excused_until
            self._store.attempts.requeue_stalled(self._stall_seconds, blame)
        except Exception:
            self._excused_until = time.monotonic() + self._stall_seconds
            raise

    def send(self) -> None:
        attempts = self._store.attempts
        if self._broker is None or not attempts.unsent(self._stall_seconds):
            return
        # A job that still waits though the broker is empty has lost its message.
        resend_after_seconds = None if self._broker.backlog() else self._stall_seconds
        for job_id in attempts.unsent(resend_after_seconds):
            self._broker.send(job_id)
            attempts.mark_sent(job_id)

    def tidy(self) -> None:
        if self._retention_days:
            self._store.upkeep.delete_older_than(86400 * self._retention_days)
