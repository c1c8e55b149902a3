"""Named plans. Each version has its own copy of the polygons, and so outlives its job."""

import re
from typing import Any, NamedTuple, Self

import shapely
from sqlalchemy import (
    Column,
    ColumnElement,
    Connection,
    Select,
    and_,
    delete,
    exists,
    insert,
    select,
    update,
)

from app.store.idempotency import Idempotency, MadeOnce, key_columns
from app.store.jobs import outline_data
from app.store.rows import StoreError, not_found, page, upsert, without_data
from app.store.tables import plan_versions, plans
from solver import Notice, Plan
from solver.arrays import Json
from solver.geography.projection import bounding_box
from solver.mornings.settings import PlanSettings
from solver.writing.stored import dump_settings, load_plan

# A name is part of a path, and @ comes before a version.
NAME = r"[^\x00-\x20/\\@.][^\x00-\x1f/\\@]{0,99}"

_REFERENCE = re.compile(rf"({NAME})(?:@([0-9]{{1,9}}))?")
_LISTED = select(
    *without_data(plan_versions), plan_versions.c.settings.is_not(None).label("has_settings")
)


class Reference(NamedTuple):
    """`north@3`, or `north` for the newest version."""

    name: str
    version: int | None

    @classmethod
    def read(cls, text: str) -> Self:
        found = _REFERENCE.fullmatch(text)
        if not found:
            raise not_found("plan", text)
        name, version = found.groups()
        return cls(name, None if version is None else int(version))

    def __str__(self) -> str:
        return self.name if self.version is None else f"{self.name}@{self.version}"

    def versions(self, owner: str) -> ColumnElement[bool]:
        named = and_(plan_versions.c.owner == owner, plan_versions.c.name == self.name)
        return named if self.version is None else named & (plan_versions.c.version == self.version)


class Plans(MadeOnce):
    _table = plan_versions

    def add(
        self,
        owner: str,
        name: str,
        plan: Plan,
        *,
        job_id: str | None,
        settings: PlanSettings | None,
        warnings: list[Notice],
        once: Idempotency | None,
    ) -> Json:
        """Makes `plan` the newest version of `name`. Without `settings` it has the last one's."""
        summary = {
            "districts": len(plan.names),
            "district_names": plan.names,
            "bbox": bounding_box(shapely.get_coordinates(plan.shapes)),
            "warnings": [warning.model_dump() for warning in warnings],
        }
        row = key_columns(once) | {"job_id": job_id, "summary": summary, "data": outline_data(plan)}
        packed = dump_settings(settings) if settings else None

        def write(connection: Connection) -> Json:
            version = _next_version(connection, owner, name)
            last = _newest_first(select(plan_versions.c.settings), owner, Reference(name, None))
            row["settings"] = packed or connection.scalar(last)
            row.update(owner=owner, name=name, version=version)
            connection.execute(insert(plan_versions).values(**row, created_at=self._database.now()))
            return _newest(connection, owner, Reference(name, version))

        return self._make(owner, once, write, len(packed or b""))

    def _whole(self, connection: Connection, row: Json) -> Json:
        return _newest(connection, row["owner"], Reference(row["name"], row["version"]))

    def get(self, owner: str, reference: str) -> Json:
        with self._database.read() as connection:
            return _newest(connection, owner, Reference.read(reference))

    def load(self, owner: str, reference: str) -> tuple[Plan, Reference]:
        """The plan, and the exact version that it is."""
        with self._database.read() as connection:
            row = _newest(connection, owner, Reference.read(reference), plan_versions.c.data)
        return load_plan(row["data"]), Reference(row["name"], row["version"])

    def settings_data(self, owner: str, reference: str) -> bytes | None:
        with self._database.read() as connection:
            row = _newest(connection, owner, Reference.read(reference), plan_versions.c.settings)
        return row["settings"]

    def keep_settings(self, owner: str, version: str, settings: PlanSettings) -> None:
        data, which = dump_settings(settings), Reference.read(version).versions(owner)
        with self._database.write(len(data)) as connection:
            connection.execute(update(plan_versions).where(which).values(settings=data))

    def page(self, owner: str, limit: int, cursor: str | None) -> tuple[list[Json], str | None]:
        """The newest version of each plan."""
        other = plan_versions.alias()
        replaced = exists().where(
            other.c.owner == owner,
            other.c.name == plan_versions.c.name,
            other.c.version > plan_versions.c.version,
        )
        query = _LISTED.where(plan_versions.c.owner == owner, ~replaced)
        with self._database.read() as connection:
            return page(connection, query, limit, cursor)

    def versions(
        self, owner: str, reference: str, limit: int, cursor: str | None
    ) -> tuple[list[Json], str | None]:
        with self._database.read() as connection:
            name = _newest(connection, owner, Reference.read(reference))["name"]
            query = _LISTED.where(Reference(name, None).versions(owner))
            return page(connection, query, limit, cursor)

    def delete(self, owner: str, reference: str) -> None:
        """One version, whose number is not used again; or the whole plan, which frees its name."""
        which = Reference.read(reference)
        counter = and_(plans.c.owner == owner, plans.c.name == which.name)
        with self._database.write() as connection:
            # Locks the counter, so that no version is added between the two deletions.
            connection.execute(update(plans).where(counter).values(name=which.name))
            if not connection.execute(delete(plan_versions).where(which.versions(owner))).rowcount:
                raise _missing(which)
            if which.version is None:
                connection.execute(delete(plans).where(counter))


def _next_version(connection: Connection, owner: str, name: str) -> int:
    first = upsert(connection, plans).values(owner=owner, name=name, last_version=1)
    connection.execute(
        first.on_conflict_do_update(
            index_elements=["owner", "name"], set_={"last_version": plans.c.last_version + 1}
        )
    )
    query = select(plans.c.last_version).filter_by(owner=owner, name=name)
    return connection.execute(query).scalar_one()


def _newest_first(query: Select[Any], owner: str, which: Reference) -> Select[Any]:
    return query.where(which.versions(owner)).order_by(plan_versions.c.version.desc()).limit(1)


def _newest(connection: Connection, owner: str, which: Reference, *more: Column[Any]) -> Json:
    query = _newest_first(_LISTED.add_columns(*more), owner, which)
    row = connection.execute(query).mappings().first()
    if row is None:
        raise _missing(which)
    return dict(row)


def _missing(which: Reference) -> StoreError:
    detail = f"There is no plan {str(which)!r}. GET /v1/plans lists those that there are."
    return StoreError("plan_not_found", detail)
