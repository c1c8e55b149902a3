"""What the operator sees of all jobs, and the deleting of old ones."""

from typing import Any, NamedTuple

from sqlalchemy import delete, exists, func, select, type_coerce

from app.store.database import Database
from app.store.instances import IS_UNUSED
from app.store.tables import Moment, Status, geocodings, instances, jobs, studies, study_jobs
from solver.arrays import Json

_BATCH = 200
_BATCH_BYTES = 2**30  # a guess from above; no caller waits for this


class Activity(NamedTuple):
    counts: dict[str, int]  # by status
    oldest_queued_seconds: float
    recent_seconds: list[float]
    recent_failures: list[str]  # their codes


class Upkeep:
    def __init__(self, database: Database) -> None:
        self._database = database

    def activity(self, recent_seconds: float) -> Activity:
        recent = select(jobs.c.started_at, jobs.c.finished_at, jobs.c.error).where(
            jobs.c.finished_at > self._database.now(recent_seconds), jobs.c.started_at.is_not(None)
        )
        with self._database.read() as connection:
            counts = connection.execute(
                select(jobs.c.status, func.count()).group_by(jobs.c.status)
            ).all()
            oldest = connection.scalar(
                select(func.min(jobs.c.created_at)).filter_by(status=Status.QUEUED)
            )
            now = connection.scalar(select(type_coerce(self._database.now(), Moment)))
            ended = connection.execute(recent).all()
        return Activity(
            {status: count for status, count in counts},  # noqa: C416
            (now - oldest).total_seconds() if now and oldest else 0,
            [(row.finished_at - row.started_at).total_seconds() for row in ended],
            [row.error["code"] for row in ended if row.error],
        )

    def last_error(self, recent_seconds: float) -> Json | None:
        """Of the job that has ended last, if it failed and that was recently."""
        ends: list[Any] = []
        with self._database.read() as connection:
            for status in (Status.SUCCEEDED, Status.FAILED):  # the index gives the newest of each
                newest = select(func.max(jobs.c.serial)).filter_by(status=status)
                query = select(jobs.c.finished_at, jobs.c.error).where(
                    jobs.c.serial == newest.scalar_subquery().correlate(None),
                    jobs.c.finished_at > self._database.now(recent_seconds),
                )
                ends += connection.execute(query).all()
        return max(ends, key=lambda end: end.finished_at).error if ends else None

    def delete_older_than(self, seconds: float) -> None:
        """What ended so long ago, then the studies and instances as old that nothing needs."""
        long_ago = self._database.now(seconds)
        for table, old in (
            (jobs, jobs.c.finished_at < long_ago),
            (geocodings, geocodings.c.finished_at < long_ago),
            (
                studies,
                (studies.c.created_at < long_ago)
                & ~exists().where(study_jobs.c.study_id == studies.c.id),
            ),
            (instances, (instances.c.created_at < long_ago) & IS_UNUSED),
        ):
            with self._database.read() as connection:
                ids = list(connection.scalars(select(table.c.id).where(old).limit(_BATCH)))
            if ids:
                with self._database.write(_BATCH_BYTES) as connection:
                    connection.execute(delete(table).where(table.c.id.in_(ids), old))
