"""What the docs show must work."""

import json
import re
from pathlib import Path

from tests.support.windows import plan_of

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
