"""The routes, on a real server with its pool."""

import re
import uuid

import pytest

from testkit.checker import check_plan
from testkit.server import assert_problem
from tests.support.windows import line, random_window, window_of

LOCATION = {"block": 1, "aisle": 3, "side": "left", "level": 2, "slot": 10}


def test_a_window_becomes_a_plan(server):
    window = window_of([line(sku="A-17", quantity=2, unit_volume=6, unit_weight=0.4, location=LOCATION)], window_id="w")
    window["starts_at"] = "2026-03-24T08:00:00+01:00"
    response = server.http.post("/batches", json=window)
    job_id = response.json()["id"]
    assert (response.status_code, response.headers["location"]) == (202, f"/jobs/{job_id}")
    assert server.http.get(f"/jobs/{job_id}/window").json() == window
    plan, job = server.plan(job_id), server.job(job_id)
    assert plan["batches"] == [
        {
            "id": 1, "agv": 1, "order_ids": ["SO-1"], "volume": 12, "weight": 0.8, "totes": 1,
            "distance_m": 35, "start_s": 0, "end_s": 38,
            "start_at": "2026-03-24T08:00:00.000+01:00", "end_at": "2026-03-24T08:00:38.000+01:00",
            "path": [{"x": x, "y": y} for x, y in [(0, 0), (7, 0), (7, 10.5), (7, 0), (0, 0)]],
            "unload_index": 4,
            "unloaded_s": 38,
            "waits": [],
            "picks": [{"order_id": "SO-1", "line": 0, "sku": "A-17", "quantity": 2, "tote": 1, "location": LOCATION,
                       "path_index": 2, "start_s": 17.5, "end_s": 20.5,
                       "start_at": "2026-03-24T08:00:17.500+01:00", "end_at": "2026-03-24T08:00:20.500+01:00"}],
        }
    ]  # fmt: skip
    assert plan["baseline"] == {"algorithm": "fcfs-s-shape", "distance_m": 35, "total_time_s": 38}
    assert (plan["window_id"], job["summary"], job["error"]) == ("w", plan["summary"], None)
    assert server.http.get(f"/jobs/{job_id}/plan", headers={"Accept-Encoding": "identity"}).json() == plan


def test_the_api_answers_with_progress_while_a_job_runs(server):
    window = random_window(300, time_limit_s=3)
    job_id = server.post(window)
    running = server.solving(job_id)
    assert "no plan yet" in assert_problem(server.http.get(f"/jobs/{job_id}/plan"), 409)["detail"]
    assert server.job(job_id, wait=0.01)["status"] == "running"
    plan = server.plan(job_id)
    check_plan(window, plan)
    assert plan["summary"]["distance_m"] <= running["progress"]["distance_m"] < plan["baseline"]["distance_m"]


def test_an_empty_window_gives_an_empty_plan(server):
    plan = server.plan(server.post(window_of()))
    assert (plan["batches"], plan["unassigned"], plan["summary"]["distance_m"]) == ([], [], 0)


def test_a_refused_window_is_not_stored(server):
    name = str(uuid.uuid4())
    problem = assert_problem(server.http.post("/batches", json=window_of([line(aisle=11)], window_id=name)), 422)
    assert [(f["pointer"], f["order_id"]) for f in problem["errors"]] == [("/orders/0/lines/0/location/aisle", "SO-1")]
    assert server.http.get("/jobs", params={"window_id": name}).json() == {"items": [], "next_cursor": None}


def test_jobs_are_listed_newest_first_in_pages(server):
    name = f"'{uuid.uuid4()}%"
    job_ids = [server.post(window_of(window_id=name)) for _ in range(5)]
    for job_id in job_ids:
        server.plan(job_id)
    query, pages = {"window_id": name, "limit": 2, "status": "succeeded"}, []
    while query.get("cursor", "") is not None:
        page = server.http.get("/jobs", params=query).json()
        pages.append([job["id"] for job in page["items"]])
        query["cursor"] = page["next_cursor"]
    assert pages == [job_ids[:2:-1], job_ids[2:0:-1], job_ids[:1]]
    assert server.http.get("/jobs", params={"window_id": name, "status": "failed"}).json()["items"] == []


@pytest.mark.parametrize(
    ("path", "status", "words"),
    [
        (f"/jobs/{uuid.UUID(int=0)}", 404, "no job"),
        (f"/jobs/{uuid.UUID(int=0)}/plan", 404, "no job"),
        ("/jobs/%00/window", 404, "not a job's id"),
        ("/nowhere", 404, "no such route"),
        ("/batches", 405, "another method"),
        ("/jobs?status=done", 422, "'queued'"),
        ("/jobs?cursor=x", 422, "cursor"),
        ("/jobs?staus=queued", 422, 'Did you mean "status"?'),
        (f"/jobs/{uuid.UUID(int=0)}?wait=nan", 422, "wait"),
    ],
)
def test_every_error_is_a_problem_document(server, path, status, words):
    assert words in assert_problem(server.http.get(path), status)["detail"]


def test_the_docs_load_nothing_from_elsewhere_and_their_example_works(server):
    assets = re.findall(r'(?:src|href)="([^"]+)"', server.http.get("/docs").text)
    assert len(assets) >= 2
    assert all(asset.startswith("/") and server.http.get(asset).is_success for asset in assets)
    body = server.http.get("/openapi.json").json()["paths"]["/batches"]["post"]["requestBody"]
    example = body["content"]["application/json"]["example"]
    check_plan(example, server.plan(server.post(example)))
