"""The examples of docs/replanning.md give the plans that the page describes."""

import json
import re
from pathlib import Path

from testkit.offline import planned
from tests.support.windows import line, window_of

PAGE = (Path(__file__).parents[3] / "docs/replanning.md").read_text(encoding="utf-8")


def trips(stored):
    return [(batch["id"], *batch["order_ids"], batch["start_s"], batch["end_s"]) for batch in stored.plan["batches"]]


def test_the_pages_examples_give_what_it_says():
    parent = planned(window_of(*[[line(quantity=5)]] * 3, fleet={"max_totes": 1}))
    requests = list(map(json.loads, re.findall(r"```json\n(.*?)```", PAGE, re.DOTALL)))
    rush, late, cancelled, short, aborted, dropped = map(parent.replan, requests)
    rows = re.findall(r"\| (\d) \| (\S+) \| (\d+) s \| (\d+) s \|", PAGE)
    assert trips(parent) + trips(rush) == [(int(key), order, int(start), int(end)) for key, order, start, end in rows]
    assert trips(parent.replan(requests[0] | {"hold_s": 10}))[2][1:3] == ("RUSH-1", 76)
    assert trips(late)[:2] == [(1, "SO-1", 10, 60), (2, "SO-2", 60, 98)]
    assert [entry["too_late"] for entry in cancelled.plan["cancelled"]] == [True, False]
    assert (short.plan["batches"][0]["picks"][0]["short_quantity"], short.plan["short"][0]["quantity"]) == (2, 1)
    assert {trip[:2] for trip in trips(aborted)} == {(2, "SO-2"), (3, "SO-3"), (4, "SO-1")}
    assert (trips(dropped), dropped.plan["changes"]) == (trips(parent)[2:], [])
