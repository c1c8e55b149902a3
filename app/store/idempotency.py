"""A row remembers the Idempotency-Key that made it, so that a repeat makes no second one."""

from collections.abc import Callable
from typing import ClassVar, NamedTuple

from sqlalchemy import Connection, Table, select
from sqlalchemy.exc import IntegrityError

from app.store.database import Database
from app.store.rows import StoreError, not_found, without_data
from solver.arrays import Json


class Idempotency(NamedTuple):
    key: str
    digest: str  # of the request that came with the key


def key_columns(once: Idempotency | None) -> Json:
    return {"idempotency_key": once.key, "request_digest": once.digest} if once else {}


class MadeOnce:
    """A store whose rows are made by requests that may be repeated."""

    _table: ClassVar[Table]

    def __init__(self, database: Database) -> None:
        self._database = database

    def repeated(self, owner: str, once: Idempotency | None) -> Json | None:
        """What this key has made already."""
        if once is None:
            return None
        query = select(*without_data(self._table)).filter_by(owner=owner, idempotency_key=once.key)
        with self._database.read() as connection:
            row = connection.execute(query).mappings().first()
            if row is None:
                return None
            if row["request_digest"] != once.digest:
                made = row.get("id") or row["name"]
                detail = f"This Idempotency-Key made {made} from another request. Use a new key."
                raise StoreError("idempotency_key_reused", detail)
            return self._whole(connection, dict(row))

    def _whole(self, connection: Connection, row: Json) -> Json:
        """The row, with whatever else its callers are given."""
        return row

    def _make(
        self,
        owner: str,
        once: Idempotency | None,
        write: Callable[[Connection], Json],
        size_bytes: int,
        instance_id: str | None = None,
    ) -> Json:
        """What `write` makes in one transaction; or, if the same key came in meanwhile, what that
        made. `instance_id` is of one that it needs, and which may have been deleted."""
        try:
            with self._database.write(size_bytes) as connection:
                return write(connection)
        except IntegrityError:
            if first := self.repeated(owner, once):
                return first
            if instance_id:
                raise not_found("instance", instance_id) from None
            raise
