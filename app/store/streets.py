"""Stored street networks. An instance keeps its own copy of the part that it uses."""

from sqlalchemy import Connection, insert, select

from app.store.idempotency import Idempotency, MadeOnce, key_columns
from app.store.rows import delete_owned, new_id, not_found, owned, page, read_owned, without_data
from app.store.tables import streets
from solver.arrays import Json
from solver.geography.projection import bounding_box
from solver.roads.gazetteer import Gazetteer
from solver.roads.streets import Streets
from solver.writing.stored import dump_gazetteer, dump_streets, load_streets

_LISTED = select(*without_data(streets))


class StreetNetworks(MadeOnce):
    _table = streets

    def add(
        self,
        owner: str,
        name: str | None,
        network: Streets,
        gazetteer: Gazetteer | None,
        once: Idempotency | None,
    ) -> Json:
        summary = {
            "segments": len(network.ends),
            "km": round(float(network.km.sum()), 3),
            "bbox": bounding_box(network.lonlat),
            "addresses": gazetteer and gazetteer.houses,
        }
        row: Json = {"id": new_id("str"), "owner": owner, "name": name, "summary": summary}
        row |= {
            "data": dump_streets(network),
            "gazetteer": gazetteer and dump_gazetteer(gazetteer),
            **key_columns(once),
        }

        def write(connection: Connection) -> Json:
            connection.execute(insert(streets).values(**row, created_at=self._database.now()))
            return dict(connection.execute(_LISTED.filter_by(id=row["id"])).mappings().one())

        return self._make(owner, once, write, len(row["data"]) + len(row["gazetteer"] or b""))

    def get(self, owner: str, streets_id: str) -> Json:
        with self._database.read() as connection:
            return read_owned(connection, streets, owner, streets_id, "streets")

    def load(self, owner: str, streets_id: str) -> Streets:
        query = select(streets.c.data).where(owned(streets, owner, streets_id))
        with self._database.read() as connection:
            data = connection.scalar(query)
        if data is None:
            raise not_found("streets", streets_id)
        return load_streets(bytes(data))

    def gazetteer_data(self, owner: str, streets_id: str) -> bytes | None:
        query = select(streets.c.gazetteer).where(owned(streets, owner, streets_id))
        with self._database.read() as connection:
            if row := connection.execute(query).first():
                return row.gazetteer and bytes(row.gazetteer)
        raise not_found("streets", streets_id)

    def page(self, owner: str, limit: int, cursor: str | None) -> tuple[list[Json], str | None]:
        with self._database.read() as connection:
            return page(connection, _LISTED.filter_by(owner=owner), limit, cursor)

    def delete(self, owner: str, streets_id: str) -> None:
        with self._database.write() as connection:
            delete_owned(connection, streets, owner, streets_id, "streets")
