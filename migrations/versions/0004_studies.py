"""Create the tables of studies."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.create_table(
        "studies",
        sa.Column("serial", sa.BigInteger().with_variant(sa.Integer(), "sqlite")),
        sa.Column("id", sa.Text, nullable=False),
        sa.Column("owner", sa.Text, nullable=False),
        sa.Column("instance_id", sa.Text, nullable=False),
        sa.Column("name", sa.Text),
        sa.Column("vary", sa.JSON, nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("serial", name="pk_studies"),
        sa.ForeignKeyConstraint(["instance_id"], ["instances.id"], name="fk_studies_instance_id"),
        sa.UniqueConstraint("id", name="uq_studies_id"),
        sa.Index("ix_studies_owner_serial", "owner", "serial"),
    )
    op.create_table(
        "study_jobs",
        sa.Column("job_id", sa.Text),
        sa.Column("study_id", sa.Text, nullable=False),
        sa.Column("varied", sa.JSON, nullable=False),
        sa.PrimaryKeyConstraint("job_id", name="pk_study_jobs"),
        sa.ForeignKeyConstraint(
            ["job_id"], ["jobs.id"], name="fk_study_jobs_job_id", ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(["study_id"], ["studies.id"], name="fk_study_jobs_study_id"),
        sa.Index("ix_study_jobs_study_id", "study_id"),
    )
