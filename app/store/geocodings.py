"""Geocodings, and their passage through the workers.

As with a job, each claim is a new attempt, and only the current one's writes count. One whose
worker has fallen silent is simply claimed again.
"""

from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, and_, delete, func, insert, select, update

from app.store.idempotency import Idempotency, MadeOnce, key_columns
from app.store.rows import StoreError, delete_owned, new_id, owned, page, read_owned
from app.store.tables import Status, addresses, geocoding_files, geocodings
from solver.arrays import Json

_OPEN = geocodings.c.status.in_([Status.QUEUED, Status.RUNNING])


class Turn(NamedTuple):
    id: str
    attempt: int
    owner: str
    options: Json
    summary: Json
    stalls: int

    @property
    def is_current(self) -> ColumnElement[bool]:
        running = geocodings.c.status == Status.RUNNING
        return and_(geocodings.c.id == self.id, geocodings.c.attempts == self.attempt, running)


class News(NamedTuple):
    """What a worker hears with each heartbeat."""

    is_current: bool = True
    is_cancelled: bool = False
    running: int = 1
    waiting: int = 0


class Geocodings(MadeOnce):
    _table = geocodings

    def submit(
        self, row: Json, upload: bytes, gazetteer: bytes | None, once: Idempotency | None
    ) -> Json:
        """`row` has its owner, name, options and summary."""
        row = row | key_columns(once) | {"id": new_id("geo"), "status": Status.QUEUED}
        row |= {"progress": 0, "attempts": 0, "stalls": 0, "cancel_requested": False}

        def write(connection: Connection) -> Json:
            now = self._database.now()
            connection.execute(insert(geocodings).values(**row, created_at=now, heartbeat_at=now))
            files = {"geocoding_id": row["id"], "upload": upload, "gazetteer": gazetteer}
            connection.execute(insert(geocoding_files).values(files))
            return _read(connection, row["owner"], row["id"])

        return self._make(row["owner"], once, write, len(upload) + len(gazetteer or b""))

    def get(self, owner: str, geocoding_id: str) -> Json:
        with self._database.read() as connection:
            return _read(connection, owner, geocoding_id)

    def several(self, ids: list[str]) -> list[Json]:
        with self._database.read() as connection:
            return list(
                map(
                    dict,
                    connection.execute(
                        select(geocodings).where(geocodings.c.id.in_(ids))
                    ).mappings(),
                )
            )

    def page(self, owner: str, limit: int, cursor: str | None) -> tuple[list[Json], str | None]:
        with self._database.read() as connection:
            return page(connection, select(geocodings).filter_by(owner=owner), limit, cursor)

    def count_open(self, owner: str) -> int:
        with self._database.read() as connection:
            return (
                connection.scalar(select(func.count()).where(_OPEN, geocodings.c.owner == owner))
                or 0
            )

    def result(self, owner: str, geocoding_id: str) -> bytes:
        with self._database.read() as connection:
            status = _read(connection, owner, geocoding_id)["status"]
            data = connection.scalar(
                select(geocoding_files.c.result).filter_by(geocoding_id=geocoding_id)
            )
        if data is None:
            raise StoreError("no_result", f"The geocoding is {status}, and has no table to give.")
        return bytes(data)

    def cancel(self, owner: str, geocoding_id: str) -> None:
        """Its worker, or the next, writes the table as it stands."""
        with self._database.write() as connection:
            _change(
                connection, owned(geocodings, owner, geocoding_id) & _OPEN, cancel_requested=True
            )

    def delete(self, owner: str, geocoding_id: str) -> None:
        with self._database.write() as connection:
            delete_owned(connection, geocodings, owner, geocoding_id, "geocoding")

    def claim(self, stall_seconds: float) -> Turn | None:
        """The one that has waited longest."""
        is_queued = geocodings.c.status == Status.QUEUED
        due = _OPEN & (is_queued | (geocodings.c.heartbeat_at < self._database.now(stall_seconds)))
        with self._database.read() as connection:
            query = select(geocodings).where(due).order_by(geocodings.c.heartbeat_at).limit(1)
            row = connection.execute(query).first()
        if row is None:
            return None
        stalls = row.stalls + (row.status == Status.RUNNING)
        turn = Turn(row.id, row.attempts + 1, row.owner, row.options, row.summary, stalls)
        unchanged = and_(due, geocodings.c.id == row.id, geocodings.c.attempts == row.attempts)
        values = {"status": Status.RUNNING, "attempts": turn.attempt, "stalls": stalls}
        with self._database.write() as connection:
            return (
                turn
                if _change(connection, unchanged, **values, heartbeat_at=self._database.now())
                else None
            )

    def files(self, turn: Turn) -> tuple[bytes, bytes | None]:
        """The upload and the gazetteer."""
        query = select(*geocoding_files.c["upload", "gazetteer"]).filter_by(geocoding_id=turn.id)
        with self._database.read() as connection:
            row = connection.execute(query).first()
        return (row.upload or b"", row.gazetteer) if row else (b"", None)

    def beat(self, turn: Turn, progress: float) -> News:
        counts = (
            select(geocodings.c.status, func.count()).where(_OPEN).group_by(geocodings.c.status)
        )
        with self._database.write() as connection:
            is_current = _change(connection, turn.is_current, heartbeat_at=self._database.now())
            # One that gets further than before is not what has silenced its workers.
            is_further = turn.is_current & (geocodings.c.progress < progress)
            _change(connection, is_further, progress=progress, stalls=0)
            is_cancelled = connection.scalar(
                select(geocodings.c.cancel_requested).filter_by(id=turn.id)
            )
            found = {row[0]: row[1] for row in connection.execute(counts)}
        return News(
            is_current,
            bool(is_cancelled),
            found.get(Status.RUNNING, 1),
            found.get(Status.QUEUED, 0),
        )

    def hand_back(self, turn: Turn) -> None:
        with self._database.write() as connection:
            _change(
                connection, turn.is_current, status=Status.QUEUED, heartbeat_at=self._database.now()
            )

    def end(self, turn: Turn, status: Status, summary: Json, result: bytes | None = None) -> None:
        values: Json = {"status": status, "summary": turn.summary | summary}
        values |= {"progress": 1} if status == Status.SUCCEEDED else {}
        with self._database.write(len(result or b"")) as connection:
            if _change(connection, turn.is_current, **values, finished_at=self._database.now()):
                files = update(geocoding_files).filter_by(geocoding_id=turn.id)
                connection.execute(files.values(upload=None, gazetteer=None, result=result))
                connection.execute(delete(addresses).filter_by(geocoding_id=turn.id))


def _read(connection: Connection, owner: str, geocoding_id: str) -> Json:
    return read_owned(connection, geocodings, owner, geocoding_id, "geocoding")


def _change(connection: Connection, which: ColumnElement[bool], **values: Any) -> bool:
    return connection.execute(update(geocodings).where(which).values(**values)).rowcount > 0
