"""The tables. A change here needs a new migration in `migrations/versions`."""

from typing import Any

from sqlalchemy import (
    JSON,
    BigInteger,
    Boolean,
    Column,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    String,
    Table,
    Text,
)
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.functions import FunctionElement

metadata = MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_name)s",
    }
)

# Times are seconds since 1970 on the database's clock, which is the one clock that all machines share.
jobs = Table(
    "jobs",
    metadata,
    Column("number", BigInteger().with_variant(Integer, "sqlite"), primary_key=True),
    Column("id", String(36), nullable=False, unique=True),
    Column("status", String(16), nullable=False),
    Column("window_id", Text),
    Column("parent_id", String(36)),
    Column("warehouse_id", Text),
    Column("source", JSON(none_as_null=True)),
    Column("orders", Integer, nullable=False),
    Column("created_at", Double, nullable=False),
    Column("started_at", Double),
    Column("finished_at", Double),
    Column("attempts", Integer, nullable=False, default=0),
    Column("workers_lost", Integer, nullable=False, default=0),
    Column("stop_requested", Boolean, nullable=False, default=False),
    Column("worker", Text),
    Column("host", Text),
    Column("lease_ends_at", Double),
    Column("progress", JSON(none_as_null=True)),
    Column("summary", JSON(none_as_null=True)),
    Column("error", JSON(none_as_null=True)),
    Column("idempotency_key", String(255), unique=True),
    Column("request_digest", String(64)),
    Column("warnings", JSON, nullable=False, server_default="[]"),
    Column("root_id", String(36)),  # for a replan: the first job of its chain. Null in format 0001.
    Index("ix_jobs_parent_id", "parent_id", "number"),
    Index("ix_jobs_finished_at", "finished_at"),
    Index("ix_jobs_status", "status", "number"),
    Index("ix_jobs_window_id", "window_id", "number"),
    sqlite_autoincrement=True,
)

# Windows, plans and replans' bases, as gzipped JSON. They stand apart so that a poll never reads them.
documents = Table(
    "documents",
    metadata,
    Column("job_id", String(36), ForeignKey("jobs.id", ondelete="CASCADE"), primary_key=True),
    Column("kind", String(16), primary_key=True),
    Column("body", LargeBinary, nullable=False),
)

# The lists and the roadmap are gzipped JSON. `revision` changes with every write.
warehouses = Table(
    "warehouses",
    metadata,
    Column("id", String(100), primary_key=True),
    Column("revision", String(32), nullable=False),
    Column("updated_at", Double, nullable=False),
    Column("head", JSON, nullable=False),
    Column("bin_count", Integer, nullable=False),
    Column("item_count", Integer, nullable=False),
    Column("bins", LargeBinary, nullable=False),
    Column("items", LargeBinary, nullable=False),
    Column("roadmap", LargeBinary),
    Column("node_count", Integer, nullable=False, server_default="0"),
    Column("stock", LargeBinary),
    Column("stock_count", Integer, nullable=False, server_default="0"),
)

# Each `serve` or `worker` with solving processes reports how many can take a job.
crews = Table(
    "crews",
    metadata,
    Column("id", String(32), primary_key=True),
    Column("workers", Integer, nullable=False),
    Column("seen_at", Double, nullable=False),
)

# Running sums for the metrics, which outlast the jobs that they count.
totals = Table(
    "totals",
    metadata,
    Column("name", String(64), primary_key=True),
    Column("value", Double, nullable=False),
)


class Now(FunctionElement[float]):
    type = Double()
    inherit_cache = True


@compiles(Now, "sqlite")
def _sqlite_now(element: Now, compiler: Any, **options: Any) -> str:
    return "((julianday('now') - 2440587.5) * 86400.0)"


@compiles(Now, "postgresql")
def _postgresql_now(element: Now, compiler: Any, **options: Any) -> str:
    return "CAST(EXTRACT(EPOCH FROM clock_timestamp()) AS DOUBLE PRECISION)"
