"""Jobs as their owner sees them. What workers do to them is in `attempts`."""

import dataclasses
from typing import NamedTuple

from sqlalchemy import delete, false, insert, select, update
from sqlalchemy.exc import IntegrityError

from app.store.attempts import WAITING
from app.store.database import Database
from app.store.instances import instance_row
from app.store.rows import StoreError, new_id, not_found, owned, page
from app.store.tables import Status, given_plans, instances, jobs, results
from solver import Instance, Parameters, Plan, Result, Solution
from solver.arrays import Json
from solver.formats.stored import dump_plan, load_plan


class Idempotency(NamedTuple):
    key: str
    digest: str  # of the request that came with the key


class Jobs:
    def __init__(self, database: Database) -> None:
        self._database = database

    def submit(
        self,
        owner: str,
        name: str | None,
        instance: Instance,
        parameters: Parameters,
        instance_id: str | None = None,
        once: Idempotency | None = None,
        plan: Plan | None = None,
    ) -> Json:
        """Queues a job. Without `instance_id` the instance is stored too, or neither is."""
        stored = None if instance_id else instance_row(owner, name, instance)
        given = plan and dump_plan(dataclasses.replace(plan, routes=[]))
        row = {
            "id": new_id("job"),
            "owner": owner,
            "instance_id": stored["id"] if stored else instance_id,
            "name": name,
            "status": Status.QUEUED,
            "parameters": parameters.model_dump(mode="json"),
            "progress": WAITING,
            "warnings": [warning.model_dump() for warning in instance.warnings],
            "attempts": 0,
            "stalls": 0,
            "cancel_requested": False,
            "idempotency_key": once and once.key,
            "request_digest": once and once.digest,
        }
        try:
            with self._database.write() as connection:
                now = self._database.now()
                if stored:
                    connection.execute(insert(instances).values(**stored, created_at=now))
                connection.execute(insert(jobs).values(**row, created_at=now))
                if given:
                    connection.execute(insert(given_plans).values(job_id=row["id"], plan=given))
                return dict(
                    connection.execute(select(jobs).filter_by(id=row["id"])).mappings().one()
                )
        except IntegrityError:  # the same key came in meanwhile, or the instance was deleted
            if once and (first := self.repeated(owner, once)):
                return first
            raise not_found("instance", str(instance_id)) from None

    def repeated(self, owner: str, once: Idempotency) -> Json | None:
        """The job that this key has made already."""
        with self._database.read() as connection:
            query = select(jobs).filter_by(owner=owner, idempotency_key=once.key)
            row = connection.execute(query).mappings().first()
        if row and row["request_digest"] != once.digest:
            raise StoreError(
                "idempotency_key_reused",
                f"This Idempotency-Key made job {row['id']} from another body. Use a new key.",
            )
        return dict(row) if row else None

    def get(self, owner: str, job_id: str) -> Json:
        with self._database.read() as connection:
            query = select(jobs).where(owned(jobs, owner, job_id))
            row = connection.execute(query).mappings().first()
        if row is None:
            raise not_found("job", job_id)
        return dict(row)

    def page(
        self,
        owner: str,
        limit: int,
        cursor: str | None,
        status: Status | None = None,
        instance_id: str | None = None,
    ) -> tuple[list[Json], str | None]:
        query = select(jobs).filter_by(owner=owner)
        if status:
            query = query.filter_by(status=status)
        if instance_id is not None:
            query = query.where(
                jobs.c.instance_id == instance_id if "\0" not in instance_id else false()
            )
        with self._database.read() as connection:
            return page(connection, query, limit, cursor)

    def result(self, owner: str, job_id: str) -> Result:
        return Result.model_validate(self._stored(owner, job_id, "result")["result"])

    def solution(self, owner: str, job_id: str) -> Solution:
        row = self._stored(owner, job_id, "result", "plan")
        return Solution(load_plan(row["plan"]), Result.model_validate(row["result"]))

    def cancel(self, owner: str, job_id: str) -> None:
        """Ends a queued job, asks a running one to stop, and leaves any other as it is."""
        job = update(jobs).where(owned(jobs, owner, job_id))
        with self._database.write() as connection:
            connection.execute(
                job.where(jobs.c.status.in_([Status.QUEUED, Status.RUNNING])).values(
                    cancel_requested=True
                )
            )
            connection.execute(
                job.filter_by(status=Status.QUEUED).values(
                    status=Status.CANCELLED,
                    progress=WAITING | {"phase": "done"},
                    finished_at=self._database.now(),
                )
            )

    def delete(self, owner: str, job_id: str) -> None:
        """A worker that has the job finds it gone at its next heartbeat, and stops."""
        with self._database.write() as connection:
            if not connection.execute(delete(jobs).where(owned(jobs, owner, job_id))).rowcount:
                raise not_found("job", job_id)

    def _stored(self, owner: str, job_id: str, *columns: str) -> Json:
        query = select(jobs.c.status, *(results.c[name] for name in columns))
        with self._database.read() as connection:
            query = query.outerjoin_from(jobs, results).where(owned(jobs, owner, job_id))
            row = connection.execute(query).mappings().first()
        if row is None:
            raise not_found("job", job_id)
        if row["result"] is None:
            cure = "Submit it again" if Status(row["status"]).ended else "Wait for it with ?wait=60"
            raise StoreError(
                "no_plan", f"The job's status is {row['status']}, and it has no plan. {cure}."
            )
        return dict(row)
