"""What the docs show must work."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from testkit.offline import planned
from testkit.server import environment
from tests.support.windows import line, plan_of, window_of

DOCS = Path(__file__).parents[1] / "docs"


def first_block(page, language):
    return re.search(rf"```{language}\n(.*?)```", (DOCS / page).read_text(encoding="utf-8"), re.DOTALL)[1]


def test_the_api_pages_window_gives_the_trip_that_it_states():
    summary = plan_of(json.loads(first_block("api.md", "json")))["summary"]
    assert (summary["distance_m"], summary["total_time_s"]) == (40, 43)


def test_the_library_example_runs():
    names = {}
    exec(first_block("library.md", "python"), names)
    assert names["plan"].summary.optimal


def run_block(page, number, tmp_path, server=None):
    """Run one of the page's shell blocks, in a copy of the examples."""
    script = re.findall(r"```sh\n(.*?)```", (DOCS / page).read_text(encoding="utf-8"), re.DOTALL)[number]
    shutil.copytree(DOCS.parent / "examples", tmp_path / "examples")
    shutil.copytree(DOCS, tmp_path / "docs")
    script = script.replace("http://127.0.0.1:8000", server.url) if server else script
    variables = environment() | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}", "no_proxy": "*"}
    command = ["bash", "-euo", "pipefail", "-c", script]
    return subprocess.run(command, cwd=tmp_path, env=variables, stdout=subprocess.PIPE, text=True, check=True).stdout


def test_the_guides_command_shows_todays_cost_as_the_guide_does(tmp_path):
    today = re.compile(r"Today's batches, distance +([\d,.]+) m +([\d,.]+) m")
    found, shown = (
        today.search(text) for text in (run_block("guide.md", 0, tmp_path), (DOCS / "guide.md").read_text())
    )
    assert found[1] == shown[1]
    assert float(found[2].replace(",", "")) < float(found[1].replace(",", ""))


def test_the_guides_requests_give_a_plan(tmp_path, server):
    assert '"current":{"batches":10,' in run_block("guide.md", 1, tmp_path, server)


def test_the_curl_walk_through_ends_with_an_agvs_order(tmp_path, server):
    assert json.loads(run_block("integration.md", 0, tmp_path, server))["manufacturer"] == "acme"
    assert (tmp_path / "picks.csv").read_text(encoding="utf-8-sig").startswith("batch,agv,sequence,")


def test_a_python_client_is_generated_with_no_warning_and_gets_a_plan(tmp_path, server):
    assert run_block("integration.md", 1, tmp_path, server).endswith("Batch 1: 4711 on AGV 1, 40 m\n")


def test_the_replan_example_works():
    parent = planned(
        json.loads((DOCS.parent / "examples/window.json").read_text()) | {"options": {"max_iterations": 1}}
    )
    assert "RUSH-1" in str(parent.replan(json.loads(first_block("replanning.md", "json"))).plan["batches"])
    assert parent.replan(json.loads(first_block("shifts.md", "json"))).plan["batches"][0]["reported"]["picks_done"] == 1


def test_the_stock_example_picks_what_the_page_says():
    (batch,) = planned(json.loads(first_block("stock.md", "json")) | {"options": {"max_iterations": 9}}).plan["batches"]
    assert {pick["bin"]: pick["quantity"] for pick in batch["picks"]} == {"4-9": 2, "3-8": 2}


def test_the_floors_pages_examples_work():
    layout, window = map(json.loads, re.findall(r"```json\n(.*?)```", (DOCS / "floors.md").read_text(), re.DOTALL))
    assert plan_of(window)["summary"]["travel_time_s"] == 52
    assert plan_of(window_of([line(6, 4, block=2)], **layout))["batches"][0]["path"][-1] == {"x": 0, "y": 0}


def test_the_traffic_example_waits_as_the_page_says():
    assert plan_of(json.loads(first_block("traffic.md", "json")))["summary"]["waiting_time_s"] == 14
