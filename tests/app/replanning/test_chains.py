"""Random chains of replans, with every kind of change."""

import random
from collections import Counter

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule

import solver
from testkit.checker import check_plan, quantity
from testkit.offline import planned
from testkit.replan_checker import check_replan
from tests.support.floors import with_zones
from tests.support.windows import assert_keeps_to_its_model, windows, with_shift, with_stock

EVENTS = ["add", "cancel", "stockout", "abort", "agvs", "options", "progress", "hold", "drop"]


class Shift(RuleBasedStateMachine):
    """Keeps its own ledger of what was ordered, cancelled and reported short, and holds each plan to it."""

    @initialize(window=windows(most_orders=25, most_blocks=5), seed=st.integers(0, 10**6))
    def start(self, window, seed):
        self.rng, self.at_s = random.Random(seed), 0
        window = with_shift(window, self.rng)
        window = with_stock(window, self.rng) if seed % 3 == 0 else window
        window = with_zones(window, self.rng) if seed % 5 < 2 else window
        window["options"]["max_iterations"] = 3
        self.stored, self.models = planned(window), [order for order in window["orders"] if order["lines"]]
        self.ordered = {order["id"]: list(map(quantity, order["lines"])) for order in window["orders"]}
        self.used_ids, self.started, self.short, self.cancelled = set(), set(), Counter(), set()

    @rule(events=st.sets(st.sampled_from(EVENTS)))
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
        check_plan(window, plan)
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
        algorithm, objective = self.rng.choice(
            [*((a, "total_time") for a in solver.ALGORITHMS), ("cwdp-bsa-plus", "makespan")]
        )
        return {
            "options": {
                "algorithm": algorithm,
                "objective": objective,
                "oversize": self.rng.choice(["split", "unassign"]),
            }
        }


TestChainsOfReplans = Shift.TestCase
TestChainsOfReplans.settings = settings(max_examples=120, stateful_step_count=6)
