"""Large plans in pages, and inputs far above the limits."""

import subprocess
import sys

import pytest

from testkit.server import assert_problem
from tests.support.windows import line, random_window, window_of


def test_pages_of_batches_make_up_the_plan(server):
    window = random_window(60, algorithm="fcfs-s-shape")
    window["fleet"] |= {"agvs": 3, "max_totes": 4}
    window["orders"][0]["id"] = '","volume":'
    job_id = server.post(window)
    batches, path = server.plan(job_id)["batches"], f"/jobs/{job_id}/batches"

    def paged(**query):
        page = server.http.get(path, params={"limit": 2} | query).json()
        return page["items"] + (paged(**query | {"cursor": page["next_cursor"]}) if page["next_cursor"] else [])

    assert paged() == batches
    assert paged(agv=2) == [batch for batch in batches if batch["agv"] == 2] != []
    assert paged(order_id=batches[0]["order_ids"][0]) == batches[:1]
    assert paged(order_id="none") == []
    assert server.http.get(f"{path}/3").json() == batches[2]
    assert_problem(server.http.get(f"{path}/999"), 404)
    server.http.delete(f"/jobs/{job_id}")
    assert_problem(server.http.get(f"{path}/3"), 404)


@pytest.mark.parametrize(
    "body", ["[" + "1.5," * 600_000 + "1]", "[" + ("[" + '"a,",' * 999 + "1],") * 600 + "1]"], ids=["one", "many"]
)
def test_lists_of_plain_values_are_refused_unbuilt(server, body):
    assert "PICKWAVE_MAX_JSON_VALUES" in assert_problem(server.http.post("/batches", content=body), 422)["detail"]


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"fleet": {"max_totes": 1, "agvs": 10**9}}, "1,000 (PICKWAVE_MAX_AGVS)"),
        ({"layout": {"aisles": 10**9}}, "1,000 (PICKWAVE_MAX_AISLES)"),
        ({"layout": {"blocks": [10**9]}}, "1,000 (PICKWAVE_MAX_SLOTS)"),
        ({"layout": {"blocks": [1] * 20_000}}, "20 (PICKWAVE_MAX_BLOCKS)"),
        ({"options": {"time_limit_s": 1e15}}, "3,600 (PICKWAVE_MAX_TIME_LIMIT_S)"),
    ],
)
def test_a_refusal_names_the_limit_in_force(server, fields, words):
    assert words in assert_problem(server.http.post("/batches", json=window_of([line()], **fields)), 422)["detail"]


def test_the_server_does_not_load_the_solver():
    code = "import sys, app.main; print('numba' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"
