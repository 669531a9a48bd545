"""Load the job that a replan starts from."""

from app.intake.window import FindWarehouse
from app.jobs.documents import unpack_basis, unpack_plan, unpack_window
from app.jobs.store import JobStore
from app.replanning.basis import Parent


def load_parent(store: JobStore, job_id: str, find_warehouse: FindWarehouse) -> Parent:
    """Raises `ConflictError` where the job has no plan."""
    plan, job = unpack_plan(store.document(job_id, "plan")), store.get(job_id)
    window = unpack_window(store.document(job_id, "window"))
    window.warehouse_id = job.warehouse_id
    basis = unpack_basis(store.document(job_id, "basis")) if job.parent_id else None
    return Parent(window, plan, basis, find_warehouse(job.warehouse_id) if job.warehouse_id else None)
