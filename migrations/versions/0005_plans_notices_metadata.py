"""Add named plans, the notices that webhooks send, metadata, and more idempotency keys."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"

_SERIAL = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
_MOMENT = sa.DateTime(timezone=True)


def upgrade() -> None:
    for table in ("jobs", "studies"):
        op.add_column(table, sa.Column("metadata", sa.JSON))
    op.create_table(
        "plans",
        sa.Column("serial", _SERIAL),
        sa.Column("owner", sa.Text, nullable=False),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("last_version", sa.Integer, nullable=False),
        sa.PrimaryKeyConstraint("serial", name="pk_plans"),
        sa.UniqueConstraint("owner", "name", name="uq_plans_owner_name"),
    )
    op.create_table(
        "plan_versions",
        sa.Column("serial", _SERIAL),
        sa.Column("owner", sa.Text, nullable=False),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("version", sa.Integer, nullable=False),
        sa.Column("job_id", sa.Text),
        sa.Column("created_at", _MOMENT, nullable=False),
        sa.Column("summary", sa.JSON, nullable=False),
        sa.Column("data", sa.LargeBinary, nullable=False),
        sa.PrimaryKeyConstraint("serial", name="pk_plan_versions"),
        sa.UniqueConstraint("owner", "name", "version", name="uq_plan_versions_owner_name_version"),
    )
    for table in ("instances", "studies", "plan_versions"):
        op.add_column(table, sa.Column("idempotency_key", sa.Text))
        op.add_column(table, sa.Column("request_digest", sa.Text))
        op.create_index(
            f"ix_{table}_owner_idempotency_key", table, ["owner", "idempotency_key"], unique=True
        )
    op.create_table(
        "notices",
        sa.Column("serial", _SERIAL),
        sa.Column("id", sa.Text, nullable=False),
        sa.Column("owner", sa.Text, nullable=False),
        sa.Column("receiver", sa.Integer),
        sa.Column("job", sa.JSON, nullable=False),
        sa.Column("tries", sa.Integer, nullable=False),
        sa.Column("created_at", _MOMENT, nullable=False),
        sa.Column("due_at", _MOMENT, nullable=False),
        sa.PrimaryKeyConstraint("serial", name="pk_notices"),
        sa.Index("ix_notices_owner_receiver_due_at", "owner", "receiver", "due_at"),
    )
