"""What the tables have in common."""

import re
import secrets
from typing import Any

from sqlalchemy import (
    Column,
    ColumnElement,
    Connection,
    LargeBinary,
    Select,
    Table,
    and_,
    delete,
    false,
    select,
)
from sqlalchemy.dialects import postgresql, sqlite

from solver.arrays import Json
from solver.errors import shown

_ID = re.compile(r"[a-z]+_[0-9a-f]+")


class StoreError(Exception):
    """A request that the stored state does not allow."""

    def __init__(self, code: str, detail: str) -> None:
        super().__init__(code, detail)
        self.code, self.detail = code, detail


def new_id(prefix: str) -> str:
    return f"{prefix}_{secrets.token_hex(10)}"


def owned(table: Table, owner: str, row_id: str) -> ColumnElement[bool]:
    # Text that is no id is kept from Postgres, which raises an error for a NUL.
    return and_(table.c.id == row_id, table.c.owner == owner) if _ID.fullmatch(row_id) else false()


def without_data(table: Table) -> list[Column[Any]]:
    return [column for column in table.c if not isinstance(column.type, LargeBinary)]


def upsert(connection: Connection, table: Table) -> sqlite.Insert | postgresql.Insert:
    """An insert that can be told what to do on a conflict."""
    dialect = sqlite if connection.dialect.name == "sqlite" else postgresql
    return dialect.insert(table)


def not_found(kind: str, row_id: str) -> StoreError:
    detail = f"There is no {kind} {shown(row_id)}. Check the id; it may have been deleted."
    return StoreError(f"{kind}_not_found", detail)


def read_owned(connection: Connection, table: Table, owner: str, row_id: str, kind: str) -> Json:
    """Without its data. `kind` is what the refusal calls it."""
    query = select(*without_data(table)).where(owned(table, owner, row_id))
    if row := connection.execute(query).mappings().first():
        return dict(row)
    raise not_found(kind, row_id)


def delete_owned(connection: Connection, table: Table, owner: str, row_id: str, kind: str) -> None:
    if not connection.execute(delete(table).where(owned(table, owner, row_id))).rowcount:
        raise not_found(kind, row_id)


def page(
    connection: Connection, query: Select[Any], limit: int, cursor: str | None
) -> tuple[list[Json], str | None]:
    """Rows, newest first, and the cursor of the next page."""
    serial = query.selected_columns.serial
    if cursor is not None:
        query = query.where(serial < int(cursor))
    found = connection.execute(query.order_by(serial.desc()).limit(limit + 1)).mappings().all()
    rows = [dict(row) for row in found[:limit]]
    return rows, str(rows[-1]["serial"]) if len(found) > limit else None
