"""Studies: sets of jobs on one instance, with some parameters varied."""

from sqlalchemy import Connection, delete, insert, select
from sqlalchemy.exc import IntegrityError

from app.store.database import Database
from app.store.idempotency import Idempotency, key_columns, made_before
from app.store.jobs import Label, cancel_jobs, insert_job, job_row, outline_data
from app.store.rows import new_id, not_found, owned, page
from app.store.tables import jobs, studies, study_jobs
from solver import Instance, Parameters, Plan
from solver.arrays import Json


class Studies:
    def __init__(self, database: Database) -> None:
        self._database = database

    def submit(
        self,
        study: Json,
        instance: Instance,
        runs: list[tuple[Json, Parameters]],
        plan: Plan | None,
        once: Idempotency | None,
    ) -> Json:
        """Queues all the jobs, or none. `study` has owner, instance_id, name, metadata and vary."""
        study = study | {"id": new_id("study")} | key_columns(once)
        owner, given = study["owner"], outline_data(plan)
        label = Label(study["name"], study["metadata"])
        try:
            with self._database.write() as connection:
                now = self._database.now()
                connection.execute(insert(studies).values(**study, created_at=now))
                for varied, parameters in runs:
                    row = job_row(owner, label, study["instance_id"], instance, parameters)
                    insert_job(connection, row | {"created_at": now}, given)
                    member = {"job_id": row["id"], "study_id": study["id"], "varied": varied}
                    connection.execute(insert(study_jobs).values(**member))
                return _with_rows(connection, _find(connection, owner, study["id"]))
        except IntegrityError:  # the same key came in meanwhile, or the instance was deleted
            if first := self.repeated(owner, once):
                return first
            raise not_found("instance", study["instance_id"]) from None

    def repeated(self, owner: str, once: Idempotency | None) -> Json | None:
        first = made_before(self._database, studies, owner, once)
        return first and self.get(owner, first["id"])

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
        """With its jobs."""
        with self._database.write() as connection:
            own = select(study_jobs.c.job_id).filter_by(
                study_id=_find(connection, owner, study_id)["id"]
            )
            connection.execute(delete(jobs).where(jobs.c.id.in_(list(connection.scalars(own)))))
            connection.execute(delete(studies).filter_by(id=study_id))


def _find(connection: Connection, owner: str, study_id: str) -> Json:
    row = (
        connection.execute(select(studies).where(owned(studies, owner, study_id)))
        .mappings()
        .first()
    )
    if row is None:
        raise not_found("study", study_id)
    return dict(row)


def _with_rows(connection: Connection, study: Json) -> Json:
    columns = (
        study_jobs.c.job_id,
        study_jobs.c.varied.label("values"),
        *jobs.c["status", "feasible", "metrics"],
    )
    query = select(*columns).join_from(study_jobs, jobs).where(study_jobs.c.study_id == study["id"])
    return study | {
        "rows": [dict(row) for row in connection.execute(query.order_by(jobs.c.serial)).mappings()]
    }
