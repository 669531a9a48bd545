"""A warehouse's roadmap, which is too large for its head, and a job's warnings."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.add_column("jobs", sa.Column("warnings", sa.JSON, nullable=False, server_default="[]"))
    op.add_column("warehouses", sa.Column("roadmap", sa.LargeBinary))
    op.add_column("warehouses", sa.Column("node_count", sa.Integer, nullable=False, server_default="0"))
