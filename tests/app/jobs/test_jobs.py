"""A job's life, with real processes and real kills, on both set-ups."""

import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from testkit.checker import check_plan
from testkit.server import assert_problem, eventually, is_alive
from testkit.site import Site
from tests.support.windows import line, random_window, window_of

SET_UPS = pytest.mark.parametrize("broker", [None, "redis"], ids=["pool", "celery"], scope="module")
SMALL = window_of([line()])
ENDLESS = random_window(400, time_limit_s=600)


@pytest.fixture
def site(tmp_path, broker):
    with Site(tmp_path, broker, workers=1, lease_s=2) as made:
        yield made


@pytest.fixture(scope="module")
def api(tmp_path_factory, broker):
    """A server with one solver, for tests that kill nothing."""
    with Site(tmp_path_factory.mktemp("site"), broker, workers=1, max_queued_jobs=3) as made:
        yield made.start()


def finish(server, job_id):
    assert server.http.post(f"/jobs/{job_id}/stop").json()["stop_requested"]
    plan = server.plan(job_id)
    check_plan(ENDLESS, plan)
    return plan


def post_with_key(server, window, key):
    return server.http.post("/batches", json=window, headers={"Idempotency-Key": key})


@SET_UPS
class TestControl:
    def test_stop_keeps_the_best_plan(self, api):
        job_id = api.post(ENDLESS)
        so_far = api.solving(job_id)["progress"]["distance_m"]
        assert finish(api, job_id)["summary"]["distance_m"] <= so_far
        assert api.http.post(f"/jobs/{job_id}/stop").json()["status"] == "succeeded"
        assert_problem(api.http.post(f"/jobs/{job_id}/cancel"), 409)

    def test_a_stopped_job_gets_a_plan_while_every_worker_is_busy(self, api):
        running = api.post(ENDLESS)
        api.solving(running)
        finish(api, api.post(ENDLESS))
        assert api.job(running)["status"] == "running"
        finish(api, running)

    def test_cancel_frees_the_worker(self, api):
        running, queued, last = api.post(ENDLESS), api.post(ENDLESS), api.post(SMALL)
        api.solving(running)
        for job_id in (queued, running):
            assert api.http.post(f"/jobs/{job_id}/cancel").json()["status"] == "cancelled"
        api.plan(last)
        assert [(api.job(j)["status"], api.job(j)["attempts"]) for j in (running, queued)] == [
            ("cancelled", 1),
            ("cancelled", 0),
        ]
        assert "cancelled" in assert_problem(api.http.get(f"/jobs/{running}/plan"), 409)["detail"]

    def test_delete_removes_a_running_job_and_frees_its_key(self, api):
        job_id = post_with_key(api, ENDLESS, "deleted").json()["id"]
        api.solving(job_id)
        assert api.http.delete(f"/jobs/{job_id}").status_code == 204
        api.plan(post_with_key(api, SMALL, "deleted").json()["id"])
        for path in ("", "/window", "/plan"):
            assert_problem(api.http.get(f"/jobs/{job_id}{path}"), 404)
        assert_problem(api.http.delete(f"/jobs/{job_id}"), 404)

    def test_twenty_posts_with_one_key_make_one_job(self, api):
        window = SMALL | {"window_id": "twenty"}
        with ThreadPoolExecutor(20) as threads:
            answers = list(threads.map(lambda _: post_with_key(api, window, "twenty"), range(20)))
        (job,) = api.http.get("/jobs", params={"window_id": "twenty"}).json()["items"]
        assert {(answer.status_code, answer.headers["location"]) for answer in answers} == {(202, f"/jobs/{job['id']}")}
        assert assert_problem(post_with_key(api, SMALL, "twenty"), 422)["errors"][0]["parameter"] == "Idempotency-Key"
        api.plan(job["id"])

    def test_a_full_queue_refuses_new_windows_but_not_repeats(self, api):
        running = api.post(ENDLESS)
        api.solving(running)
        queued = [post_with_key(api, SMALL, f"full-{n}").json()["id"] for n in range(3)]
        refusal = api.http.post("/batches", json=SMALL)
        assert "PICKWAVE_MAX_QUEUED_JOBS" in assert_problem(refusal, 429)["detail"]
        assert int(refusal.headers["retry-after"]) > 0
        assert post_with_key(api, SMALL, "full-0").json()["id"] == queued[0]
        metrics = api.metrics()
        assert (metrics["pickwave_queue_length"], metrics["pickwave_jobs_running"]) == (3, 1)
        assert metrics["pickwave_queue_age_seconds"] > 0
        finish(api, running)
        api.plan(queued[-1])

    def test_metrics_show_the_live_workers(self, api):
        eventually(lambda: api.metrics()["pickwave_workers"] == 1)

    def test_metrics_count_a_job_once_and_outlast_it(self, api):
        before, job_id = api.metrics(), api.post(random_window(12))
        plan = api.plan(job_id)
        api.http.delete(f"/jobs/{job_id}")
        gain = {name: value - before[name] for name, value in api.metrics().items()}
        assert gain['pickwave_jobs_ended_total{status="succeeded"}'] == gain["pickwave_solve_seconds_count"] == 1
        assert gain["pickwave_saved_meters"] == pytest.approx(
            plan["baseline"]["distance_m"] - plan["summary"]["distance_m"]
        )


@SET_UPS
class TestFaults:
    def test_a_job_that_kills_its_worker_three_times_fails_and_harms_no_other(self, site):
        server = site.start(workers=2)
        bystander, victim = server.post(ENDLESS), server.post(ENDLESS)
        for attempt in (1, 2, 3):
            server.solving(victim, attempt)
            site.solver_of(victim).kill()
        job = server.job(victim, wait=60)
        assert (job["status"], job["error"]["reason"]) == ("failed", "worker_lost")
        finish(server, bystander)
        assert server.job(bystander)["attempts"] == 1
        assert server.metrics()["pickwave_workers_lost_total"] == 3

    def test_jobs_and_keys_survive_the_death_of_everything(self, site):
        server = site.start()
        running, queued = post_with_key(server, ENDLESS, "key").json()["id"], server.post(SMALL)
        server.solving(running)
        site.parent_of_solvers.kill()
        server.kill()
        server = site.start()
        assert post_with_key(server, ENDLESS, "key").json()["id"] == running
        server.solving(running, attempt=2)
        finish(server, running)
        server.plan(queued)

    def test_no_solver_outlives_its_parent(self, site):
        job_id = site.start().post(ENDLESS)
        site.server.solving(job_id)
        children = site.parent_of_solvers.children()
        site.parent_of_solvers.kill(with_children=False)
        eventually(lambda: not any(map(is_alive, children)))
        site.start().solving(job_id, attempt=2)

    @pytest.mark.parametrize("whole_group", [False, True], ids=["alone", "as systemd sends it"])
    def test_sigterm_hands_the_job_back(self, site, whole_group):
        job_id = site.start(lease_s=600).post(ENDLESS)
        site.server.solving(job_id)
        children = site.parent_of_solvers.children()
        assert site.parent_of_solvers.terminate(whole_group) == 0
        eventually(lambda: not any(map(is_alive, children)))
        server = site.start()
        server.solving(job_id, attempt=2)
        finish(server, job_id)
        assert server.metrics()["pickwave_workers_lost_total"] == 0

    def test_a_frozen_worker_cannot_write_a_second_result(self, site):
        server = site.start(workers=2)
        job_id = server.post(ENDLESS)
        server.solving(job_id)
        frozen = site.solver_of(job_id)
        with site.between_transactions():
            frozen.suspend()
        server.solving(job_id, attempt=2)
        plan = finish(server, job_id)
        frozen.resume()
        eventually(lambda: "job given up" in site.logs() or "result dropped" in site.logs())
        assert server.plan(job_id) == plan
        assert server.metrics()['pickwave_jobs_ended_total{status="succeeded"}'] == 1

    def test_a_worker_that_hangs_is_replaced(self, site):
        server = site.start(lease_s=1)
        job_id = server.post(ENDLESS)
        server.solving(job_id)
        frozen = site.solver_of(job_id)
        with site.between_transactions():
            frozen.suspend()
        server.solving(job_id, attempt=2)
        assert not is_alive(frozen)

    def test_without_its_storage_the_service_answers_503_and_recovers(self, site):
        server = site.start()
        job_id = server.post(ENDLESS)
        server.solving(job_id)
        with site.database_away() if site.has_broker else site.disk_full():
            refusal = server.http.post("/batches", json=SMALL)
            assert_problem(refusal, 503)
            assert int(refusal.headers["retry-after"]) > 0
            assert (server.http.get("/health").is_success, server.is_ready()) == (True, False)
        assert server.is_ready()
        finish(server, job_id)
        server.plan(server.post(SMALL))
        assert len(server.http.get("/jobs").json()["items"]) == 2

    def test_an_outage_longer_than_the_lease_does_not_restart_a_job(self, site):
        server = site.start()
        job_id = server.post(ENDLESS)
        server.solving(job_id)
        with site.database_away():
            time.sleep(2 * site.settings["lease_s"])
        finish(server, job_id)
        assert server.job(job_id)["attempts"] == 1

    def test_servers_that_start_together_share_their_jobs_and_prune_old_ones(self, site):
        site.settings["retention_days"] = 3 / 86_400
        other = site.new_server()
        first = site.start()
        job_id = other.ready().post(SMALL)
        assert first.plan(job_id)["summary"]["batches"] == 1
        running = first.post(ENDLESS)
        eventually(lambda: first.http.get(f"/jobs/{job_id}").status_code == 404)
        other.solving(running)
        assert any(entry.get("job_id") == job_id for entry in other.entries())
