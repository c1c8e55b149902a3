"""Jobs as their owner sees them. What workers do to them is in `attempts`."""

import math
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import ColumnElement, Connection, false, func, insert, select, update

from app.store.attempts import WAITING, end_jobs
from app.store.idempotency import Idempotency, MadeOnce, key_columns
from app.store.instances import instance_row
from app.store.leniency import as_stored
from app.store.rows import StoreError, delete_owned, new_id, not_found, owned, page, read_owned
from app.store.tables import Status, given_plans, instances, jobs, results
from solver import Instance, Parameters, Plan, Result, Solution
from solver.arrays import Json
from solver.plan import Rounds
from solver.writing.stored import dump_plan, load_plan

# Up to these time limits a job may pass a long one: any job, and a morning.
_SHORT_SECONDS, _SHORT_MORNING_SECONDS = 5, 30


class Label(NamedTuple):
    """What the caller says of a job for its own use."""

    name: str | None = None
    metadata: Json | None = None


class Start(NamedTuple):
    """The stored plans that a job starts from."""

    plan: Plan | None = None
    version: str | None = None  # of a named plan, such as north@3
    amends: Plan | None = None

    def copies(self) -> Json | None:
        """For the job to keep, since the originals may be deleted before it runs."""
        if self.plan is None and self.amends is None:
            return None
        plan = outline_data(self.plan) if self.plan else b""
        return {"plan": plan, "amends": self.amends and dump_plan(self.amends)}


def job_row(
    owner: str,
    label: Label,
    instance_id: str | None,
    instance: Instance,
    parameters: Parameters,
) -> Json:
    return {
        "id": new_id("job"),
        "owner": owner,
        "instance_id": instance_id,
        **label._asdict(),
        "status": Status.QUEUED,
        "parameters": parameters.model_dump(mode="json"),
        "progress": WAITING,
        "warnings": [warning.model_dump() for warning in instance.warnings],
        "attempts": 0,
        "stalls": 0,
        "cancel_requested": False,
    }


def _is_short(instance: Instance, parameters: Parameters) -> bool:
    is_morning = instance.day_count == 1 and not getattr(parameters, "contiguous", True)
    most = _SHORT_MORNING_SECONDS if is_morning else _SHORT_SECONDS
    return (parameters.time_limit_seconds or math.inf) <= most


def outline_data(plan: Plan) -> bytes:
    """Only what another job needs of a plan: each district's name, shape, van and depot, and any
    recurring customer's days."""
    outline = Plan(plan.names, plan.labels[:0], plan.shapes, [], vans=plan.vans, depots=plan.depots)
    if plan.rounds:
        outline = replace(outline, orders=plan.orders, rounds=Rounds(*plan.rounds[:2]))
    return dump_plan(outline)


def insert_job(connection: Connection, row: Json, copies: Json | None) -> None:
    connection.execute(insert(jobs).values(**row))
    if copies:
        connection.execute(insert(given_plans).values(job_id=row["id"], **copies))


def cancel_jobs(
    connection: Connection, which: ColumnElement[bool], now: ColumnElement[datetime] | datetime
) -> None:
    unfinished = update(jobs).where(which, jobs.c.status.in_([Status.QUEUED, Status.RUNNING]))
    connection.execute(unfinished.values(cancel_requested=True))
    end_jobs(connection, which & (jobs.c.status == Status.QUEUED), now, Status.CANCELLED)


class Jobs(MadeOnce):
    _table = jobs

    def submit(
        self,
        owner: str,
        label: Label,
        instance: Instance,
        parameters: Parameters,
        instance_id: str | None = None,
        once: Idempotency | None = None,
        start: Start | None = None,
    ) -> Json:
        """Queues a job. Without `instance_id` the instance is stored too, or neither is."""
        stored = None if instance_id else instance_row(owner, label.name, instance)
        row = job_row(owner, label, stored["id"] if stored else instance_id, instance, parameters)
        row |= key_columns(once) | {"is_short": _is_short(instance, parameters)}
        given = start.copies() if start else None

        def write(connection: Connection) -> Json:
            now = self._database.now()
            if stored:
                connection.execute(insert(instances).values(**stored, created_at=now))
            insert_job(connection, row | {"created_at": now}, given)
            return dict(connection.execute(select(jobs).filter_by(id=row["id"])).mappings().one())

        return self._make(owner, once, write, len(stored["data"]) if stored else 0, instance_id)

    def get(self, owner: str, job_id: str) -> Json:
        with self._database.read() as connection:
            return read_owned(connection, jobs, owner, job_id, "job")

    def several(self, job_ids: list[str]) -> list[Json]:
        """Those that still exist, of any owner."""
        with self._database.read() as connection:
            found = connection.execute(select(jobs).where(jobs.c.id.in_(job_ids)))
            return [dict(row) for row in found.mappings()]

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

    def count_queued(self, owner: str) -> int:
        query = select(func.count()).select_from(jobs).filter_by(owner=owner, status=Status.QUEUED)
        with self._database.read() as connection:
            return connection.scalar(query) or 0

    def result(self, owner: str, job_id: str) -> Result:
        return as_stored(Result, self._stored(owner, job_id, "result")["result"])

    def solution(self, owner: str, job_id: str) -> Solution:
        row = self._stored(owner, job_id, "result", "plan")
        return Solution(load_plan(row["plan"]), as_stored(Result, row["result"]))

    def plan_bytes(self, job_id: str) -> int:
        query = select(func.length(results.c.plan)).filter_by(job_id=job_id)
        with self._database.read() as connection:
            return connection.scalar(query) or 0

    def relabel(self, owner: str, job_id: str, changes: Json) -> Json:
        """`changes` has any of the fields of a `Label`."""
        if changes:
            with self._database.write() as connection:
                connection.execute(update(jobs).where(owned(jobs, owner, job_id)).values(**changes))
        return self.get(owner, job_id)

    def cancel(self, owner: str, job_id: str) -> None:
        """Ends a queued job, asks a running one to stop, and leaves any other as it is."""
        with self._database.write() as connection:
            cancel_jobs(connection, owned(jobs, owner, job_id), self._database.now())

    def delete(self, owner: str, job_id: str) -> None:
        """A worker that has the job finds it gone at its next heartbeat, and stops."""
        with self._database.write() as connection:
            delete_owned(connection, jobs, owner, job_id, "job")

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
