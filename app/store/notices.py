"""The webhooks' outbox. A notice is written in the transaction that ends its job, and is deleted
once its receiver has taken it, so none is lost and none tells of an end that was rolled back."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

import orjson
from sqlalchemy import ColumnElement, Connection, delete, func, insert, select, update

from app.store.database import Database
from app.store.rows import new_id
from app.store.tables import jobs, notices
from solver.arrays import Json

_BATCH = 500


class Receiver(NamedTuple):
    owner: str
    position: int  # among the owner's URLs, so that notices follow a URL that is corrected


class Delivery(NamedTuple):
    """One try at one notice."""

    serial: int
    id: str
    job: Json  # its row as it ended
    tries: int  # with this one


def record_ends(
    connection: Connection, job_ids: Sequence[str], now: ColumnElement[datetime] | datetime
) -> None:
    """For every owner: the process that ends a job need not know who has a webhook."""
    for job in connection.execute(select(jobs).where(jobs.c.id.in_(job_ids))).mappings().all():
        copy = orjson.loads(orjson.dumps({str(name): value for name, value in job.items()}))
        notice = {"id": new_id("msg"), "owner": job["owner"], "job": copy, "tries": 0}
        connection.execute(insert(notices).values(**notice, created_at=now, due_at=now))


class Notices:
    def __init__(self, database: Database) -> None:
        self._database = database

    def due_receivers(self) -> list[tuple[str, int | None]]:
        """The owner and the position of each with a notice due; None for notices yet to address."""
        query = select(notices.c.owner, notices.c.receiver).distinct()
        with self._database.read() as connection:
            rows = connection.execute(query.where(notices.c.due_at <= self._database.now()))
            return [(owner, position) for owner, position in rows]

    def address(self, owner: str, receivers: int) -> None:
        """Replaces each of the owner's new notices with a copy for each of its receivers."""
        query = select(notices).filter_by(owner=owner, receiver=None).order_by(notices.c.serial)
        with self._database.write() as connection:
            found = connection.execute(query.limit(_BATCH).with_for_update(skip_locked=True))
            for notice in map(dict, found.mappings().all()):
                connection.execute(delete(notices).filter_by(serial=notice.pop("serial")))
                for position in range(receivers):
                    connection.execute(insert(notices).values(notice | {"receiver": position}))

    def take(self, receiver: Receiver, most: int, lease_seconds: float) -> list[Delivery]:
        """Notices to send now. If their sender dies, they come due again when the lease ends."""
        query = (
            select(notices.c.serial, notices.c.id, notices.c.job, notices.c.tries + 1)
            .filter_by(owner=receiver.owner, receiver=receiver.position)
            .where(notices.c.due_at <= self._database.now())
            .order_by(notices.c.due_at)
            .limit(most)
            .with_for_update(skip_locked=True)
        )
        with self._database.write() as connection:
            taken = [Delivery(*row) for row in connection.execute(query)]
            leased = update(notices).where(notices.c.serial.in_([each.serial for each in taken]))
            due_at = self._database.now(seconds_ago=-lease_seconds)
            connection.execute(leased.values(tries=notices.c.tries + 1, due_at=due_at))
        return taken

    def postpone(self, delivery: Delivery, seconds: float) -> None:
        with self._database.write() as connection:
            due_at = self._database.now(seconds_ago=-seconds)
            connection.execute(update(notices).where(_own(delivery)).values(due_at=due_at))

    def remove(self, delivery: Delivery) -> None:
        with self._database.write() as connection:
            connection.execute(delete(notices).where(_own(delivery)))

    def remove_all(self, receiver: Receiver) -> None:
        own = delete(notices).filter_by(owner=receiver.owner, receiver=receiver.position)
        with self._database.write() as connection:
            connection.execute(own)

    def count_waiting(self) -> int:
        query = select(func.count()).select_from(notices).where(notices.c.receiver.is_not(None))
        with self._database.read() as connection:
            return connection.execute(query).scalar_one()


def _own(delivery: Delivery) -> ColumnElement[bool]:
    # SQLite gives the serial of a deleted row out again.
    return (notices.c.serial == delivery.serial) & (notices.c.id == delivery.id)
