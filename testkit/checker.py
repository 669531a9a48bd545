"""Check a plan against its window. It reads only the two JSON documents, and shares no code with the product."""

from collections import Counter, defaultdict
from datetime import datetime
from fractions import Fraction
from itertools import islice, pairwise, product
from zoneinfo import ZoneInfo

from testkit.floor import floor_of, given
from testkit.stock_checker import Shelves, check_totes, is_packed
from testkit.traffic_checker import check_traffic

CLOSE = 2e-3
FLEET = {"agvs": 1, "speed_m_s": 1, "line_time_s": 3, "unit_time_s": 0, "setup_time_s": 0, "unload_time_s": 0}
FLEET |= {"drives_back": True, "stop_time_s": 0, "level_times_s": (), "breaks": ()}


def assert_close(found, expected, what, tolerance=CLOSE):
    assert abs(found - expected) <= tolerance + 1e-7 * abs(expected), f"{what}: {found}, expected {expected}"


def quantity(line):
    return given(line).get("quantity", 1)


def load(orders):
    """Add up in exact decimals."""
    totals = {"totes": sum(given(order).get("totes", 1) for order in orders)}
    totals["lines"] = sum(order.get("line_count", sum(map(bool, map(quantity, order["lines"])))) for order in orders)
    for kind in ("volume", "weight"):
        totals[kind] = sum(
            Fraction(str(quantity(line))) * Fraction(str(line[f"unit_{kind}"]))
            for order in orders
            for line in order["lines"]
            if line.get(f"unit_{kind}")
        )
    return totals


def fits(orders, fleet):
    limits = {kind: fleet.get(f"max_{kind}") for kind in ("volume", "weight", "totes", "lines")}
    return all(not limits[kind] or total <= limits[kind] * (1 + 1e-9) for kind, total in load(orders).items())


def instant(text, window):
    moment = datetime.fromisoformat(text)
    return (moment if moment.tzinfo else moment.replace(tzinfo=ZoneInfo(window["timezone"]))).timestamp()


def check_plan(window, plan, stockouts=()):
    """`stockouts` are those of all the replans that led to the plan. They may have sent picks to other places."""
    floor, fleet = floor_of(window), FLEET | given(window["fleet"])
    orders = {str(order["id"]): given(order) for order in window["orders"]}
    batches, is_replan = plan["batches"], "at_s" in plan
    _check_every_unit(window, orders, plan, fleet)
    shelves = Shelves(window, plan, floor, fleet)
    shelves.check(orders)
    _check_unreachable(orders, plan, shelves)
    _check_places(orders, plan, shelves, stockouts)
    travel_s = 0
    ids = [batch["id"] for batch in batches]
    assert len(set(ids)) == len(ids) if is_replan else ids == list(range(1, len(batches) + 1)), "wrong batch ids"
    for batch in batches:
        assert sorted(batch["order_ids"]) == sorted({pick["order_id"] for pick in batch["picks"]}), "wrong orders"
        members = {key: orders[key] for key in batch["order_ids"]}
        assert len({order.get("group") for order in members.values()}) == 1, "two groups share a batch"
        _check_load(batch, members, fleet)
        _check_picks(batch, members, floor)
        travel_s += _check_drive(batch, floor, fleet)
    _check_agvs(batches, fleet)
    check_traffic(plan, floor, fleet)
    _check_clock(window, orders, plan)
    _check_breaks(window, plan, fleet)
    _check_summary(plan["summary"], batches, fleet, travel_s)


def _check_every_unit(window, orders, plan, fleet):
    """Every ordered unit is picked once, or is reported as short, cancelled or unassigned."""
    picks = [pick for batch in plan["batches"] for pick in batch["picks"]]
    trips = Counter(key for batch in plan["batches"] for key in batch["order_ids"])
    unassigned = {entry["order_id"]: entry["reason"] for entry in plan["unassigned"]}
    cancelled = {entry["order_id"]: entry["too_late"] for entry in plan.get("cancelled", ())}
    assert len(unassigned) == len(plan["unassigned"]), "an order is unassigned twice"
    assert trips.keys() | unassigned.keys() == orders.keys(), "every order must be in a batch, or unassigned"
    assert all(too_late == (key in trips) for key, too_late in cancelled.items()), "a cancelled order is planned"
    covered = defaultdict(float)
    for entry in picks + plan.get("short", []):
        assert 0 <= entry.get("short_quantity", 0) <= entry["quantity"] > 0, "a pick of nothing"
        covered[entry["order_id"], entry["line"]] += entry["quantity"] - entry.get("short_quantity", 0)
    for key, order in orders.items():
        for number, line in enumerate(order["lines"]):
            lacking = quantity(line) - covered[key, number]
            excused = key in cancelled or unassigned.get(key, "nothing_to_pick") != "nothing_to_pick"
            assert lacking > -1e-7, f"wrong picks: too much of order {key}"
            assert lacking < 1e-7 or excused, f"wrong picks: too little of order {key}"
    if "at_s" not in plan:
        may_split = given(window.get("options")).get("oversize") == "split"
        totes = Counter(
            key for key, _, _ in {(p["order_id"], b["id"], p["tote"]) for b in plan["batches"] for p in b["picks"]}
        )
        for key, order in orders.items():
            order = order | {"totes": totes[key]} if totes[key] and is_packed(order, fleet) else order
            _check_fate(order, trips[key], unassigned.get(key), fleet, may_split)
        for pick in picks:
            ordered = quantity(orders[pick["order_id"]]["lines"][pick["line"]])
            assert round(pick["quantity"] % 1, 6) in (0, round(ordered % 1, 6)) or window.get("stock"), "a unit is cut"


def _check_unreachable(orders, plan, shelves):
    for entry in plan["unassigned"]:
        if entry["reason"] == "unreachable" and "at_s" not in plan:
            lines = [line for line in orders[entry["order_id"]]["lines"] if quantity(line)]
            options = [[line["location"]] if line.get("location") else shelves.at_hand(line, lines) for line in lines]
            assert not any(map(shelves.can_visit, islice(product(*options), 50))), "an order can be reached"


def _check_places(orders, plan, shelves, stockouts):
    """A pick is made at its line's place, unless the line has none, or a stock-out has moved it."""
    told = {(c["order_id"], c["line"]) for c in plan.get("changes", ()) if c["kind"] in ("line_moved", "line_short")}
    sent_to = defaultdict(list, {} if stockouts else {line: [None] for line in told})
    for stockout in stockouts:
        own = sent_to[stockout["order_id"], stockout["line"]]
        own += [shelves.floor.echo(stockout["location"])] if stockout.get("location") else []
        own += [None] if stockout.get("bin") else []  # The checker reads no names of bins.
    for pick in (pick for batch in plan["batches"] for pick in batch["picks"]):
        line, sent = orders[pick["order_id"]]["lines"][pick["line"]], sent_to.get((pick["order_id"], pick["line"]), ())
        if None in sent or pick["location"] in sent:
            continue
        if not line.get("location"):
            assert shelves.hold(pick) or not shelves.left, "a pick from a bin that does not hold its item"
        elif not (sent_to and shelves.hold(pick)):  # A stock-out empties its bin for other orders too.
            assert pick["location"] == shelves.floor.echo(line["location"]), "wrong location"


def _check_fate(order, trips, reason, fleet, may_split):
    if reason is None:
        assert trips == 1 or (may_split and not fits([order], fleet)), "an order is in several batches"
        return
    assert not trips, "an order is both planned and unassigned"
    units = [order | {"lines": [line | {"quantity": min(1, quantity(line))}]} for line in order["lines"]]
    if reason == "nothing_to_pick":
        assert not any(map(quantity, order["lines"]))
    elif reason == "unknown_bin":
        assert not all(line.get("location") for line in order["lines"])
    elif reason not in ("unreachable", "out_of_stock") and not is_packed(order, fleet):
        assert not all(fits([part], fleet) for part in (units if may_split else [order])), "the order fits an AGV"


def _check_load(batch, members, fleet):
    carried = {key: order | {"lines": []} for key, order in members.items()}
    for pick in batch["picks"]:
        carried[pick["order_id"]]["lines"].append(
            members[pick["order_id"]]["lines"][pick["line"]] | {"quantity": pick["quantity"]}
        )
    used = 0
    for key, order in carried.items():
        picks = [pick for pick in batch["picks"] if pick["order_id"] == key]
        totes, order["line_count"] = {pick["tote"] for pick in picks}, len({pick["line"] for pick in picks})
        if is_packed(order, fleet):
            check_totes(picks, order["lines"], fleet)
        assert totes == set(range(used + 1, used + 1 + (len(totes) if is_packed(order, fleet) else 1))), "wrong tote"
        used += order.setdefault("totes", len(totes))
    assert fits(carried.values(), fleet), f"batch {batch['id']} is over a limit"
    for kind in ("volume", "weight", "totes"):
        assert_close(batch[kind], float(load(carried.values())[kind]), kind)


def _check_picks(batch, members, floor):
    for pick in batch["picks"]:
        line, corner = members[pick["order_id"]]["lines"][pick["line"]], batch["path"][pick["path_index"]]
        assert pick.get("sku") == line.get("sku"), "wrong item"
        assert floor.is_at(corner, pick["location"]), "picked at the wrong place"


def _check_clock(window, orders, plan):
    zero = instant(plan["starts_at"], window)
    assert_close(zero - instant(window.get("starts_at") or plan["starts_at"], window), 0, "the window's start")
    available, done_s = window["fleet"].get("available_at") or defaultdict(lambda: None), defaultdict(float)
    for batch in plan["batches"]:
        for entry in (batch, *batch["picks"][:50]):
            for edge in ("start", "end"):
                assert_close(instant(entry[f"{edge}_at"], window) - zero, entry[f"{edge}_s"], "a clock time")
        for moment in filter(
            None, (available[batch["agv"] - 1], *(orders[key].get("release_at") for key in batch["order_ids"]))
        ):
            assert "reported" in batch or batch["start_s"] >= instant(moment, window) - zero - CLOSE, (
                "a batch starts before its release or its AGV"
            )
        for key in batch["order_ids"]:
            done_s[key] = max(done_s[key], _unloaded_s(batch))
    for entry in plan.get("cancelled", ()):
        done_s.pop(entry["order_id"], None)
    listed = {entry["order_id"]: entry["lateness_s"] for entry in plan["late"]}
    for key, order in orders.items():
        is_due = "due_at" in order and key in done_s
        assert_close(
            listed.get(key, 0),
            max(0, done_s[key] - (instant(order["due_at"], window) - zero)) if is_due else 0,
            "lateness",
        )
    assert plan["summary"]["late_orders"] == len(plan["late"]) == sum(seconds > 0 for seconds in listed.values())
    assert_close(plan["summary"]["lateness_s"], sum(listed.values()), "summary.lateness_s")


def _check_drive(batch, floor, fleet):
    """Return the seconds of driving."""
    path = batch["path"]
    unload_index = batch.get("unload_index", len(path) - 1)
    assert floor.is_at(path[0], floor.depot), "not from the depot"
    assert any(floor.is_at(path[unload_index], place) for place in floor.drop_offs), "not unloaded at a drop-off"
    assert floor.is_at(path[-1], floor.depot) if fleet["drives_back"] else unload_index == len(path) - 1, "a wrong end"
    waits = {wait["path_index"]: wait for wait in batch.get("waits", ())}
    assert all(wait["end_s"] >= wait["start_s"] for wait in waits.values()), "a wait ends before it starts"
    metres, driven_s, waited_s = 0, [0], 0  # Waits count as driving until the end.
    for index, (a, b) in enumerate(pairwise(path)):
        leg = floor.leg(a, b, fleet["speed_m_s"])
        assert leg, f"cannot drive from {a} to {b}"
        metres += leg[0]
        wait_s = waits[index]["end_s"] - waits[index]["start_s"] if index in waits else 0
        driven_s.append(driven_s[-1] + leg[1] + wait_s)
        waited_s += wait_s
    assert_close(batch["distance_m"], metres, "distance")
    if "reported" in batch:
        times = [batch["start_s"], *(p[n] for p in batch["picks"] for n in ("start_s", "end_s")), _unloaded_s(batch)]
        assert [*times, batch["end_s"]] == sorted([*times, batch["end_s"]]), "a reported batch's times are not in order"
        return driven_s[-1] - waited_s
    close = CLOSE * (1 + len(waits))  # Each wait is the difference of two rounded times.
    clock, at, stops = batch["start_s"] + fleet["setup_time_s"], 0, set()
    for pick in batch["picks"]:
        assert at <= pick["path_index"] <= unload_index, "picks are not in driving order"
        clock += driven_s[pick["path_index"]] - driven_s[at] + fleet["stop_time_s"] * (pick["path_index"] not in stops)
        stops.add(pick["path_index"])
        assert_close(pick["start_s"], clock, "a pick's start", close)
        clock, at = clock + _pick_s(pick, fleet), pick["path_index"]
        assert_close(pick["end_s"], clock, "a pick's end", close)
    clock += driven_s[unload_index] - driven_s[at] + fleet["unload_time_s"]
    assert_close(_unloaded_s(batch), clock, "the end of unloading", close)
    assert_close(batch["end_s"], clock + driven_s[-1] - driven_s[unload_index], "a batch's end", close)
    return driven_s[-1] - waited_s


def _pick_s(pick, fleet):
    level = pick["location"].get("level")
    reach_s = fleet["level_times_s"][level - 1] if level and fleet["level_times_s"] else 0
    return fleet["line_time_s"] + pick["quantity"] * fleet["unit_time_s"] + reach_s


def _check_breaks(window, plan, fleet):
    """What has started is history, whatever it has run into."""
    zero = instant(plan["starts_at"], window)
    for pause in fleet["breaks"]:
        start_s, end_s = (instant(pause[name], window) - zero for name in ("start_at", "end_at"))
        for batch in (b for b in plan["batches"] if b["start_s"] >= plan.get("at_s", 0) and "reported" not in b):
            overlap_s = min(end_s, batch["end_s"]) - max(start_s, batch["start_s"])
            assert overlap_s < 2 * CLOSE or pause.get("agv") not in (None, batch["agv"]), "a batch overlaps a break"


def _unloaded_s(batch):
    return batch.get("unloaded_s", batch["end_s"])


def _check_agvs(batches, fleet):
    free_at = defaultdict(float)
    for batch in sorted(batches, key=lambda batch: (batch["start_s"], batch["end_s"])):
        assert 1 <= batch["agv"] <= fleet["agvs"], "no such AGV"
        assert batch["start_s"] >= free_at[batch["agv"]], f"AGV {batch['agv']} drives two batches at once"
        free_at[batch["agv"]] = batch["end_s"]


def _check_summary(summary, batches, fleet, travel_s):
    distance = sum(batch["distance_m"] for batch in batches)
    expected = {
        "orders": len({key for batch in batches for key in batch["order_ids"]}),
        "batches": len(batches),
        "distance_m": distance,
        "travel_time_s": travel_s,
        "pick_time_s": sum(_pick_s(pick, fleet) for batch in batches for pick in batch["picks"])
        + fleet["stop_time_s"] * sum(len({pick["path_index"] for pick in batch["picks"]}) for batch in batches),
        "total_time_s": sum(batch["end_s"] - batch["start_s"] for batch in batches),
        "makespan_s": max((batch["end_s"] for batch in batches), default=0),
    }
    if "waiting_time_s" in summary:
        expected["waiting_time_s"] = sum(w["end_s"] - w["start_s"] for batch in batches for w in batch.get("waits", ()))
    for name, value in expected.items():
        assert_close(summary[name], value, f"summary.{name}")
    assert 0 <= (summary.get("lower_bound_s") or 0) <= summary["total_time_s"], "the plan beats its own lower bound"
