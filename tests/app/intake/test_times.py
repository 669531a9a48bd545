import pytest

from app.errors import InvalidInputError
from testkit.offline import at, checked
from tests.support.windows import line, valid_plan, window_of


def test_times_run_on_through_a_daylight_saving_change():
    window = window_of([line()], timezone="Europe/Berlin", starts_at="2026-03-29T01:59:00")
    window["orders"][0] |= {"release_at": "2026-03-29T01:59:50", "due_at": "2026-03-29 03:00"}
    plan = valid_plan(window)
    assert (plan["batches"][0]["start_s"], plan["batches"][0]["end_at"]) == (50, "2026-03-29T03:00:28.000+02:00")
    assert plan["late"] == [{"order_id": "SO-1", "lateness_s": 28}]


@pytest.mark.parametrize(
    ("order", "fields", "words"),
    [
        ({"due_at": "2026-03-29T02:30"}, {}, "does not exist in Europe/Berlin"),
        ({"due_at": "2026-10-25T02:30"}, {}, "comes twice"),
        ({"due_at": "2026-10-25T02:30"}, {"timezone": None}, "no timezone"),
        ({"due_at": 1774339200}, {}, "not an ISO 8601 time"),
        ({"due_at": at(5), "release_at": at(6)}, {}, "before the order's release_at"),
        ({"priority": 0}, {}, "at least 1"),
        ({}, {"fleet": {"max_totes": 1, "agvs": 2, "available_at": [at(0)]}}, "one for each of the 2 AGVs"),
        ({}, {"options": {"algorithm": "cwdp-bsa", "objective": "makespan"}}, "options.objective is makespan"),
    ],
)
def test_a_faulty_shift_is_refused(order, fields, words):
    window = window_of([line()], timezone="Europe/Berlin") | fields
    window["orders"][0] |= order
    with pytest.raises(InvalidInputError, match=words):
        checked(window)
