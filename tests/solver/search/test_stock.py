"""The choice of bins and of totes, held to the checker and to brute force."""

import random
from itertools import product

import pytest

import solver
from solver.floors.factory import build_floor
from testkit.checker import check_plan
from testkit.offline import at, planned
from tests.support.floors import as_roadmap, roadmap_of
from tests.support.windows import line, problem_of, random_window, window_of, with_shift, with_stock

ONE_WAY = {"aisle_directions": ["up", "down"] * 5}


def place(aisle, slot):
    return {"block": 1, "aisle": aisle, "slot": slot}


def valid(window, **options):
    stored = planned(window | {"options": window.get("options", {}) | {"max_iterations": 60} | options})
    check_plan(stored.window, stored.plan)
    return stored


def picks_of(stored):
    picks = (pick for batch in stored.plan["batches"] for pick in batch["picks"])
    return sorted((p["order_id"], p["location"]["aisle"], p["quantity"] - p.get("short_quantity", 0)) for p in picks)


@pytest.mark.parametrize("seed", range(45))
def test_random_windows_keep_every_rule(seed):
    rng = random.Random(seed)
    window = with_stock(random_window(rng.choice([3, 12, 30]), seed, capacity=60), rng)
    window |= {"layout": ONE_WAY} if seed % 5 == 0 else {}
    window = with_shift(window, rng) if seed % 2 else window
    window["fleet"] |= {"max_lines": rng.choice([None, 4, 9])}
    if seed % 3 == 0:
        window["fleet"] |= {"tote_volume": rng.choice([9, 25]), "max_totes": 5}
    valid(
        window, algorithm=solver.ALGORITHMS[seed % 7 % 5] if seed % 4 == 3 else "cwdp-bsa-plus", objective="total_time"
    )


@pytest.mark.parametrize("seed", range(8))
def test_small_windows_match_the_best_of_all_choices(seed):
    rng = random.Random(seed)
    bins = {sku: [place(rng.randint(1, 10), rng.randint(1, 10)) for _ in range(2)] for sku in "abcde"}
    orders, fleet = ["ab", "cd", "e"], {"max_totes": 2}

    def total_s(window):
        return valid(window).plan["summary"]["total_time_s"]

    every = (dict(zip(bins, chosen, strict=True)) for chosen in product(*bins.values()))
    best = min(
        total_s(window_of(*([{"location": own[s]} for s in skus] for skus in orders), fleet=fleet)) for own in every
    )
    stock = [{"sku": sku, "location": location} for sku, own in bins.items() for location in own]
    assert total_s(window_of(*([{"sku": sku} for sku in skus] for skus in orders), fleet=fleet, stock=stock)) == best


STOCK = [
    {"sku": "TEA", "location": place(1, 2), "quantity": 3, "rank": "2027-06-01", "extra": {"lot": "late"}},
    {"sku": "TEA", "location": place(9, 9), "quantity": 2, "rank": "2027-01-15"},
    {"sku": "TEA", "location": place(2, 1), "quantity": 4, "rank": "2027-06-01"},
]


def tea(*quantities, **fields):
    return (
        window_of(*([{"sku": "TEA", "quantity": q}] for q in quantities), fleet={"max_totes": 1}, stock=STOCK) | fields
    )


def test_what_expires_first_goes_first_and_the_baseline_takes_the_nearest():
    stored = valid(tea(2, 4))
    assert picks_of(stored) == [("SO-1", 9, 2), ("SO-2", 2, 4)]
    assert stored.plan["summary"]["total_time_s"] == 75 + 10 + 2 * 3
    assert picks_of(valid(tea(2, 4), algorithm="fcfs-s-shape")) == [("SO-1", 9, 2), ("SO-2", 1, 3), ("SO-2", 2, 1)]
    assert stored.plan["baseline"]["distance_m"] > stored.plan["summary"]["distance_m"]
    assert {"lot": "late"} in [pick.get("extra") for pick in valid(tea(9)).plan["batches"][0]["picks"]]


def test_short_stock_goes_to_the_urgent_and_an_oversize_order_takes_none():
    window = tea(9, 4, 4, 4, 1)
    window["orders"][0] |= {"totes": 2, "priority": 9}
    window["orders"][2]["due_at"], window["orders"][3]["priority"] = at(900), 2
    reasons = {entry["order_id"]: (entry["reason"], entry["detail"]) for entry in valid(window).plan["unassigned"]}
    assert (reasons.keys(), reasons["SO-2"]) == ({"SO-1", "SO-2"}, ("out_of_stock", "The stock lacks 3 of 'TEA'."))


def test_a_stockout_is_made_good_and_what_is_taken_stays_taken():
    first = valid(tea(2))
    second = first.replan({"at_s": 5, "stockouts": [{"order_id": "SO-1", "line": 0, "quantity": 1}]})
    check_plan(second.window, second.plan)
    assert (picks_of(second), second.plan["short"]) == ([("SO-1", 1, 1), ("SO-1", 9, 1)], [])
    more = [{"id": key, "lines": [{"sku": "TEA", "quantity": quantity}]} for key, quantity in (("A", 7), ("B", 6))]
    third = second.replan({"at_s": 900, "drop_finished": True}).replan({"at_s": 900, "add_orders": more})
    assert picks_of(third) == [("B", 1, 2), ("B", 2, 4)]


def test_an_order_is_packed_into_few_totes():
    lines = [line(quantity=quantity, unit_volume=volume) for quantity, volume in ((3, 4), (8, 1))]
    stored = valid(window_of(lines, [line(unit_volume=11)], fleet={"max_totes": 2, "tote_volume": 10}))
    (batch,), (unassigned,) = stored.plan["batches"], stored.plan["unassigned"]
    assert sorted((p["tote"], p["line"], p["quantity"]) for p in batch["picks"]) == [
        (1, 0, 2),
        (1, 1, 2),
        (2, 0, 1),
        (2, 1, 6),
    ]
    assert (unassigned["order_id"], unassigned["reason"]) == ("SO-2", "oversize")
    assert (
        stored.replan({"at_s": 0, "hold_s": 1}).plan["batches"] == stored.replan({"at_s": 0}).plan["batches"] == [batch]
    )


def test_max_lines_limits_a_batch_and_splits_an_order():
    stored = valid(window_of([line()] * 7, [line()] * 2, fleet={"max_lines": 3}), oversize="split")
    assert [len(batch["picks"]) for batch in stored.plan["batches"]] == [3, 3, 3]


@pytest.mark.parametrize("fleet", [{"max_lines": 1}, {"max_totes": 2, "tote_volume": 10}], ids=["lines", "totes"])
def test_a_line_from_several_bins_is_still_one_line_in_a_replan(fleet):
    stock = [{"sku": "TEA", "location": place(n, 1), "quantity": q} for n, q in enumerate((0.5, 0.7, 0.8), 1)]
    first = valid(window_of([{"sku": "TEA", "quantity": 2, "unit_volume": 10}], fleet=fleet, stock=stock))
    second = first.replan({"at_s": 0})
    check_plan(second.window, second.plan)
    assert (second.plan["unassigned"], second.plan["batches"][0]["totes"]) == ([], first.plan["batches"][0]["totes"])


@pytest.mark.parametrize(
    ("rival", "news", "short"),
    [({}, {}, 2), ({}, {"cancel_order_ids": ["SO-2"]}, 0), ({"priority": 1}, {}, 0), ({"totes": 2}, {}, 0)],
    ids=["as urgent", "cancelled", "less urgent", "unassigned"],
)
def test_only_a_planned_order_that_is_as_urgent_keeps_stock_from_a_stockout(rival, news, short):
    window = tea(2, 7)
    window["orders"][0]["priority"] = 2
    window["orders"][1] |= {"priority": 2, "release_at": at(900)} | rival
    second = valid(window).replan({"at_s": 1, "stockouts": [{"order_id": "SO-1", "line": 0}]} | news)
    check_plan(second.window, second.plan)
    assert sum(entry["quantity"] for entry in second.plan["short"]) == short


def test_a_finished_pick_is_taken_from_its_own_lot():
    lots = [{"sku": "TEA", "location": place(1, 1), "quantity": 2, "rank": n, "extra": {"lot": str(n)}} for n in (1, 2)]
    window = tea(2, 2, stock=lots)
    window["orders"][0]["release_at"] = at(300)
    stored = valid(window).replan({"at_s": 100, "drop_finished": True})
    assert [entry["quantity"] for entry in stored.window["stock"]] == [2, 0]


@pytest.mark.parametrize("seed", range(3))
def test_a_count_of_iterations_gives_one_plan_however_the_clock_cuts_the_work(seed, monkeypatch):
    problem, plans = problem_of(with_stock(random_window(30, seed), random.Random(seed))), []
    for slice_s, cores in ((1e-4, 1), (0.005, 2), (1, 5)):
        monkeypatch.setattr("solver.core.budget.SLICE_S", slice_s)
        plans.append(solver.solve(problem, solver.Options(max_iterations=300), cores=cores).batches)
    assert plans[0] == plans[1] == plans[2]


def test_an_order_of_too_many_totes_is_split_between_its_totes():
    window = window_of([line(quantity=13, unit_volume=5), line(7, 2)], fleet={"max_totes": 3, "tote_volume": 10})
    assert valid(window).plan["unassigned"][0]["reason"] == "oversize"
    stored = valid(window, oversize="split")
    assert sorted(batch["totes"] for batch in stored.plan["batches"]) == [1, 3, 3]
    assert stored.replan({"at_s": 0}).plan["batches"] == stored.plan["batches"]


def test_with_no_limit_on_totes_no_line_is_cut_to_save_one():
    lines = [line(quantity=3, unit_volume=2) for _ in range(3)]
    plan = valid(window_of(lines, fleet={"max_volume": 99, "tote_volume": 10})).plan
    assert ([pick["tote"] for pick in plan["batches"][0]["picks"]], plan["summary"]["optimal"]) == ([1, 2, 3], True)


def test_an_order_that_surely_needs_too_many_totes_is_never_packed(monkeypatch):
    monkeypatch.setattr("solver.instance.pick_table.pack", None)
    (entry,) = valid(window_of([line(quantity=900)], fleet={"max_totes": 6, "tote_volume": 1})).plan["unassigned"]
    assert (entry["reason"], entry["detail"]) == (
        "oversize",
        "The order fits no AGV: its totes 900 is above max_totes 6.",
    )


@pytest.fixture
def floors_built(monkeypatch):
    calls = []
    monkeypatch.setattr(
        "solver.instance.instance.build_floor", lambda *given: calls.append(given) or build_floor(*given)
    )
    return calls


def test_oversize_orders_that_all_want_the_same_stock_are_set_aside_in_one_pass(floors_built):
    orders = [[{"sku": "TEA", "quantity": 9, "unit_volume": 2}]] * 200
    plan = valid(window_of(*orders, fleet={"max_volume": 10}, stock=STOCK)).plan
    assert ({entry["reason"] for entry in plan["unassigned"]}, len(floors_built)) == ({"oversize"}, 1)


def test_a_roadmap_with_stock_is_built_once_and_sees_the_stop(floors_built):
    problem = problem_of(with_stock(as_roadmap(random_window(30)), random.Random(0)))
    solver.solve(problem, solver.Options(max_iterations=5))
    floors_built.clear()
    plan = solver.solve(problem, solver.Options(max_iterations=5))
    assert (plan.stages[-1].name, len(floors_built)) == ("stock", 1)
    assert solver.solve(problem, solver.Options(time_limit_s=3600), stop=lambda: True).batches
    assert floors_built[-1][2]() is True


FORK = roadmap_of(
    {"dock": (0, 0), "left": (-2, 0), "out": (-9, 0), "near": (6, 0), "far": (8, 0), "end": (12, 0)},
    *("dock>left", "left>out", "dock>near", "near>far", "far>end"),
    drop_offs=["out", "end"],
)


def on_the_fork(*orders, **ranks):
    stock = [
        {"sku": sku, "location": {"node": node}, "quantity": 1, "rank": ranks.get(node)}
        for sku, node in (("A", "left"), ("A", "far"), ("B", "near"))
    ]
    lines = ([{"sku": sku} for sku in skus] for skus in orders)
    return window_of(*lines, roadmap=FORK, stock=stock, fleet={"max_totes": 2, "drives_back": False})


@pytest.mark.parametrize("algorithm", solver.ALGORITHMS)
def test_an_order_takes_the_bins_that_lie_on_one_branch(algorithm):
    (batch,) = valid(on_the_fork("AB"), algorithm=algorithm).plan["batches"]
    assert ([pick["location"]["node"] for pick in batch["picks"]], batch["distance_m"]) == (["near", "far"], 12)


def test_on_a_fork_a_higher_rank_comes_into_turn_once_another_order_has_emptied_the_lower():
    assert valid(on_the_fork("AB", left=1, far=2)).plan["unassigned"][0]["reason"] == "unreachable"
    assert valid(on_the_fork("AB", "A", left=1, far=2)).plan["unassigned"] == []


@pytest.mark.parametrize("is_replan", [False, True])
def test_bins_are_spread_over_the_aisles_that_would_jam(is_replan):
    """Every item lies in aisle 1, which is nearest, and in one of three others. A visit holds an aisle for 64 s."""
    stock = [{"sku": f"K{n}", "location": place(aisle, 30)} for n in range(12) for aisle in (1, 2 + n % 3)]
    orders = [{"id": str(n), "due_at": at(300), "lines": [{"sku": f"K{n}"}]} for n in range(12)]
    layout, fleet = {"aisles": 4, "blocks": [70], "narrow_aisles": True}, {"agvs": 4, "max_totes": 1}
    stored = valid({"layout": layout, "fleet": fleet, "stock": stock, "orders": orders[: 1 if is_replan else None]})
    stored = stored.replan({"at_s": 0, "add_orders": orders[1:]}) if is_replan else stored
    check_plan(stored.window, stored.plan)
    assert stored.plan["late"] == []
    assert stored.plan["summary"]["total_time_s"] < 12 * (64 + 21)


def test_bins_that_would_shorten_the_plan_are_passed_over_for_an_order_that_is_due():
    """One trip to the far bins would be shortest, but it would end too late for the first order."""
    stock = [{"sku": "A", "location": place(n, 1)} for n in (1, 10)] + [{"sku": "B", "location": place(10, 1)}]
    window = window_of([{"sku": "A"}], [{"sku": "B"}], fleet={"max_totes": 2}, stock=stock)
    assert picks_of(valid(window)) == [("SO-1", 10, 1), ("SO-2", 10, 1)]
    window["orders"][0]["due_at"] = at(10)
    assert (picks_of(stored := valid(window)), stored.plan["late"]) == ([("SO-1", 1, 1), ("SO-2", 10, 1)], [])


def assert_a_replan_with_no_news_changes_nothing(stored):
    again = stored.replan({"at_s": 0}).plan
    assert (again["batches"], again["changes"]) == (stored.plan["batches"], [])


def test_a_split_line_from_several_bins_still_counts_once_in_a_replan():
    lines = [{"sku": "TEA", "quantity": 9}, line()]
    assert_a_replan_with_no_news_changes_nothing(
        valid(window_of(lines, fleet={"max_lines": 1}, stock=STOCK), oversize="split")
    )


def test_a_replan_keeps_one_pick_where_a_shelf_has_two_entries():
    stock = [{"sku": "TEA", "location": place(1, 1), "quantity": quantity} for quantity in (1, 3)]
    stored = valid(tea(3, stock=stock))
    assert picks_of(stored) == [("SO-1", 1, 3)]
    assert_a_replan_with_no_news_changes_nothing(stored)


def test_a_replan_keeps_the_order_of_the_picks_at_a_stop_in_a_narrow_aisle():
    stock = [{"sku": sku, "location": place(1, 1) | {"level": level}} for sku, level in (("A", 2), ("B", 1))]
    window = window_of(
        [{"sku": "A"}, {"sku": "B"}], fleet={"max_totes": 1}, stock=stock, layout={"narrow_aisles": True}
    )
    assert_a_replan_with_no_news_changes_nothing(valid(window))


def test_a_replan_that_keeps_chosen_bins_claims_no_proof():
    summary = valid(tea(3, 1)).replan({"at_s": 0}).plan["summary"]
    assert (summary["optimal"], summary["lower_bound_s"]) == (False, None)
