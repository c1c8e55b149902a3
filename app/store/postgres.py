"""Keeps a silent Postgres from hanging its clients, and a frozen client from blocking the rest."""

import time
from collections.abc import Callable, Generator
from contextlib import closing
from typing import Any, TypeVar

import psycopg
from sqlalchemy import URL, Connection, Engine, create_engine, event, text

T = TypeVar("T")

# A statement that gets no byte back for this long has failed. The API promises an answer in 15 s.
SILENCE_SECONDS = 10

_CONNECT_SECONDS = 5
# After a silence, connecting fails at once for this long. Requests that were queued behind the
# first would otherwise each wait their own turn.
_PAUSE_SECONDS = 2
# No healthy client rests this long between two statements of a write.
_FROZEN_SECONDS = 5
# Long enough for a frozen holder to be ended, and shorter than a silence.
_LOCK_SECONDS = 8
_WRITER = "districter write"

_BEGIN_WRITE = text(
    f"SELECT set_config('lock_timeout', '{_LOCK_SECONDS}s', true),"
    f" set_config('application_name', '{_WRITER}', true)"
)
# idle_in_transaction_session_timeout would miss a client that froze halfway through a statement.
_END_FROZEN_WRITERS = text(f"""
    SELECT count(pg_terminate_backend(pid)) FROM pg_stat_activity
    WHERE datname = current_database() AND usename = current_user
      AND application_name = '{_WRITER}' AND backend_xid IS NOT NULL AND wait_event_type = 'Client'
      AND extract(epoch FROM clock_timestamp() - state_change) >
          greatest({_FROZEN_SECONDS}, CASE WHEN state = 'active' THEN :stall_seconds ELSE 0 END)
""")


class _WatchedConnection(psycopg.Connection[Any]):
    """libpq has no limit on the wait for an answer, and TCP's own see a live peer."""

    allowed_silence: float = SILENCE_SECONDS
    on_silence: Callable[[], None]

    def wait(self, gen: Generator[Any, Any, T], *args: Any, **kwargs: Any) -> T:
        return super().wait(self._watched(gen), *args, **kwargs)

    def _watched(self, steps: Generator[Any, Any, T]) -> Generator[Any, Any, T]:
        """psycopg resumes this with the socket's state, which is false when nothing happened."""
        heard_at = time.monotonic()
        with closing(steps):
            try:
                awaited = next(steps)
                while (ready := (yield awaited)) or self._may_wait(heard_at):
                    heard_at = time.monotonic() if ready else heard_at
                    awaited = steps.send(ready)
            except StopIteration as done:
                return done.value
        self.pgconn.finish()
        self.on_silence()
        raise psycopg.OperationalError(f"no answer in {self.allowed_silence:.0f} s")

    def _may_wait(self, heard_at: float) -> bool:
        return time.monotonic() < heard_at + self.allowed_silence


class _Connector:
    def __init__(self) -> None:
        self._paused_until = 0.0

    def connect(self, _dialect: Any, _record: Any, args: Any, options: Any) -> _WatchedConnection:
        if time.monotonic() < self._paused_until:
            raise psycopg.OperationalError("no answer a moment ago")
        try:
            connection = _WatchedConnection.connect(*args, **options)
        except psycopg.errors.ConnectionTimeout:
            self._pause()
            raise
        connection.on_silence = self._pause
        return connection

    def _pause(self) -> None:
        self._paused_until = time.monotonic() + _PAUSE_SECONDS


def postgres_engine(url: URL) -> Engine:
    engine = create_engine(
        url,
        hide_parameters=True,
        pool_pre_ping=True,
        pool_timeout=SILENCE_SECONDS,
        connect_args={"connect_timeout": _CONNECT_SECONDS},
    )
    event.listen(engine, "do_connect", _Connector().connect)
    event.listen(engine, "checkin", _forget_allowance)
    return engine


def begin_write(connection: Connection, extra_seconds: float) -> None:
    """Bounds the transaction's waits for locks, and marks it for `end_frozen_writers`."""
    connection.execute(_BEGIN_WRITE)
    allow_silence(connection, extra_seconds)


def allow_silence(connection: Connection, extra_seconds: float) -> None:
    """For the rest of the transaction."""
    watched: Any = connection.connection.driver_connection
    watched.allowed_silence = SILENCE_SECONDS + extra_seconds


def end_frozen_writers(connection: Connection, stall_seconds: float) -> int:
    """Rolls back the writes whose clients have stopped, which frees their rows."""
    return connection.execute(_END_FROZEN_WRITERS, {"stall_seconds": stall_seconds}).scalar_one()


def _forget_allowance(connection: _WatchedConnection | None, _record: Any) -> None:
    if connection is not None:
        connection.allowed_silence = SILENCE_SECONDS
