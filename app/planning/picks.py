"""A plan's picks as JSON. What a line's picks have in common is worked out once."""

from collections.abc import Iterator
from functools import cache

import solver
from app.floors.places import fields_of, place_at
from app.floors.racks import RackFloor
from app.planning.clock import Clock
from app.planning.problem import known_stock
from app.schemas.plan import Document
from app.schemas.window import Line, Window

# These stand in a template just to keep their place among the fields.
_OWN = dict.fromkeys(
    ("order_id", "line", "quantity", "tote", "path_index", "start_s", "end_s", "start_at", "end_at"), 0
)
_FIELDS = ("order_id", "line", "sku", "bin", "quantity", "tote", "location", "label", "extra", *list(_OWN)[4:])


def pick_documents(plan: solver.Plan, window: Window, clock: Clock) -> Iterator[Document]:
    """Yield them batch by batch."""
    picks, orders = (
        [pick for batch in plan.batches for pick in batch.picks],
        {order.id: order for order in window.orders},
    )
    starts, ends = clock.at_each([pick.start_s for pick in picks]), clock.at_each([pick.end_s for pick in picks])
    templates = _Templates(window)
    for pick, start_at, end_at in zip(picks, starts, ends, strict=True):
        order, quantity = orders[pick.order_id], pick.quantity
        document = templates.of(order.lines[pick.line], pick.entry).copy()
        document["order_id"], document["line"], document["tote"] = pick.order_id, pick.line, pick.tote
        document["quantity"], document["path_index"] = (
            int(quantity) if quantity.is_integer() else quantity,
            pick.path_index,
        )
        document["start_s"], document["end_s"] = pick.start_s, pick.end_s
        document["start_at"], document["end_at"] = start_at, end_at
        if order.extra:
            document["extra"] = order.extra | document.get("extra", {})
        yield document


class _Templates:
    def __init__(self, window: Window) -> None:
        self._stock, self._made, racks = (
            window.stock or [],
            dict[tuple[int, int | None], Document](),
            RackFloor(window.layout),
        )
        self._label = cache(racks.describe) if racks.labels.are_its_own else lambda place: None

    def of(self, line: Line, entry: int | None) -> Document:
        return self._made.get(key := (id(line), entry)) or self._made.setdefault(key, self._make(line, entry))

    def _make(self, line: Line, number: int | None) -> Document:
        entry = None if number is None else self._stock[number]
        place = place_at(entry.location) if entry and entry.location else known_stock(line).place
        fields = _OWN | {
            "sku": line.sku,
            "bin": line.bin or (entry and entry.bin),
            "location": fields_of(place),
            "label": self._label(place),
            "extra": (line.extra or {}) | ((entry and entry.extra) or {}) or None,
        }
        return {name: fields[name] for name in _FIELDS if fields[name] is not None}
