"""A worker outlives whatever its broker does, and says meanwhile that it takes no jobs."""

import json
import signal
import ssl
import time
from contextlib import ExitStack

import pytest
import redis
import trustme
from kombu import Connection, Exchange, Queue
from kombu.exceptions import OperationalError

from app.errors import SetupError
from app.jobs.celery_app import celery_app
from app.settings import Settings
from testkit.programs import behind_tls, redis_server
from testkit.server import eventually, free_port
from testkit.site import Site, address_of
from tests.support.windows import line, random_window, window_of

KINDS = pytest.mark.parametrize("kind", ["redis", "rabbitmq"])
SMALL = window_of([line()])


def is_stalled(site):
    return not site.worker_is_healthy() and site.server.metrics()["pickwave_workers"] == 0


@KINDS
@pytest.mark.parametrize("fault", ["cut", "silence"])
def test_a_job_ends_while_the_broker_is_away_and_the_next_ones_wait(tmp_path, kind, fault):
    with Site(tmp_path, kind, workers=1) as site:
        server = site.start()
        running = server.post(random_window(400, time_limit_s=600))
        server.solving(running)
        # The worker takes this one's message in advance, and must acknowledge it in the outage.
        ahead = server.post(SMALL)
        time.sleep(0.5)
        getattr(site.broker, fault)()
        server.http.post(f"/jobs/{running}/stop")
        server.plan(running)
        eventually(lambda: is_stalled(site))
        waiting = [server.post(SMALL) for _ in range(3)]
        eventually(lambda: "the broker does not answer" in server.log.read_text())
        assert (server.is_ready(), server.job(waiting[-1])["status"]) == (True, "queued")
        site.broker.mend()
        for job_id in (ahead, *waiting):
            server.plan(job_id)
        eventually(lambda: site.worker_is_healthy() and server.metrics()["pickwave_workers"] == 1)
        assert all(json.loads(entry) for entry in site.logs().splitlines())


def test_a_redis_that_fails_over_changes_its_password_and_freezes(tmp_path):
    port, other_port = free_port(), free_port()
    with ExitStack() as stack:
        process = stack.enter_context(redis_server(tmp_path, port, "--requirepass", "right"))
        stack.enter_context(redis_server(tmp_path, other_port))
        admin = stack.enter_context(redis.Redis("127.0.0.1", port, password="right"))
        site = stack.enter_context(Site(tmp_path, "redis", workers=1))
        server = site.start(broker_url=f"redis://:right@127.0.0.1:{port}/0")
        for fault, remedy in (
            (f"REPLICAOF 127.0.0.1 {other_port}", "REPLICAOF NO ONE"),
            ("CONFIG SET requirepass wrong", "CONFIG SET requirepass right"),
        ):
            admin.execute_command(*fault.split())
            admin.client_kill_filter(_type="normal", skipme=True)
            eventually(lambda: is_stalled(site))
            job_id = server.post(SMALL)
            admin.execute_command(*remedy.split())
            server.plan(job_id)
            eventually(site.worker_is_healthy)
        process.send_signal(signal.SIGSTOP)
        eventually(lambda: is_stalled(site))
        assert site.worker.terminate() == 0


def test_a_queue_with_other_arguments_still_works_and_other_programs_settings_do_not_count(tmp_path, monkeypatch):
    for name in ("CELERY_BROKER_URL", "CELERY_BROKER_READ_URL", "CELERY_BROKER_WRITE_URL"):
        monkeypatch.setenv(name, "memory://")
    with Site(tmp_path, "rabbitmq", workers=1) as site, Connection(site.settings["broker_url"]) as connection:
        # Release 1 declared x-consumer-timeout. Not every RabbitMQ compares that one, and all compare this.
        name, arguments = site.settings["broker_queue"], {"x-message-ttl": 10**9}
        Queue(name, Exchange(name), name, queue_arguments=arguments)(connection.default_channel).declare()
        connection.close()
        server = site.start()
        server.plan(server.post(SMALL))


@KINDS
def test_tls_verifies_the_chain_and_the_name(tmp_path, kind, caplog, monkeypatch):
    ours, theirs, file = trustme.CA(), trustme.CA(), str(tmp_path / "ca.pem")
    ours.cert_pem.write_to_path(file)

    def connects(certificate, authority, query=""):
        with behind_tls(address_of(kind), certificate) as url:
            app = celery_app(Settings(broker_url=url + query, broker_ca=authority))
            with app.connection_for_write() as connection:
                try:
                    return bool(connection.ensure_connection(max_retries=0))
                except (OperationalError, ssl.SSLError) as error:
                    if "CERTIFICATE_VERIFY_FAILED" not in str(error):
                        raise
                    return False

    assert connects(ours.issue_cert("localhost"), file)
    assert not connects(ours.issue_cert("other.test"), file)
    assert not connects(theirs.issue_cert("localhost"), file, "?ssl_cert_reqs=none")
    assert not connects(ours.issue_cert("localhost"), "system")
    monkeypatch.setenv("SSL_CERT_FILE", file)
    assert connects(ours.issue_cert("localhost"), "system")
    assert "PICKWAVE_BROKER_CA" not in caplog.text
    assert connects(ours.issue_cert("other.test"), None)
    assert "PICKWAVE_BROKER_CA" in caplog.text


@pytest.mark.parametrize(("url", "authority"), [("redis://127.0.0.1", "system"), ("rediss://127.0.0.1", "no.pem")])
def test_an_authority_that_cannot_be_used_is_refused(url, authority):
    with pytest.raises(SetupError, match="PICKWAVE_BROKER_CA"):
        celery_app(Settings(broker_url=url, broker_ca=authority))
