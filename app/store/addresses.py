"""Each owner's address book."""

import hashlib
from collections.abc import Collection, Iterator, Sequence
from typing import Any

from sqlalchemy import ColumnElement, Row, delete, func, select

from app.store.database import Database
from app.store.rows import upsert
from app.store.tables import addresses
from solver.arrays import Json
from solver.reading.addresses.address import Address, Match
from solver.reading.addresses.book import Book, Entry

_BATCH = 5000
_BYTES_A_ROW = 500
_ENTRIES = select(*addresses.c["address", "found", "is_own"])


class AddressBooks:
    def __init__(self, database: Database) -> None:
        self._database = database

    def book(self, owner: str, geocoding_id: str | None = None) -> Book:
        """With what is kept only for that geocoding."""
        query = _ENTRIES.where(_kept(owner) | (addresses.c.geocoding_id == (geocoding_id or "")))
        query = query.filter_by(owner=owner)

        def entries(lines: Collection[str]) -> Iterator[Entry]:
            keys = list(map(_digest, lines))
            for first in range(0, len(keys), _BATCH):
                batch = query.where(addresses.c.line_key.in_(keys[first : first + _BATCH]))
                with self._database.read() as connection:
                    rows = connection.execute(batch).all()
                yield from map(_entry, rows)

        return entries

    def keep(self, owner: str, entries: Sequence[Entry], geocoding_id: str | None = None) -> None:
        """Each replaces what its own source said before. With `geocoding_id` they are kept only
        until that ends."""
        rows = [_row(owner, entry, geocoding_id) for entry in entries]
        with self._database.write(_BYTES_A_ROW * len(rows)) as connection:
            insert = upsert(connection, addresses)
            news = {name: insert.excluded[name] for name in ("address", "found", "geocoding_id")}
            query = insert.on_conflict_do_update(index_elements=addresses.primary_key, set_=news)
            for first in range(0, len(rows), _BATCH):
                connection.execute(query, rows[first : first + _BATCH])

    def size(self, owner: str) -> int:
        with self._database.read() as connection:
            return connection.scalar(select(func.count()).where(_kept(owner))) or 0

    def entries(self, owner: str) -> list[Entry]:
        """The owner's hide the server's."""
        query = _ENTRIES.add_columns(addresses.c.key).where(_kept(owner))
        with self._database.read() as connection:
            by_key = {row.key: _entry(row) for row in connection.execute(query.order_by("is_own"))}
        return sorted(by_key.values(), key=lambda entry: entry.address)

    def delete(self, owner: str, address: Address | None) -> int:
        """One, or all."""
        query = delete(addresses).filter_by(owner=owner, **(_keys(address) if address else {}))
        with self._database.write(
            _BYTES_A_ROW * (1 if address else self.size(owner))
        ) as connection:
            return connection.execute(query).rowcount


def _kept(owner: str) -> ColumnElement[bool]:
    return (addresses.c.owner == owner) & addresses.c.geocoding_id.is_(None)


def _row(owner: str, entry: Entry, geocoding_id: str | None) -> Json:
    return _keys(entry.address) | {
        "owner": owner,
        "is_own": entry.is_own,
        "address": entry.address._asdict(),
        "found": entry.match._asdict(),
        "geocoding_id": geocoding_id,
    }


def _entry(row: Row[Any]) -> Entry:
    found = Match(**row.found)
    found = found._replace(
        lonlat=found.lonlat and (found.lonlat[0], found.lonlat[1]),
        candidates=tuple(found.candidates),
    )
    return Entry(Address(**row.address), found, row.is_own)


def _keys(address: Address) -> dict[str, str]:
    key = address.key()
    return {"line_key": _digest(key.line), "key": _digest("\n".join(key))}


def _digest(text: str) -> str:
    return hashlib.blake2b(text.encode(errors="replace"), digest_size=12).hexdigest()
