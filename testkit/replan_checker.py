"""Check a replan against its parent's plan and its request, with no code from the product."""

from collections import defaultdict


def content(batch):
    return sorted((p["order_id"], p["line"], p["quantity"], str(sorted(p["location"].items()))) for p in batch["picks"])


def route(batch):
    return batch["path"], [(pick["order_id"], pick["line"], pick["path_index"]) for pick in batch["picks"]]


def check_replan(old, request, new, used_ids, had_started=()):
    """`used_ids` holds the batch ids of all earlier plans. Return the ids that count as started now."""
    at_s, aborted = request["at_s"], set(request.get("aborted_batches", []))
    before, after = ({batch["id"]: batch for batch in plan["batches"]} for plan in (old, new))
    reports = {report["batch_id"]: report for report in request.get("progress", ())}
    by_clock = set() if "progress" in request else {key for key, batch in before.items() if batch["start_s"] < at_s}
    started = ({*had_started, *reports, *by_clock} & before.keys()) - aborted
    started -= _given_way(before, new, started - reports.keys()) if reports else set()
    dropped = started - after.keys()
    assert not dropped or request.get("drop_finished"), "a started batch is gone"
    assert all(reports.get(key, before[key])["end_s"] <= at_s or reports for key in dropped), "it has not ended"
    for key in started - dropped:
        _check_started(before[key], after[key], reports.get(key), may_give_way=bool(reports))
    assert not after.keys() & aborted, "an aborted batch is still there"

    unavailable = request.get("unavailable_agvs", old.get("unavailable_agvs", []))
    for key in after.keys() - started:
        assert after[key]["start_s"] >= at_s, "a batch starts in the past"
        assert after[key]["agv"] not in unavailable, "an unavailable AGV starts a batch"
        assert content(after[key]) == content(before[key]) if key in before else key not in used_ids, "an id is reused"
    touched = {*request.get("cancel_order_ids", ()), *(entry["order_id"] for entry in request.get("stockouts", ()))}
    # A stock-out empties its bin for other orders too.
    picks = [pick for batch in old["batches"] for pick in batch["picks"] if "sku" in pick]
    lines = {(entry["order_id"], entry["line"]) for entry in request.get("stockouts", ())}
    skus = {pick["sku"] for pick in picks if (pick["order_id"], pick["line"]) in lines}
    touched |= {pick["order_id"] for pick in picks if pick["sku"] in skus}
    for key in before.keys() - started - aborted if request.get("hold_s") else ():
        batch = before[key]
        if batch["start_s"] < at_s + request["hold_s"] and batch["agv"] not in unavailable and key not in had_started:
            assert touched & set(batch["order_ids"]) or after[key]["agv"] == batch["agv"], "a held batch has changed"
    _check_changes(new["changes"], before, after, started)
    return started


def _given_way(before, new, unlisted):
    """Return the batches that only the clock had started, and for which the reports leave no room."""
    guessed = {key for key in unlisted if before[key].get("reported", {"is_guess": True}).get("is_guess")}
    told = {change["batch_id"] for change in new["changes"] if change["kind"] in ("batch_moved", "batch_removed")}
    return guessed & told


def _check_started(before, after, report, may_give_way):
    def as_planned(batch):
        return batch | {"picks": [pick | {"short_quantity": None} for pick in batch["picks"]]}

    assert (after["agv"], route(after), content(after)) == (before["agv"], route(before), content(before))
    if report:
        assert after["start_s"] == report["start_s"], "not the reported start"
        assert report.get("end_s", report.get("expected_end_s")) in (None, after["end_s"]), "not the reported end"
    elif not may_give_way or before.get("reported", {}).get("has_ended"):
        assert as_planned(after) == as_planned(before), "a started batch changed"


def _check_changes(changes, before, after, started):
    changed = defaultdict(dict)
    for change in changes:
        changed[change["kind"]][change.get("batch_id")] = change["detail"]
    assert changed["batch_added"].keys() == after.keys() - before.keys()
    assert changed["batch_removed"].keys() | changed["batch_aborted"].keys() == before.keys() - after.keys() - started
    assert changed["batch_moved"].keys() == {n for n in after.keys() & before.keys() - started if after[n] != before[n]}
    for key, detail in changed["batch_moved"].items():
        assert ("route" in detail) == (route(after[key]) != route(before[key])), "a new route is not told"
