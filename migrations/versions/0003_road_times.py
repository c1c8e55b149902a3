"""Keep the times over roads that a job has found, for the instance's later jobs."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.create_table(
        "road_times",
        sa.Column("instance_id", sa.Text),
        sa.Column("key", sa.Text),
        sa.Column("minutes", sa.LargeBinary, nullable=False),
        sa.PrimaryKeyConstraint("instance_id", "key", name="pk_road_times"),
        sa.ForeignKeyConstraint(
            ["instance_id"], ["instances.id"], name="fk_road_times_instance_id", ondelete="CASCADE"
        ),
    )
