"""The schema. A change here needs a migration in `migrations/versions`."""

from datetime import UTC, datetime
from enum import StrEnum
from typing import Any

from sqlalchemy import (
    JSON,
    BigInteger,
    Boolean,
    Column,
    DateTime,
    Dialect,
    Float,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    TypeDecorator,
    UniqueConstraint,
    false,
)


class Status(StrEnum):
    QUEUED = "queued"
    RUNNING = "running"
    SUCCEEDED = "succeeded"
    FAILED = "failed"
    CANCELLED = "cancelled"

    @property
    def ended(self) -> bool:
        return self not in (Status.QUEUED, Status.RUNNING)


class Moment(TypeDecorator[datetime]):
    """Always comes back in UTC, though SQLite keeps no time zone."""

    impl = DateTime(timezone=True)
    cache_ok = True

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        if value is None:
            return None
        return value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC)


# SQLite numbers rows itself only in a column of exactly this type.
_Serial = BigInteger().with_variant(Integer(), "sqlite")
# JSON and not JSONB, which refuses \u0000 and reorders keys.
_Document = JSON(none_as_null=True)

metadata = MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
    }
)


def _idempotency() -> list[Any]:
    """The key that a row was made with, and a digest of its request. See `idempotency`."""
    return [
        Column("idempotency_key", Text),
        Column("request_digest", Text),
        Index(None, "owner", "idempotency_key", unique=True),
    ]


instances = Table(
    "instances",
    metadata,
    Column("serial", _Serial, primary_key=True),
    Column("id", Text, nullable=False, unique=True),
    Column("owner", Text, nullable=False),
    Column("name", Text),
    Column("created_at", Moment, nullable=False),
    Column("summary", _Document, nullable=False),
    Column("data", LargeBinary, nullable=False),
    *_idempotency(),
    Index(None, "owner", "serial"),
)

jobs = Table(
    "jobs",
    metadata,
    Column("serial", _Serial, primary_key=True),
    Column("id", Text, nullable=False, unique=True),
    Column("owner", Text, nullable=False),
    Column("instance_id", ForeignKey("instances.id"), nullable=False, index=True),
    Column("name", Text),
    Column("status", Text, nullable=False),
    Column("parameters", _Document, nullable=False),
    Column("progress", _Document, nullable=False),
    Column("feasible", Boolean),
    Column("metrics", _Document),
    Column("warnings", _Document, nullable=False),
    Column("error", _Document),
    Column("attempts", Integer, nullable=False),
    Column("stalls", Integer, nullable=False),
    Column("cancel_requested", Boolean, nullable=False),
    Column("idempotency_key", Text),
    Column("request_digest", Text),
    Column("created_at", Moment, nullable=False),
    Column("sent_at", Moment),
    Column("started_at", Moment),
    Column("heartbeat_at", Moment),
    Column("finished_at", Moment),
    Column("metadata", _Document),
    Column("is_short", Boolean, nullable=False, server_default=false()),  # it may pass long ones
    UniqueConstraint("owner", "idempotency_key"),
    Index(None, "owner", "serial"),
    Index(None, "status", "serial"),
)

studies = Table(
    "studies",
    metadata,
    Column("serial", _Serial, primary_key=True),
    Column("id", Text, nullable=False, unique=True),
    Column("owner", Text, nullable=False),
    Column("instance_id", ForeignKey("instances.id"), nullable=False),
    Column("name", Text),
    Column("vary", _Document, nullable=False),
    Column("created_at", Moment, nullable=False),
    Column("metadata", _Document),
    *_idempotency(),
    Column("replay", _Document),  # for one: its `plan` and its `left_out_rows`
    Index(None, "owner", "serial"),
)

study_jobs = Table(
    "study_jobs",
    metadata,
    Column("job_id", ForeignKey("jobs.id", ondelete="CASCADE"), primary_key=True),
    Column("study_id", ForeignKey("studies.id"), nullable=False, index=True),
    Column("varied", _Document, nullable=False),
)

streets = Table(
    "streets",
    metadata,
    Column("serial", _Serial, primary_key=True),
    Column("id", Text, nullable=False, unique=True),
    Column("owner", Text, nullable=False),
    Column("name", Text),
    Column("created_at", Moment, nullable=False),
    Column("summary", _Document, nullable=False),
    Column("data", LargeBinary, nullable=False),
    *_idempotency(),
    Column("gazetteer", LargeBinary),  # null for a map of lines, and before schema 0010
    Index(None, "owner", "serial"),
)

geocodings = Table(
    "geocodings",
    metadata,
    Column("serial", _Serial, primary_key=True),
    Column("id", Text, nullable=False, unique=True),
    Column("owner", Text, nullable=False),
    Column("name", Text),
    Column("status", Text, nullable=False),
    Column("options", _Document, nullable=False),
    Column("progress", Float, nullable=False),
    Column("summary", _Document, nullable=False),
    Column("attempts", Integer, nullable=False),
    Column("stalls", Integer, nullable=False),
    Column("cancel_requested", Boolean, nullable=False),
    Column("created_at", Moment, nullable=False),
    Column("heartbeat_at", Moment, nullable=False),  # or since when it waits
    Column("finished_at", Moment),
    *_idempotency(),
    Index(None, "owner", "serial"),
    Index(None, "status", "serial"),
)

# Apart, so that a heartbeat does not rewrite them. The first two are dropped as it ends.
geocoding_files = Table(
    "geocoding_files",
    metadata,
    Column("geocoding_id", ForeignKey("geocodings.id", ondelete="CASCADE"), primary_key=True),
    Column("upload", LargeBinary),
    Column("gazetteer", LargeBinary),
    Column("result", LargeBinary),
)

# The address books. What a server did not find, or what a full book has no room for, is kept only
# for as long as its geocoding runs.
addresses = Table(
    "addresses",
    metadata,
    Column("owner", Text, primary_key=True),
    Column("line_key", Text, primary_key=True),  # digests, since an index takes no long text
    Column("key", Text, primary_key=True),
    Column("is_own", Boolean, primary_key=True),
    Column("address", _Document, nullable=False),
    Column("found", _Document, nullable=False),
    Column("geocoding_id", ForeignKey("geocodings.id", ondelete="CASCADE"), index=True),
)

# Times over roads, found by an instance's first job that needs them.
road_times = Table(
    "road_times",
    metadata,
    Column("instance_id", ForeignKey("instances.id", ondelete="CASCADE"), primary_key=True),
    Column("key", Text, primary_key=True),
    Column("minutes", LargeBinary, nullable=False),
)

# A job's own copy of the plan that it starts from, which may be deleted before it runs.
given_plans = Table(
    "given_plans",
    metadata,
    Column("job_id", ForeignKey("jobs.id", ondelete="CASCADE"), primary_key=True),
    Column("plan", LargeBinary, nullable=False),  # empty where it only amends a morning
    Column("amends", LargeBinary),  # the whole plan of an earlier morning
)

# Apart from `jobs`, so that a heartbeat does not rewrite large documents.
results = Table(
    "results",
    metadata,
    Column("job_id", ForeignKey("jobs.id", ondelete="CASCADE"), primary_key=True),
    Column("result", _Document, nullable=False),
    Column("plan", LargeBinary, nullable=False),
)

# Counts each plan's versions, so that the number of a deleted one is not given out again.
plans = Table(
    "plans",
    metadata,
    Column("serial", _Serial, primary_key=True),
    Column("owner", Text, nullable=False),
    Column("name", Text, nullable=False),
    Column("last_version", Integer, nullable=False),
    UniqueConstraint("owner", "name"),
)

plan_versions = Table(
    "plan_versions",
    metadata,
    Column("serial", _Serial, primary_key=True),
    Column("owner", Text, nullable=False),
    Column("name", Text, nullable=False),
    Column("version", Integer, nullable=False),
    Column("job_id", Text),  # no foreign key: the job may be deleted
    Column("created_at", Moment, nullable=False),
    Column("summary", _Document, nullable=False),
    Column("data", LargeBinary, nullable=False),
    *_idempotency(),
    Column("settings", LargeBinary),  # null for a plan that has only its districts
    UniqueConstraint("owner", "name", "version"),
)

# A token is kept as it is, since whoever can read this table can read the customers too.
driver_links = Table(
    "driver_links",
    metadata,
    Column("token", Text, primary_key=True),
    Column("job_id", ForeignKey("jobs.id", ondelete="CASCADE"), nullable=False, index=True),
    Column("district", Text, nullable=False),
    Column("created_at", Moment, nullable=False),
)

# Ended jobs that a webhook has yet to hear of. Each holds a copy, since the job may be deleted.
notices = Table(
    "notices",
    metadata,
    Column("serial", _Serial, primary_key=True),
    Column("id", Text, nullable=False),
    Column("owner", Text, nullable=False),
    Column("receiver", Integer),  # a position among the owner's URLs; null until it is addressed
    Column("job", _Document, nullable=False),
    Column("tries", Integer, nullable=False),
    Column("created_at", Moment, nullable=False),
    Column("due_at", Moment, nullable=False),
    Index(None, "owner", "receiver", "due_at"),
)
