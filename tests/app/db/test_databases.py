"""Databases that are locked, pooled or old."""

import sqlite3
from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest

from app.db.engine import open_database
from app.db.migrate import ADVISORY_LOCK, migrate
from app.errors import SetupError
from testkit.programs import pgbouncer
from testkit.server import assert_problem, eventually
from testkit.site import Site, scratch_postgres
from tests.support.windows import line, window_of

SMALL = window_of([line()])


@pytest.fixture
def url():
    with scratch_postgres() as made:
        yield made


def test_a_locked_table_gives_503_until_it_is_free(tmp_path, url):
    with Site(tmp_path, workers=1) as site, ThreadPoolExecutor() as threads:
        server = site.start(database_url=url)
        for lock in ("jobs", "documents IN SHARE MODE"):
            with psycopg.connect(url) as holder:
                holder.execute(f"LOCK TABLE {lock}")
                posting = threads.submit(server.http.post, "/batches", json=SMALL)
                assert_problem(server.http.get("/ready"), 503)
                assert_problem(posting.result(), 503)
            server.plan(server.ready().post(SMALL))


def test_a_migration_waits_for_longer_than_a_request(url):
    waited = "SELECT 1 FROM pg_locks WHERE NOT granted AND waitstart < clock_timestamp() - interval '4 s'"
    engine = open_database(url)
    with ThreadPoolExecutor() as threads, psycopg.connect(url) as holder:
        holder.execute("SELECT pg_advisory_xact_lock(%s)", [ADVISORY_LOCK])
        migrating = threads.submit(migrate, engine)
        eventually(lambda: migrating.done() or holder.execute(waited).fetchone())
    migrating.result()
    engine.dispose()


def test_behind_pgbouncer_all_works_and_nothing_leaks(tmp_path, url):
    with pgbouncer(tmp_path, url) as pooled, Site(tmp_path, workers=1) as site, ThreadPoolExecutor(4) as threads:
        server = site.start(database_url=pooled)
        assert len(list(threads.map(lambda _: server.plan(server.post(SMALL)), range(24)))) == 24
        with psycopg.connect(pooled) as other:
            timeouts = "SELECT current_setting('lock_timeout'), current_setting('idle_in_transaction_session_timeout')"
            assert other.execute(timeouts).fetchone() == ("0", "0")
            assert other.execute("SELECT name FROM pg_prepared_statements").fetchall() == []


def test_an_old_sqlite_is_refused_at_the_start(monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))
    with pytest.raises(SetupError, match=r"3\.35"):
        open_database("sqlite:///x.db")
