from tests.support.windows import line, plan_of, valid_plan, window_of


def test_decimal_loads_add_up_exactly():
    window = window_of([line(unit_volume=0.1)], [line(unit_volume=0.2)], fleet={"max_volume": 0.3})
    assert [batch["volume"] for batch in plan_of(window)["batches"]] == [0.3]
    assert len(plan_of(window | {"fleet": {"max_volume": 0.29999999}})["batches"]) == 2


def test_an_order_that_fits_no_agv_costs_the_others_nothing():
    plan = plan_of(window_of([line(quantity=101)], [line()], [], [line(quantity=0)]))
    assert [batch["order_ids"] for batch in plan["batches"]] == [["SO-2"]]
    assert [entry["reason"] for entry in plan["unassigned"]] == ["oversize", "nothing_to_pick", "nothing_to_pick"]
    assert "volume 101 is above max_volume 100" in plan["unassigned"][0]["detail"]


def test_a_big_order_is_cut_by_lines_and_only_then_by_units():
    big = [line(quantity=25.5, unit_volume=10), line(quantity=7, unit_volume=10), line(quantity=4, unit_volume=10)]
    plan = valid_plan(window_of(big, [line()], [line(), line(unit_volume=101)]), oversize="split")
    parts = [sorted((p["line"], p["quantity"]) for p in b["picks"] if p["order_id"] == "SO-1") for b in plan["batches"]]
    assert sorted(parts) == [[(0, 5.5), (2, 4)], [(0, 10)], [(0, 10)], [(1, 7)]]
    assert [(entry["order_id"], entry["reason"]) for entry in plan["unassigned"]] == [("SO-3", "oversize_unit")]


def test_an_order_of_endless_parts_is_unassigned():
    (entry,) = plan_of(window_of([line(quantity=1e9)]), oversize="split")["unassigned"]
    assert "more than 2,000 trips" in entry["detail"]


def test_groups_stay_apart_even_where_their_orders_take_no_room():
    window = window_of([line(unit_volume=0)], [line(unit_volume=0)])
    window["orders"][0]["group"] = "cold"
    assert len(valid_plan(window)["batches"]) == 2
