import subprocess
import sys

import pytest
from hypothesis import given, settings
from numba.core import event

import solver
from tests.support.checker import check_plan
from tests.support.windows import (
    assert_keeps_to_its_model,
    line,
    plan_of,
    problem_of,
    random_window,
    window_of,
    windows,
)


@pytest.mark.parametrize("algorithm", solver.ALGORITHMS)
@settings(max_examples=100)
@given(window=windows())
def test_every_plan_is_valid(algorithm, window):
    plan = plan_of(window, algorithm=algorithm, max_iterations=5)
    check_plan(window, plan)
    assert_keeps_to_its_model(plan)
    if algorithm == "cwdp-bsa-plus":
        assert plan["summary"]["total_time_s"] <= plan["baseline"]["total_time_s"] + 0.02


SHAPES = {
    "many orders": {"orders": 700},
    "one order a batch": {"orders": 300, "capacity": 9, "most_lines": 2},
    "sixty orders a batch": {"orders": 400, "capacity": 300, "most_lines": 1},
    "more than a group in a batch": {"orders": 700, "capacity": 1500, "most_lines": 1},
    "one aisle": {"orders": 250, "aisles": 1},
    "long tours": {"orders": 40, "aisles": 100, "blocks": (200,), "most_lines": 300, "capacity": 4000},
    "long tours on six blocks": {"orders": 20, "blocks": (40,) * 6, "most_lines": 200, "capacity": 2500},
    "the largest layout": {"orders": 30, "aisles": 1000, "blocks": (1000,) * 20},
}


@pytest.mark.parametrize("algorithm", ["cwdp-bsa-plus", "cwdp-bsa"])
@pytest.mark.parametrize("shape", SHAPES)
def test_extreme_windows_get_valid_plans_and_compile_nothing(shape, algorithm):
    window = random_window(**SHAPES[shape])
    with event.install_recorder("numba:compile") as compilations:
        plan = plan_of(window, algorithm=algorithm, max_iterations=3)
    check_plan(window, plan)
    assert not compilations.buffer, "a kernel would be compiled within a job's time limit"


@pytest.mark.parametrize("algorithm", solver.ALGORITHMS)
def test_the_shortest_limit_still_gives_a_valid_plan(algorithm):
    window = random_window(500)
    check_plan(window, plan_of(window, algorithm=algorithm, time_limit_s=1e-6))


@pytest.mark.parametrize("orders", [60, 400])
@pytest.mark.parametrize("algorithm", ["cwdp-bsa-plus", "cwdp-bsa"])
def test_a_seed_and_an_iteration_limit_fix_the_plan_on_any_number_of_cores(algorithm, orders):
    window = random_window(orders, algorithm=algorithm, max_iterations=300, seed=5)
    one, two, five = (plan_of(window, cores)["batches"] for cores in (1, 2, 5))
    assert one == two == five
    assert plan_of(window, seed=6)["batches"] != one


@pytest.mark.parametrize("orders", [60, 400])
def test_the_search_improves_on_the_papers_stages(orders):
    plan = plan_of(random_window(orders), max_iterations=1000)
    stages = {stage["name"]: stage["distance_m"] for stage in plan["stages"]}
    assert list(stages) == ["cwdp", "bsa", "collaborate", "reroute", "refine"]
    assert plan["summary"]["distance_m"] == stages["refine"] < 0.98 * stages["reroute"]


def test_progress_only_improves_and_stop_ends_the_solve():
    seen = []
    plan = solver.solve(
        problem_of(random_window(300)),
        solver.Options(time_limit_s=3600),
        stop=lambda: sum(progress.stage == "refine" for progress in seen) > 3,
        on_progress=seen.append,
    )
    distances = [progress.distance_m for progress in seen]
    assert distances == sorted(distances, reverse=True)
    assert distances[0] == plan.baseline.distance_m > plan.summary.distance_m == distances[-1]


def test_decimal_loads_add_up_exactly():
    window = window_of([line(unit_volume=0.1)], [line(unit_volume=0.2)], fleet={"max_volume": 0.3})
    assert [batch["volume"] for batch in plan_of(window)["batches"]] == [0.3]
    assert len(plan_of(window | {"fleet": {"max_volume": 0.29999999}})["batches"]) == 2


def test_an_order_that_fits_no_agv_costs_the_others_nothing():
    plan = plan_of(window_of([line(quantity=101)], [line()], [], [line(quantity=0)]))
    assert [batch["order_ids"] for batch in plan["batches"]] == [["SO-2"]]
    assert [entry["reason"] for entry in plan["unassigned"]] == ["oversize", "nothing_to_pick", "nothing_to_pick"]
    assert "volume 101 is above max_volume 100" in plan["unassigned"][0]["detail"]


def test_picks_at_one_stop_are_grouped_by_bin_and_item():
    def at(side, sku):
        return line(sku=sku, location={"block": 1, "aisle": 2, "slot": 3, "side": side})

    plan = plan_of(window_of([at("right", "B"), at("left", "A")], [at("left", "C"), at("right", "B"), at("left", "A")]))
    assert [pick["sku"] for pick in plan["batches"][0]["picks"]] == ["A", "A", "C", "B", "B"]


FLEET = solver.Fleet(max_volume=5)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: solver.Fleet(), "needs one of"),
        (lambda: solver.Fleet(max_volume=0), "max_volume"),
        (lambda: solver.Layout(depot=solver.Depot(aisles=(11,))), "depot"),
        (lambda: solver.Options(time_limit_s=float("nan")), "time_limit_s"),
        (lambda: solver.Line(solver.Location(1, 1, 1), -1), "quantity"),
        (lambda: solver.Problem([solver.Order("a", [])] * 2, FLEET), "used twice"),
        (lambda: solver.Problem([solver.Order("a", [solver.Line(solver.Location(3, 1, 1))])], FLEET), "outside"),
        (lambda: solver.Problem([solver.Order("a", [solver.Line(solver.Location(1, 1, 1))])], FLEET), "unit_volume"),
    ],
)
def test_the_library_refuses_what_it_cannot_plan(build, message):
    with pytest.raises(solver.InvalidProblemError, match=message):
        build()


def test_the_library_knows_nothing_of_the_service():
    code = "import sys, solver; print({'app', 'fastapi', 'pydantic', 'sqlalchemy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
