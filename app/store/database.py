"""Connections, transactions and migrations, alike on SQLite and Postgres."""

import sqlite3
from contextlib import AbstractContextManager
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

from sqlalchemy import URL, ColumnElement, Connection, create_engine, event, func, select

import migrations

_BUSY_SECONDS = 30
_MIGRATION_LOCK = 0x44495354


class Database:
    def __init__(self, url: URL) -> None:
        self._is_sqlite = url.get_backend_name() == "sqlite"
        if self._is_sqlite:
            Path(url.database or "").parent.mkdir(parents=True, exist_ok=True)
            self.engine = create_engine(
                url, hide_parameters=True, connect_args={"timeout": _BUSY_SECONDS}
            )
            event.listen(self.engine, "connect", _set_up_sqlite)
            event.listen(self.engine, "begin", _begin_sqlite)
        else:
            self.engine = create_engine(
                url, hide_parameters=True, pool_pre_ping=True, connect_args={"connect_timeout": 5}
            )
        self._writer = self.engine.execution_options(writes=True)

    def read(self) -> AbstractContextManager[Connection]:
        return self.engine.begin()

    def write(self) -> AbstractContextManager[Connection]:
        return self._writer.begin()

    def now(self, seconds_ago: float = 0) -> ColumnElement[datetime] | datetime:
        """The database's clock, which every machine agrees on."""
        now = datetime.now(UTC) if self._is_sqlite else func.statement_timestamp()
        return now - timedelta(seconds=seconds_ago)

    def migrate(self) -> None:
        """Upgrades the schema. Of two processes that call this at once, one waits."""
        with self.write() as connection:
            if not self._is_sqlite:
                connection.execute(select(func.pg_advisory_xact_lock(_MIGRATION_LOCK)))
            migrations.upgrade(connection)

    def is_current(self) -> bool:
        with self.read() as connection:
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
