"""Studies: sets of jobs on one instance, with some parameters varied."""

from typing import NamedTuple

from sqlalchemy import Connection, delete, insert, select

from app.store.idempotency import Idempotency, MadeOnce, key_columns
from app.store.instances import IS_UNUSED, instance_row
from app.store.jobs import Label, Start, cancel_jobs, insert_job, job_row
from app.store.rows import new_id, page, read_owned
from app.store.tables import instances, jobs, studies, study_jobs
from solver import Instance, Parameters
from solver.arrays import Json


class Member(NamedTuple):
    """One job of a study."""

    varied: Json
    parameters: Parameters
    instance: Instance | None = None  # of its own, as a replay's day is


class Studies(MadeOnce):
    _table = studies

    def submit(
        self,
        study: Json,
        instance: Instance,
        members: list[Member],
        start: Start,
        once: Idempotency | None,
    ) -> Json:
        """Queues all the jobs, or none. `study` has owner, instance_id, name, metadata and vary.
        Where its instance_id is None, the instance is stored too."""
        study = study | {"id": new_id("study")} | key_columns(once)
        owner, name, given = study["owner"], study["name"], start.copies()
        label, new_instances, new_jobs = Label(name, study["metadata"]), [], []
        if study["instance_id"] is None:
            new_instances.append(instance_row(owner, name, instance))
            study["instance_id"] = new_instances[0]["id"]
        for _, parameters, own in members:
            if own:
                new_instances.append(instance_row(owner, own.days[0], own))
            instance_id = new_instances[-1]["id"] if own else study["instance_id"]
            new_jobs.append(job_row(owner, label, instance_id, own or instance, parameters))

        def write(connection: Connection) -> Json:
            now = self._database.now()
            for row in new_instances:
                connection.execute(insert(instances).values(**row, created_at=now))
            connection.execute(insert(studies).values(**study, created_at=now))
            for member, row in zip(members, new_jobs, strict=True):
                insert_job(connection, row | {"created_at": now}, given)
                link = {"job_id": row["id"], "study_id": study["id"], "varied": member.varied}
                connection.execute(insert(study_jobs).values(**link))
            return _with_rows(connection, _find(connection, owner, study["id"]))

        return self._make(
            owner, once, write, sum(len(row["data"]) for row in new_instances), study["instance_id"]
        )

    def _whole(self, connection: Connection, row: Json) -> Json:
        return _with_rows(connection, row)

    def get(self, owner: str, study_id: str) -> Json:
        with self._database.read() as connection:
            return _with_rows(connection, _find(connection, owner, study_id))

    def several(self, study_ids: list[str]) -> list[Json]:
        """Those that still exist, of any owner."""
        with self._database.read() as connection:
            found = connection.execute(select(studies).where(studies.c.id.in_(study_ids)))
            return [_with_rows(connection, dict(study)) for study in found.mappings().all()]

    def page(self, owner: str, limit: int, cursor: str | None) -> tuple[list[Json], str | None]:
        with self._database.read() as connection:
            found, cursor = page(connection, select(studies).filter_by(owner=owner), limit, cursor)
            return [_with_rows(connection, study) for study in found], cursor

    def cancel(self, owner: str, study_id: str) -> None:
        with self._database.write() as connection:
            own = select(study_jobs.c.job_id).filter_by(
                study_id=_find(connection, owner, study_id)["id"]
            )
            cancel_jobs(connection, jobs.c.id.in_(own), self._database.now())

    def delete(self, owner: str, study_id: str) -> None:
        """With its jobs, and the instances of a replay's days that nothing else has come to use."""
        with self._database.write() as connection:
            study = _find(connection, owner, study_id)
            own = select(jobs.c.id, jobs.c.instance_id).join_from(study_jobs, jobs)
            rows = connection.execute(own.where(study_jobs.c.study_id == study_id)).all()
            connection.execute(delete(jobs).where(jobs.c.id.in_([row.id for row in rows])))
            connection.execute(delete(studies).filter_by(id=study_id))
            days = {row.instance_id for row in rows} - {study["instance_id"]}
            connection.execute(delete(instances).where(instances.c.id.in_(days), IS_UNUSED))


def _find(connection: Connection, owner: str, study_id: str) -> Json:
    return read_owned(connection, studies, owner, study_id, "study")


def _with_rows(connection: Connection, study: Json) -> Json:
    columns = (
        study_jobs.c.job_id,
        study_jobs.c.varied.label("values"),
        *jobs.c["status", "feasible", "metrics", "warnings"],
    )
    query = select(*columns).join_from(study_jobs, jobs).where(study_jobs.c.study_id == study["id"])
    return study | {
        "rows": [dict(row) for row in connection.execute(query.order_by(jobs.c.serial)).mappings()]
    }
