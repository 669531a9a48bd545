"""Every feature at random, on every kind of floor, through chains of replans and the writer of the stored plan.

A new feature joins this test: in `with_everything` if it is part of a window, and in `EVENTS` if it is news.
"""

import random
from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import solver
from testkit.checker import check_plan, quantity
from testkit.offline import planned
from testkit.replan_checker import check_replan
from tests.support.floors import forked_roadmap, random_racks, random_roadmap, window_on, with_zones
from tests.support.windows import assert_keeps_to_its_model, windows, with_shift, with_stock

EVENTS = ["add", "cancel", "stockout", "abort", "agvs", "options", "progress", "hold", "drop"]


def with_everything(window, rng):
    window = with_shift(window, rng) if rng.random() < 0.8 else window
    window = with_stock(window, rng) if rng.random() < 0.5 else window
    window = with_zones(window, rng) if rng.random() < 0.4 else window
    fleet, orders = window["fleet"] | {"max_lines": rng.choice([None, None, 2, 7])}, window["orders"]
    if rng.random() < 0.3:
        largest = max((line["unit_volume"] for order in orders for line in order["lines"]), default=0) or 1
        fleet |= {"tote_volume": largest * rng.choice([0.9, 1, 2.5]), "max_totes": rng.choice([1, 2, 5])}
        orders = [{k: v for k, v in order.items() if k != "totes" or rng.random() < 0.2} for order in orders]
    options = random_options(rng) | {"max_iterations": rng.choice([0, 3, 3, 30])}
    return window | {"fleet": fleet, "orders": orders, "options": options}


def random_options(rng):
    algorithm, objective = rng.choice(
        [(rng.choice(solver.ALGORITHMS), "total_time"), ("cwdp-bsa-plus", "total_time"), ("cwdp-bsa-plus", "makespan")]
    )
    return {"algorithm": algorithm, "objective": objective, "oversize": rng.choice(["split", "unassign"])}


def run_a_shift(window, rng):
    shift = Shift(with_everything(window, rng), rng)
    for _ in range(rng.randint(1, 5)):
        shift.replan(rng.sample(EVENTS, rng.randint(0, 5)))


@settings(max_examples=150)
@given(windows(most_orders=25, most_blocks=5), st.integers(0, 10**6))
def test_on_open_racks(window, seed):
    run_a_shift(window, random.Random(seed))


@pytest.mark.parametrize("make_floor", [random_racks, random_roadmap, forked_roadmap])
@pytest.mark.parametrize("seed", range(60))
def test_on_other_floors(make_floor, seed):
    rng = random.Random(seed)
    run_a_shift(window_on(make_floor, seed, rng.choice([3, 8, 14, 24]), agvs=rng.randint(1, 5)), rng)


class Shift:
    """Keeps its own ledger of what was ordered, cancelled and reported short, and holds each plan to it."""

    def __init__(self, window, rng):
        self.rng, self.at_s, self.stockouts = rng, 0, []
        self.stored, self.models = planned(window), [order for order in window["orders"] if order["lines"]]
        check_plan(self.stored.window, self.stored.plan)
        self.ordered = {order["id"]: list(map(quantity, order["lines"])) for order in window["orders"]}
        self.used_ids, self.started, self.short, self.cancelled = set(), set(), Counter(), set()

    def replan(self, events):
        old = self.stored.plan
        self.at_s += self.rng.choice([0, 1, 0.3]) * self.rng.random() * max(0, old["summary"]["makespan_s"] - self.at_s)
        self.at_s = round(self.at_s, 3)
        self.request = request = {"at_s": self.at_s}
        self.short_before = self.short.copy()
        for name in sorted(events):
            request |= getattr(self, f"_{name}")(old, self.stored.window)
        self.used_ids |= {batch["id"] for batch in old["batches"]}
        self.stored = self.stored.replan(request)
        window, plan = self.stored.window, self.stored.plan
        self.stockouts += request.get("stockouts", ())
        check_plan(window, plan, self.stockouts)
        self.started = check_replan(old, request, plan, self.used_ids, self.started)
        kept = {batch["id"] for batch in plan["batches"]}
        for key in (key for b in old["batches"] if b["id"] in self.started - kept for key in b["order_ids"]):
            self.ordered[key] = None
            self.cancelled.discard(key)
        assert_keeps_to_its_model(plan)
        assert {entry["order_id"] for entry in plan["cancelled"]} == self.cancelled
        live = {order["id"]: list(map(quantity, order["lines"])) for order in window["orders"]}
        assert all(live.get(key) == lines for key, lines in self.ordered.items() if key not in self.cancelled)
        reported = Counter()
        for entry in plan["short"]:
            reported[entry["order_id"], entry["line"]] += entry["quantity"]
        if window.get("stock"):  # The other bins make good what they can.
            assert all(amount <= self.short[line] + 1e-9 for line, amount in reported.items())
            self.short = reported
        assert reported == {line: amount for line, amount in self.short.items() if line[0] in live and amount}

    def _add(self, plan, window):
        added = [
            order | {"id": f"N{len(self.ordered)}-{n}"}
            for n, order in enumerate(self.rng.sample(self.models, min(3, len(self.models))))
        ]
        self.ordered |= {order["id"]: list(map(quantity, order["lines"])) for order in added}
        return {"add_orders": added}

    def _cancel(self, plan, window):
        keys = [order["id"] for order in window["orders"] if self.rng.random() < 0.15]
        self.cancelled.update(keys)
        return {"cancel_order_ids": keys}

    def _stockout(self, plan, window):
        picks = [p for b in plan["batches"] for p in b["picks"] if p["quantity"] > p.get("short_quantity", 0)]
        stockouts = []
        for pick in self.rng.sample(picks, min(3, len(picks))):
            missing = (pick["quantity"] - pick.get("short_quantity", 0)) / self.rng.choice([1, 2])
            location = self.rng.choice([None, self.rng.choice(picks)["location"]])
            stockouts.append(
                {"order_id": pick["order_id"], "line": pick["line"], "quantity": missing, "location": location}
            )
            line = pick["order_id"], pick["line"]
            if location is None or pick["order_id"] in self.cancelled:
                self.short[line] += missing
            else:
                found = min(missing, self.short_before[line])
                self.short[line] -= found
                self.short_before[line] -= found
        return {"stockouts": stockouts}

    def _abort(self, plan, window):
        may_be = [batch["id"] for batch in plan["batches"] if not batch.get("reported", {}).get("has_ended")]
        return {"aborted_batches": [key for key in may_be if self.rng.random() < 0.2]}

    def _hold(self, plan, window):
        return {"hold_s": self.rng.choice([1, 60, 10_000])}

    def _drop(self, plan, window):
        return {"drop_finished": True}

    def _progress(self, plan, window):
        """Each AGV goes on from its last known batch, slower or quicker than planned."""
        reports, aborted = [], self.request.get("aborted_batches", ())
        for agv in range(1, window["fleet"]["agvs"] + 1):
            own = [batch for batch in plan["batches"] if batch["agv"] == agv and batch["id"] not in aborted]
            known = [batch for batch in own if batch["id"] in self.started]
            again = known[-1:] * self.rng.randrange(2)
            if len(known) > 1 and "reported" not in known[-1] and self.rng.random() < 0.3:
                first = max((n for n, batch in enumerate(known) if "reported" in batch), default=0)
                reports.append({"batch_id": known[first]["id"], "start_s": known[first]["start_s"]})
                continue  # Those after it were started by the clock alone, and must give way.
            free_s = max((b["start_s" if b in again else "end_s"] for b in known), default=0)
            for batch in again + [batch for batch in own if batch["id"] not in self.started]:
                start_s = round(free_s + self.rng.choice([0, 2]), 3)
                free_s = round(start_s + 0.001 + self.rng.uniform(0.7, 1.4) * (batch["end_s"] - batch["start_s"]), 3)
                if start_s > self.at_s:
                    break
                running = self.rng.choice(
                    [{"picks_done": self.rng.randint(0, len(batch["picks"]))}, {"expected_end_s": free_s}]
                )
                end = {"end_s": free_s} if free_s <= self.at_s else running
                reports.append({"batch_id": batch["id"], "start_s": start_s} | end)
        return {"progress": reports}

    def _agvs(self, plan, window):
        agvs = range(1, window["fleet"]["agvs"] + 1)
        return {"unavailable_agvs": self.rng.sample(agvs, self.rng.randrange(len(agvs)))}

    def _options(self, plan, window):
        return {"options": random_options(self.rng)}
