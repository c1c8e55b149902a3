"""Add street networks that are stored once for many instances."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.create_table(
        "streets",
        sa.Column("serial", sa.BigInteger().with_variant(sa.Integer(), "sqlite")),
        sa.Column("id", sa.Text, nullable=False),
        sa.Column("owner", sa.Text, nullable=False),
        sa.Column("name", sa.Text),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("summary", sa.JSON, nullable=False),
        sa.Column("data", sa.LargeBinary, nullable=False),
        sa.Column("idempotency_key", sa.Text),
        sa.Column("request_digest", sa.Text),
        sa.PrimaryKeyConstraint("serial", name="pk_streets"),
        sa.UniqueConstraint("id", name="uq_streets_id"),
        sa.Index("ix_streets_owner_serial", "owner", "serial"),
        sa.Index("ix_streets_owner_idempotency_key", "owner", "idempotency_key", unique=True),
    )
