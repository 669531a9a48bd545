"""When orders are done, and which of them are late."""

from collections.abc import Iterable, Mapping, Sequence

from solver.model.plan import Late


def done_times(trips: Iterable[tuple[float, Sequence[str]]]) -> dict[str, float]:
    """Each trip is the end of its unloading, and its orders' ids. An order is done with its last trip."""
    return {key: end_s for end_s, order_ids in sorted(trips, key=lambda trip: trip[0]) for key in order_ids}


def late_orders(due_s: Mapping[str, float], done_s: Mapping[str, float]) -> list[Late]:
    """An order that is never done is not late."""
    lateness_s = {key: round(done_s[key] - due, 3) for key, due in due_s.items() if key in done_s}
    return [Late(key, seconds) for key, seconds in lateness_s.items() if seconds > 0]
