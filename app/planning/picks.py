"""A plan's picks as JSON. What a line's picks have in common is worked out once."""

from collections.abc import Iterator
from functools import cache

import solver
from app.floors.places import fields_of, place_at, stock_of
from app.floors.racks import RackFloor
from app.planning.clock import Clock
from app.schemas.plan import Document
from app.schemas.window import Line, StockEntry, Window

# These stand in a template just to keep their place among the fields.
_OWN = dict.fromkeys(
    ("order_id", "line", "quantity", "tote", "path_index", "start_s", "end_s", "start_at", "end_at"), 0
)
_FIELDS = ("order_id", "line", "sku", "bin", "quantity", "tote", "location", "label", "extra", *list(_OWN)[4:])


class PickWriter:
    """Made before the solve, so that a stop waits only for what depends on the plan."""

    def __init__(self, window: Window, clock: Clock) -> None:
        self._clock, self._stock, racks = clock, window.stock or [], RackFloor(window.layout)
        self._label = cache(racks.describe) if racks.labels.are_its_own else lambda place: None
        self._from_stock: dict[tuple[int, int], Document] = {}
        lines = {id(line): line for order in window.orders for line in order.lines}
        templates = {key: self._template(line, None) for key, line in lines.items()}
        self._orders = {o.id: (o.lines, [templates[id(line)] for line in o.lines], o.extra) for o in window.orders}

    def documents(self, plan: solver.Plan) -> Iterator[Document]:
        """Yield them batch by batch."""
        picks, at_each = [pick for batch in plan.batches for pick in batch.picks], self._clock.at_each
        starts, ends = at_each([pick.start_s for pick in picks]), at_each([pick.end_s for pick in picks])
        for pick, start_at, end_at in zip(picks, starts, ends, strict=True):
            (lines, templates, extra), line, quantity = self._orders[pick.order_id], pick.line, pick.quantity
            document = (templates[line] if pick.entry is None else self._of_entry(lines[line], pick.entry)).copy()
            assert document, "a line that is picked has a place"
            document["order_id"], document["line"], document["tote"] = pick.order_id, line, pick.tote
            document["quantity"] = int(quantity) if quantity.is_integer() else quantity
            document["path_index"], document["start_s"], document["end_s"] = pick.path_index, pick.start_s, pick.end_s
            document["start_at"], document["end_at"] = start_at, end_at
            if extra:
                document["extra"] = extra | document.get("extra", {})
            yield document

    def _of_entry(self, line: Line, number: int) -> Document:
        if (key := (id(line), number)) not in self._from_stock:
            self._from_stock[key] = self._template(line, self._stock[number])
        return self._from_stock[key]

    def _template(self, line: Line, entry: StockEntry | None) -> Document:
        if entry and entry.location:
            place = place_at(entry.location)
        elif own := stock_of(line):
            place = own.place
        else:
            return {}  # The line is set aside, or is picked from a stock entry.
        fields = _OWN | {
            "sku": line.sku,
            "bin": line.bin or (entry and entry.bin),
            "location": fields_of(place),
            "label": self._label(place),
            "extra": (line.extra or {}) | ((entry and entry.extra) or {}) or None,
        }
        return {name: fields[name] for name in _FIELDS if fields[name] is not None}
