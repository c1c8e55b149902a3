"""A row remembers the Idempotency-Key that made it, so that a repeat makes no second one."""

from typing import NamedTuple

from sqlalchemy import Table, select

from app.store.database import Database
from app.store.rows import StoreError, without_data
from solver.arrays import Json


class Idempotency(NamedTuple):
    key: str
    digest: str  # of the request that came with the key


def key_columns(once: Idempotency | None) -> Json:
    return {"idempotency_key": once.key, "request_digest": once.digest} if once else {}


def made_before(
    database: Database, table: Table, owner: str, once: Idempotency | None
) -> Json | None:
    """The row that this key has made already."""
    if once is None:
        return None
    query = select(*without_data(table)).filter_by(owner=owner, idempotency_key=once.key)
    with database.read() as connection:
        row = connection.execute(query).mappings().first()
    if row is None:
        return None
    if row["request_digest"] != once.digest:
        made = row.get("id") or row["name"]
        detail = f"This Idempotency-Key made {made} from another request. Use a new key."
        raise StoreError("idempotency_key_reused", detail)
    return dict(row)
