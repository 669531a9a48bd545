"""The picks as a table, in driving order and in the floor's own labels."""

from collections.abc import Iterable, Iterator
from operator import attrgetter
from typing import Any, NamedTuple

from msgspec import to_builtins

from app.floors.floor import Floor
from app.plans import Batch

_BEFORE_PLACE = ("order_id", "line", "sku", "quantity", "bin", "tote")
_AFTER_PLACE = ("start_s", "end_s", "start_at", "short_quantity")


class PickList(NamedTuple):
    header: list[str]
    batches: Iterator[list[list[Any]]]  # the rows of one at a time


def extra_names(batches: Iterable[Batch]) -> list[str]:
    """Return the names in the picks' `extra`, in the order in which they first appear."""
    return list({name: None for batch in batches for pick in batch.picks for name in pick.extra or ()})


def pick_list(batches: Iterable[Batch], floor: Floor, extra: list[str]) -> PickList:
    """Return a row for each pick. `extra` names the last columns, and a name that is taken gets a prefix."""
    columns = ("batch", "agv", "sequence", *_BEFORE_PLACE, *floor.place_fields, *_AFTER_PLACE)
    before, after = attrgetter(*_BEFORE_PLACE), attrgetter(*_AFTER_PLACE)

    def rows(batch: Batch) -> Iterator[list[Any]]:
        for number, pick in enumerate(batch.picks, 1):
            place = map(floor.spell(to_builtins(pick.location)).get, floor.place_fields)
            own = map((pick.extra or {}).get, extra)
            yield [batch.id, batch.agv, number, *before(pick), *place, *after(pick), *own]

    header = [*columns, *(f"extra.{name}" if name in columns else name for name in extra)]
    return PickList(header, (list(rows(batch)) for batch in batches))
