"""Give stored plans the vans and depots of the jobs that they came from, where those exist."""

import io
import json
import zipfile
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"

_FACTS = "facts.json"

jobs = sa.table(
    "jobs",
    sa.column("id"),
    sa.column("owner"),
    sa.column("parameters", sa.JSON),
    sa.column("status"),
)
results = sa.table("results", sa.column("job_id"), sa.column("plan", sa.LargeBinary))
given_plans = sa.table("given_plans", sa.column("job_id"), sa.column("plan", sa.LargeBinary))
plan_versions = sa.table(
    "plan_versions",
    *map(sa.column, ("serial", "owner", "name", "version", "job_id")),
    sa.column("data", sa.LargeBinary),
)


def upgrade() -> None:
    connection, named = op.get_bind(), plan_versions.c
    origins = {}
    for row in connection.execute(
        sa.select(named.serial, named.owner, named.name, named.version, named.job_id)
    ).all():
        origins[row.owner, f"{row.name}@{row.version}"] = row.job_id
        _restore(plan_versions, "data", named.serial == row.serial, row.job_id)

    # A job that has yet to end has its own copy of the plan that it starts from.
    waiting = sa.select(jobs).where(jobs.c.status.in_(["queued", "running"]))
    for job in connection.execute(waiting).all():
        asked = job.parameters
        origin = asked.get("plan_job_id") or origins.get((job.owner, asked.get("plan")))
        _restore(given_plans, "plan", given_plans.c.job_id == job.id, origin)


def _restore(
    table: sa.TableClause, column: str, row: sa.ColumnElement[bool], job_id: str | None
) -> None:
    connection = op.get_bind()
    whole = connection.scalar(sa.select(results.c.plan).where(results.c.job_id == job_id))
    outline = connection.scalar(sa.select(table.c[column]).where(row))
    if whole is None or outline is None:
        return
    facts, known = _facts(outline), _facts(whole)
    if facts["shapes"] != known["shapes"]:  # its name has since been given to another plan
        return
    facts |= {"vans": known.get("vans"), "depots": known.get("depots")}
    connection.execute(sa.update(table).where(row).values({column: _with(outline, facts)}))


def _facts(plan: bytes) -> dict[str, Any]:
    with zipfile.ZipFile(io.BytesIO(plan)) as archive:
        return json.loads(archive.read(_FACTS))


def _with(plan: bytes, facts: dict[str, Any]) -> bytes:
    buffer = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(plan)) as old,
        zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist():
            new.writestr(name, json.dumps(facts) if name == _FACTS else old.read(name))
    return buffer.getvalue()
