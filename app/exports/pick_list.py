"""The picks as a table, in driving order and in the floor's own labels."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from app.floors.floor import Floor
from app.schemas.plan import Document

_BEFORE_PLACE = ("batch", "agv", "sequence", "order_id", "line", "sku", "quantity", "bin", "tote")
_AFTER_PLACE = ("start_s", "end_s", "start_at", "short_quantity")


class PickList(NamedTuple):
    header: list[str]
    batches: Iterator[list[list[Any]]]  # the rows of one at a time


def extra_names(batches: Iterable[Document]) -> list[str]:
    return list({name: None for batch in batches for pick in batch["picks"] for name in pick.get("extra", ())})


def pick_list(batches: Iterable[Document], floor: Floor, extra: list[str]) -> PickList:
    """`extra` has the names for the last columns. One that a column has already gets a prefix."""
    columns = (*_BEFORE_PLACE, *floor.place_fields, *_AFTER_PLACE)

    def rows(batch: Document) -> Iterator[list[Any]]:
        for number, pick in enumerate(batch["picks"], 1):
            values = (
                pick | floor.spell(pick["location"]) | {"batch": batch["id"], "agv": batch["agv"], "sequence": number}
            )
            yield [*map(values.get, columns), *map(pick.get("extra", {}).get, extra)]

    header = [*columns, *(f"extra.{name}" if name in columns else name for name in extra)]
    return PickList(header, (list(rows(batch)) for batch in batches))
