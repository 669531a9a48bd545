import pytest
from hypothesis import given, settings

from tests.support.brute_force import least_total_time
from tests.support.windows import (
    plan_of,
    windows,
)


@settings(max_examples=80)
@given(windows(most_orders=7, most_lines=2, most_blocks=3))
def test_a_small_window_is_proven_optimal(window):
    summary = plan_of(window)["summary"]
    assert (summary["optimal"], summary["lower_bound_s"]) == (True, summary["total_time_s"])
    assert summary["total_time_s"] == pytest.approx(least_total_time(window), abs=0.01)
