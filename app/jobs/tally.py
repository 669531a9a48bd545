"""Running totals for the metrics. Each is added in the transaction that it counts, so it is counted once."""

from collections.abc import Mapping

from sqlalchemy import Connection

from app.db.engine import upsert
from app.db.tables import totals
from app.schemas.job import JobStatus

WORKERS_LOST, SOLVE_S, PLANNED_M, BASELINE_M = "workers_lost", "solve_s", "planned_m", "baseline_m"
PROBES = "probes"
# The upper bounds of the solve time's histogram, and the names of their totals.
SOLVE_BUCKETS = {bound: f"solved_within_{bound}" for bound in (0.1, 0.5, 1, 2, 5, 10, 30, 60, 300, 3600)}


def add(connection: Connection, amounts: Mapping[str, float]) -> None:
    # Sorted, so that two transactions never wait for each other's rows.
    if rows := [{"name": str(name), "value": float(amount)} for name, amount in sorted(amounts.items()) if amount]:
        statement = upsert(connection, totals).values(rows)
        summed = {"value": totals.c.value + statement.excluded.value}
        connection.execute(statement.on_conflict_do_update(index_elements=[totals.c.name], set_=summed))


def count_success(connection: Connection, solve_s: float, planned_m: float, baseline_m: float) -> None:
    buckets = {name: solve_s <= bound for bound, name in SOLVE_BUCKETS.items()}
    add(connection, {JobStatus.SUCCEEDED: 1, SOLVE_S: solve_s, PLANNED_M: planned_m, BASELINE_M: baseline_m, **buckets})
