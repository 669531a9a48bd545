from threading import Event

import solver
from app.db.engine import open_database
from app.db.migrate import migrate
from app.jobs.queue import JobQueue
from app.jobs.runner import JobRunner
from app.jobs.store import JobStore, Posting
from testkit.offline import checked
from tests.support.windows import line, window_of


def test_a_solver_error_fails_the_job_with_its_reason(tmp_path, monkeypatch):
    def broken(*arguments, **options):
        raise ZeroDivisionError("no route")

    monkeypatch.setattr(solver, "solve", broken)
    engine = open_database(f"sqlite:///{tmp_path}/jobs.db")
    migrate(engine)
    store = JobStore(engine, 10)
    job_id = store.create(Posting(checked(window_of([line()])))).id
    JobRunner(JobQueue(engine, 10), "worker", 60, Event()).run(job_id)
    job = store.get(job_id)
    assert (job.status, job.error.reason, job.error.detail) == ("failed", "solver_error", "ZeroDivisionError: no route")
