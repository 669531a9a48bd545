"""Stored data opens whole. `samples/` has the rows of a database of each released schema; never edit those."""

import base64
import gzip
import json
from contextlib import ExitStack
from pathlib import Path
from threading import Event

import pytest
from alembic import command
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import LargeBinary, MetaData, insert

from app.db.engine import open_database
from app.db.migrate import alembic_config, migrate
from app.db.tables import metadata
from app.intake.faults import Faults
from app.jobs.documents import unpack_window
from app.jobs.parents import load_parent
from app.jobs.queue import JobQueue
from app.jobs.runner import JobRunner
from app.jobs.store import JobStore, Posting
from app.replanning.events import check_replan
from app.settings import Settings
from app.warehouses.store import WarehouseStore
from testkit.checker import check_plan
from testkit.offline import unpack
from testkit.site import scratch_postgres
from tests.support.windows import assert_keeps_to_its_model

SAMPLES = Path(__file__).parents[1] / "samples"
REVISIONS = [script.revision for script in ScriptDirectory.from_config(alembic_config()).walk_revisions()]


@pytest.fixture(params=["sqlite", "postgresql"])
def engine(request, tmp_path):
    with ExitStack() as stack:
        url = f"sqlite:///{tmp_path}/x.db" if request.param == "sqlite" else stack.enter_context(scratch_postgres())
        opened = open_database(url)
        stack.callback(opened.dispose)
        yield opened


def restore(engine, revision, sample):
    config, stored = alembic_config(), MetaData()
    with engine.begin() as connection:
        config.attributes["connection"] = connection
        command.upgrade(config, revision)
        stored.reflect(connection)
        for table in stored.sorted_tables:
            binary = [column.name for column in table.c if isinstance(column.type, LargeBinary)]
            for row in sample.get(table.name, []):
                # The database numbers the rows itself, so that its counter is right for new ones.
                given = {name: value for name, value in row.items() if value is not None and name != "number"}
                decoded = {name: base64.b64decode(given[name]) for name in binary if name in given}
                connection.execute(insert(table), given | decoded)


def news_of(store, job):
    first = unpack(store.document(job.id, "plan"))["batches"][0]
    return {"at_s": 1e6, "progress": [{"batch_id": first["id"], "start_s": first["start_s"], "end_s": first["end_s"]}]}


def test_the_migrations_build_what_the_models_describe(engine):
    migrate(engine)
    with engine.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []


@pytest.mark.parametrize("revision", REVISIONS)
def test_a_stored_sample_opens_whole(engine, revision):
    sample = json.loads((SAMPLES / f"{revision}.json").read_text())
    restore(engine, revision, sample)
    migrate(engine)
    store = JobStore(engine, 100)
    jobs = store.page(100, None, None, None).items
    assert {job.id: job.status for job in jobs} == {row["id"]: row["status"] for row in sample["jobs"]}
    bodies = {
        (r["job_id"], r["kind"]): json.loads(gzip.decompress(base64.b64decode(r["body"]))) for r in sample["documents"]
    }
    assert any(kind == "plan" for _, kind in bodies)
    for job in jobs:
        window = unpack_window(store.document(job.id, "window")).model_dump(mode="json", exclude_unset=True)
        assert window == bodies[job.id, "window"]
        if job.status == "succeeded":
            plan = unpack(store.document(job.id, "plan"))
            assert plan == bodies[job.id, "plan"]
            assert_keeps_to_its_model(plan)
            check_plan(window, plan)

    # What was queued runs, and a replan of a stored plan does too.
    runner = JobRunner(JobQueue(engine, 10), "worker", 60, Event())
    for job in jobs:
        if job.status == "succeeded":
            window, basis = check_replan(
                news_of(store, job), load_parent(store, job.id, lambda _: None), Faults(Settings())
            )
            jobs.append(store.create(Posting(window, parent_id=job.id, basis=basis)))
        elif job.status == "queued":
            assert runner.run(job.id)
            check_plan(unpack(store.document(job.id, "window")), unpack(store.document(job.id, "plan")))
    assert WarehouseStore(engine).find(sample["warehouses"][0]["id"]).bins.entries
