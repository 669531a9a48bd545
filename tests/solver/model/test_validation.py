import pytest

import solver

SMALL_FLEET = solver.Fleet(max_volume=5)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: solver.Fleet(), "needs one of"),
        (lambda: solver.Fleet(max_volume=0), "max_volume"),
        (lambda: solver.Layout(depot=solver.Depot(aisles=(11,))), "depot"),
        (lambda: solver.Options(time_limit_s=float("nan")), "time_limit_s"),
        (lambda: solver.Line(solver.Location(1, 1, 1), -1), "quantity"),
        (lambda: solver.Problem([solver.Order("a", [])] * 2, SMALL_FLEET), "used twice"),
        (lambda: solver.Problem([solver.Order("a", [solver.Line(solver.Location(3, 1, 1))])], SMALL_FLEET), "outside"),
        (
            lambda: solver.Problem([solver.Order("a", [solver.Line(solver.Location(1, 1, 1))])], SMALL_FLEET),
            "unit_volume",
        ),
    ],
)
def test_the_library_refuses_what_it_cannot_plan(build, message):
    with pytest.raises(solver.InvalidProblemError, match=message):
        build()
