import subprocess
import sys

import pytest
from hypothesis import given, settings
from numba.core import event

import solver
from testkit.checker import check_plan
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


def test_picks_at_one_stop_are_grouped_by_bin_and_item():
    def at(side, sku):
        return line(sku=sku, location={"block": 1, "aisle": 2, "slot": 3, "side": side})

    plan = plan_of(window_of([at("right", "B"), at("left", "A")], [at("left", "C"), at("right", "B"), at("left", "A")]))
    assert [pick["sku"] for pick in plan["batches"][0]["picks"]] == ["A", "A", "C", "B", "B"]


def test_the_library_knows_nothing_of_the_service():
    code = "import sys, solver; print({'app', 'fastapi', 'pydantic', 'sqlalchemy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_every_released_name_is_still_exported():
    released = """ALGORITHMS Baseline Batch Current Depot Fleet InvalidProblemError Late Layout Line Location Options
        Order Pick Plan PreviousBatch Problem Progress SolverError Stage Summary Unassigned
        available_cores solve warm_up"""
    assert set(released.split()) <= {name for name in solver.__all__ if hasattr(solver, name)}
    assert callable(solver.solve)
    assert callable(solver.warm_up)
