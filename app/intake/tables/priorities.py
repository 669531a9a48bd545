"""A column of priorities. Systems disagree on whether 1 is the most urgent or the least, so the file cannot tell."""

import math
import re

from app.floors.labels import label_key
from app.intake.faults import Spot, refuse
from app.intake.tables.numbers import is_number, rough_value
from app.intake.tables.table import Table
from app.intake.tables.values import Reader
from app.quoting import printable, quote, some_of

_URGENT = re.compile("urgent|rush|express|critical|high|hoch|eil|急|高", re.IGNORECASE)
_LEISURELY = re.compile("low|niedrig|低", re.IGNORECASE)


def priority_reader(table: Table, listed: str | None, as_number: Reader) -> Reader:
    """`listed` has the file's priorities, the most urgent first. Without it, a higher number is more urgent."""
    header, values = table.header("priority"), table.grid.values(table.places["priority"])
    if listed:
        return _by_list(listed)
    in_order = sorted(values, key=_likely_rank)
    example = f"priorities={printable(','.join(in_order[:10]))}"
    if odd := [cell for cell in in_order if not is_number(cell) or (rough_value(cell) or 0) < 1]:
        row = table.grid.rows[table.cells("priority").index(odd[0])]
        table.faults.add_at(
            Spot(f"The column {quote(header)}", row=row, parameter="priorities"),
            f"holds {some_of(list(map(quote, odd)))}, which is no number from 1. List its values, the most urgent "
            f"first, in the form {example}. To ignore the column, give column=priority: with no header.",
        )
        return lambda cell: 1
    if len(set(map(rough_value, values))) > 1:
        table.faults.warn(
            "priority_order",
            f"In the column {quote(header)}, {printable(in_order[-1])} is read as the most urgent, and "
            f"{printable(in_order[0])} as the least. If it is the other way round, give {example}. "
            "To confirm it, list them from the highest.",
            *(f"priorities={','.join(listing)}" for listing in (in_order, in_order[::-1])),
        )
    return as_number


def _likely_rank(cell: str) -> tuple[float, str]:
    """Just for the example in a message."""
    by_word = -1 if _URGENT.search(cell) else math.inf if _LEISURELY.search(cell) else 0
    return rough_value(cell) or by_word, cell


def _by_list(listed: str) -> Reader:
    keys = [label_key(name) for name in listed.split(",")]
    if len(set(keys)) < len(keys) or not all(keys):
        refuse(f"priorities is {quote(listed)}, which has an empty or a repeated entry.", parameter="priorities")
    rank = {key: number for number, key in enumerate(reversed(keys), 2)}  # 1 is left for an empty cell.

    def read(cell: str) -> int:
        if label_key(cell) not in rank:
            raise ValueError("which is not listed in priorities.")
        return rank[label_key(cell)]

    return read
