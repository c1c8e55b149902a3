"""Connections, transactions and migrations, alike on SQLite and Postgres."""

import math
import sqlite3
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

from sqlalchemy import URL, ColumnElement, Connection, create_engine, event, exc, func, select

import migrations
from app.store import postgres

# The database is away, silent, locked or full. Trying again later may work.
STORAGE_ERRORS = (exc.OperationalError, exc.TimeoutError)

_BUSY_SECONDS = 10
_SLOW_DISK_BYTES_A_SECOND = 2 * 2**20
_MIGRATION_LOCK = 0x44495354


class Database:
    def __init__(self, url: URL) -> None:
        self._is_sqlite = url.get_backend_name() == "sqlite"
        if self._is_sqlite:
            Path(url.database or "").parent.mkdir(parents=True, exist_ok=True)
            self.engine = create_engine(
                url, hide_parameters=True, max_overflow=-1, connect_args={"timeout": _BUSY_SECONDS}
            )
            event.listen(self.engine, "connect", _set_up_sqlite)
            event.listen(self.engine, "begin", _begin_sqlite)
        else:
            self.engine = postgres.postgres_engine(url)
        self._writer = self.engine.execution_options(writes=True)

    def read(self) -> AbstractContextManager[Connection]:
        return self.engine.begin()

    @contextmanager
    def write(self, size_bytes: int = 0) -> Iterator[Connection]:
        """The server is given more time for a transaction that stores or deletes much."""
        with self._writer.begin() as connection:
            if not self._is_sqlite:
                postgres.begin_write(connection, size_bytes / _SLOW_DISK_BYTES_A_SECOND)
            yield connection

    def end_frozen_writers(self, stall_seconds: float) -> int:
        """SQLite's lock goes only with its holder, whom `app.cli.workers` kills."""
        if self._is_sqlite:
            return 0
        with self.read() as connection:
            return postgres.end_frozen_writers(connection, stall_seconds)

    def now(self, seconds_ago: float = 0) -> ColumnElement[datetime] | datetime:
        """The database's clock, which every machine agrees on."""
        now = datetime.now(UTC) if self._is_sqlite else func.statement_timestamp()
        return now - timedelta(seconds=seconds_ago)

    def migrate(self) -> None:
        """Upgrades the schema. Of two processes that call this at once, one waits."""
        with self._writer.begin() as connection:
            if not self._is_sqlite:
                postgres.allow_silence(connection, math.inf)
                connection.execute(select(func.pg_advisory_xact_lock(_MIGRATION_LOCK)))
            migrations.upgrade(connection)

    def is_current(self) -> bool:
        """Asks as a writer, and so raises an error while nobody can write."""
        with self.write() as connection:
            return migrations.is_current(connection)


def _set_up_sqlite(connection: sqlite3.Connection, _: Any) -> None:
    connection.isolation_level = None  # `_begin_sqlite` begins transactions
    connection.execute("PRAGMA foreign_keys = ON")
    # Before this version a race between two writers could corrupt a write-ahead log.
    if sqlite3.sqlite_version_info >= (3, 51, 3):
        connection.execute("PRAGMA journal_mode = WAL")


def _begin_sqlite(connection: Connection) -> None:
    # A read that turns into a write fails at once when the file is busy; IMMEDIATE waits.
    writes = connection.get_execution_options().get("writes")
    connection.exec_driver_sql("BEGIN IMMEDIATE" if writes else "BEGIN")
