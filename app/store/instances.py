"""Stored instances."""

from contextlib import suppress

from sqlalchemy import Connection, and_, exists, func, insert, literal, select
from sqlalchemy.exc import IntegrityError

from app.store.idempotency import Idempotency, MadeOnce, key_columns
from app.store.rows import (
    StoreError,
    delete_owned,
    new_id,
    not_found,
    owned,
    page,
    read_owned,
    without_data,
)
from app.store.tables import instances, jobs, road_times, studies
from solver import Instance
from solver.arrays import Json
from solver.geography.projection import bounding_box
from solver.reading.addresses.rows import precision_counts
from solver.roads.large_times import RoadTimes
from solver.writing.stored import dump_instance, load_instance
from solver.writing.stored_times import dump_times, load_times

_LISTED = select(*without_data(instances))
IS_UNUSED = and_(*(~exists().where(own.c.instance_id == instances.c.id) for own in (jobs, studies)))
_PART_BYTES = 2**27  # of road times in one row. A database takes no value near a gigabyte


def instance_row(owner: str, name: str | None, instance: Instance) -> Json:
    """Made before a transaction opens, since packing a large instance takes a while."""
    summary = {
        "customers": len(instance.ids),
        "stops": len(instance.stops.lonlat),
        "days": instance.day_count,
        "day_labels": instance.days,
        "bbox": bounding_box(instance.lonlat),
        "depot": instance.depot,
        "depots": [{"id": depot.id, "position": depot.lonlat} for depot in instance.depots],
        "units": len(instance.units.ids) if instance.units else 0,
        "totals": instance.totals,
        "counts": precision_counts(instance.table),
        "suggestions": [suggestion.model_dump() for suggestion in instance.suggestions],
        "properties": instance.property_names,
        "columns": instance.columns,
        "skipped": [fault.model_dump() for fault in instance.skipped],
        "warnings": [warning.model_dump() for warning in instance.warnings],
    }
    data = dump_instance(instance)
    return {"id": new_id("ins"), "owner": owner, "name": name, "summary": summary, "data": data}


def read_instance_data(connection: Connection, owner: str, instance_id: str) -> bytes:
    data = connection.scalar(select(instances.c.data).where(owned(instances, owner, instance_id)))
    if data is None:
        raise not_found("instance", instance_id)
    return bytes(data)


def _part_key(key: str, part: int) -> str:
    return f"{key}, part {part + 1}" if part else key


class Instances(MadeOnce):
    _table = instances

    def add(
        self, owner: str, name: str | None, instance: Instance, once: Idempotency | None = None
    ) -> Json:
        row = instance_row(owner, name, instance) | key_columns(once)

        def write(connection: Connection) -> Json:
            connection.execute(insert(instances).values(**row, created_at=self._database.now()))
            return dict(connection.execute(_LISTED.filter_by(id=row["id"])).mappings().one())

        return self._make(owner, once, write, len(row["data"]))

    def get(self, owner: str, instance_id: str) -> Json:
        with self._database.read() as connection:
            return read_owned(connection, instances, owner, instance_id, "instance")

    def size(self, owner: str, instance_id: str) -> tuple[int, int]:
        """Its customers, and the bytes that it is stored in."""
        query = select(instances.c.summary, func.length(instances.c.data))
        with self._database.read() as connection:
            row = connection.execute(query.where(owned(instances, owner, instance_id))).first()
        if row is None:
            raise not_found("instance", instance_id)
        summary, stored_bytes = row
        return summary["customers"], stored_bytes

    def load(self, owner: str, instance_id: str) -> Instance:
        with self._database.read() as connection:
            data = read_instance_data(connection, owner, instance_id)
        return load_instance(data)

    def times(self, instance_id: str, key: str) -> RoadTimes | None:
        query = select(road_times.c.minutes).filter_by(instance_id=instance_id)
        parts: list[bytes] = []
        with self._database.read() as connection:
            while part := connection.scalar(query.filter_by(key=_part_key(key, len(parts)))):
                parts.append(part)
        return load_times(b"".join(parts)) if parts else None

    def keep_times(self, instance_id: str, key: str, times: RoadTimes) -> None:
        data = dump_times(times)
        # Another job may have kept them meanwhile, or the instance may be gone.
        with suppress(IntegrityError), self._database.write(len(data)) as connection:
            for part, first in enumerate(range(0, len(data), _PART_BYTES)):
                row = {"key": _part_key(key, part), "minutes": data[first : first + _PART_BYTES]}
                connection.execute(insert(road_times).values(instance_id=instance_id, **row))

    def share_times(self, instance_id: str, copy_id: str) -> None:
        """Gives an instance's road times to a copy that has the same places."""
        rows = select(literal(copy_id), road_times.c.key, road_times.c.minutes)
        own = road_times.c.instance_id == instance_id
        size = select(func.sum(func.length(road_times.c.minutes)))
        with self._database.read() as connection:
            size_bytes = connection.scalar(size.where(own))
        if size_bytes:
            with suppress(IntegrityError), self._database.write(size_bytes) as connection:
                connection.execute(
                    insert(road_times).from_select(list(road_times.c), rows.where(own))
                )

    def page(self, owner: str, limit: int, cursor: str | None) -> tuple[list[Json], str | None]:
        with self._database.read() as connection:
            return page(connection, _LISTED.where(instances.c.owner == owner), limit, cursor)

    def delete(self, owner: str, instance_id: str) -> None:
        _, stored_bytes = self.size(owner, instance_id)
        try:
            with self._database.write(stored_bytes) as connection:
                delete_owned(connection, instances, owner, instance_id, "instance")
        except IntegrityError:
            raise StoreError(
                "instance_in_use",
                "Jobs or studies need this instance. Delete them first; "
                f"GET /v1/jobs?instance_id={instance_id} lists the jobs.",
            ) from None
