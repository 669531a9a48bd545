"""Warnings for a window that is valid, and may still not be what was meant."""

import unicodedata
from datetime import UTC, datetime, timedelta

from app.intake.faults import Faults
from app.quoting import quote
from app.schemas.window import Order, Window


def warn_of_old_due_times(window: Window, faults: Faults) -> None:
    """A few overdue orders are normal. Most of them means an old file, tried with today's clock."""
    if window.starts_at is not None:
        return
    due = {index: datetime.fromisoformat(order.due_at) for index, order in enumerate(window.orders) if order.due_at}
    now = datetime.now(UTC)
    past = [index for index, moment in due.items() if moment < now]
    if 2 * len(past) > len(due):
        first = min(past, key=due.__getitem__)
        faults.warn(
            "due_before_start",
            f"{len(past):,} of {len(due):,} due times are past, from {due[first].isoformat()} on "
            f"({faults.where(('orders', first, 'due_at'))}). The window starts now, so they are late. "
            "To plan old orders, give the time of their shift as starts_at.",
            f"starts_at={(due[first] - timedelta(seconds=1)).replace(hour=0, minute=0, second=0).isoformat()}",
        )


def warn_of_similar_groups(orders: list[Order], faults: Faults) -> None:
    first_spelling = dict[str, str]()
    for group in dict.fromkeys(order.group for order in orders if order.group):
        twin = first_spelling.setdefault(" ".join(unicodedata.normalize("NFKC", group).casefold().split()), group)
        if twin != group:
            faults.warn(
                "similar_groups",
                f"The values {quote(twin)} and {quote(group)} of group differ only in spaces, case or the form of a "
                "letter. Their orders never share a batch. If they are one group, write them alike.",
            )
            return
