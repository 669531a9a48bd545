"""A warehouse's roadmap and stock, a job's warnings and chain, and the live workers."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.add_column("jobs", sa.Column("warnings", sa.JSON, nullable=False, server_default="[]"))
    op.add_column("jobs", sa.Column("root_id", sa.String(36)))
    op.create_index("ix_jobs_parent_id", "jobs", ["parent_id", "number"])
    op.add_column("warehouses", sa.Column("roadmap", sa.LargeBinary))
    op.add_column("warehouses", sa.Column("node_count", sa.Integer, nullable=False, server_default="0"))
    op.add_column("warehouses", sa.Column("stock", sa.LargeBinary))
    op.add_column("warehouses", sa.Column("stock_count", sa.Integer, nullable=False, server_default="0"))
    op.create_table(
        "crews",
        sa.Column("id", sa.String(32), nullable=False),
        sa.Column("workers", sa.Integer, nullable=False),
        sa.Column("seen_at", sa.Double, nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_crews"),
    )
