import pytest

from tests.support.windows import plan_of, random_window


def test_each_of_the_papers_stages_gains():
    plan = plan_of(random_window(80), algorithm="cwdp-bsa")
    assert [stage["name"] for stage in plan["stages"]] == ["cwdp", "bsa", "collaborate"]
    cwdp, bsa, collaborate = (stage["distance_m"] for stage in plan["stages"])
    assert plan["baseline"]["distance_m"] > cwdp > bsa > collaborate == plan["summary"]["distance_m"]


@pytest.mark.parametrize("orders", [60, 400])
def test_the_search_improves_on_the_papers_stages(orders):
    plan = plan_of(random_window(orders), max_iterations=1000)
    stages = {stage["name"]: stage["distance_m"] for stage in plan["stages"]}
    assert list(stages) == ["cwdp", "bsa", "collaborate", "reroute", "refine"]
    assert plan["summary"]["distance_m"] == stages["refine"] < 0.98 * stages["reroute"]


def test_backtracking_search_gains_with_its_generations():
    window = random_window(40, capacity=100)
    distances = [plan_of(window, algorithm="fcfs-bsa", max_iterations=n)["summary"]["distance_m"] for n in (0, 20, 500)]
    assert distances[0] > distances[1] > distances[2]
