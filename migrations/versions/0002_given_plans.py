"""Keep a copy of the plan that a job starts from."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.create_table(
        "given_plans",
        sa.Column("job_id", sa.Text),
        sa.Column("plan", sa.LargeBinary, nullable=False),
        sa.PrimaryKeyConstraint("job_id", name="pk_given_plans"),
        sa.ForeignKeyConstraint(
            ["job_id"], ["jobs.id"], name="fk_given_plans_job_id", ondelete="CASCADE"
        ),
    )
