"""Write a plan's picks, from the solver's picks and what the window says of their lines."""

from collections.abc import Iterator
from functools import cache

from msgspec import Struct

import solver
from app.floors.places import as_planned, place_at, stock_of
from app.floors.racks import RackFloor
from app.planning.clock import Clock
from app.plans import Pick, Place
from app.schemas.window import Line, StockEntry, Window


class _Echo(Struct, gc=False):
    """All picks of one line from one bin repeat these."""

    sku: str | None
    bin: str | None
    location: Place
    label: str | None
    extra: dict[str, str] | None


class PickWriter:
    """This writes the picks. It is made before the solve, so that a stop waits only for what depends on the plan."""

    def __init__(self, window: Window, clock: Clock) -> None:
        self._clock, self._stock, racks = clock, window.stock or [], RackFloor(window.layout)
        self._label = cache(racks.describe) if racks.labels.are_its_own else lambda place: None
        lines = {id(line): line for order in window.orders for line in order.lines}  # Orders share equal lines.
        echoes = {key: self._echo(line, None) for key, line in lines.items()}
        self._orders = {o.id: (o.lines, [echoes[id(line)] for line in o.lines], o.extra) for o in window.orders}
        self._from_stock: dict[tuple[int, int], _Echo | None] = {}

    def picks_of(self, plan: solver.Plan) -> Iterator[Pick]:
        """Yield the picks of all batches, in the plan's order."""
        picks, at_each = [pick for batch in plan.batches for pick in batch.picks], self._clock.at_each
        starts, ends = at_each([pick.start_s for pick in picks]), at_each([pick.end_s for pick in picks])
        for pick, start_at, end_at in zip(picks, starts, ends, strict=True):
            lines, echoes, of_order = self._orders[pick.order_id]
            echo = echoes[pick.line] if pick.entry is None else self._of_entry(lines[pick.line], pick.entry)
            assert echo, "a line that is picked has a place"
            yield Pick(
                order_id=pick.order_id,
                line=pick.line,
                sku=echo.sku,
                bin=echo.bin,
                quantity=int(pick.quantity) if pick.quantity.is_integer() else pick.quantity,
                tote=pick.tote,
                location=echo.location,
                label=echo.label,
                extra=of_order | (echo.extra or {}) if of_order else echo.extra,
                path_index=pick.path_index,
                start_s=pick.start_s,
                end_s=pick.end_s,
                start_at=start_at,
                end_at=end_at,
            )

    def _of_entry(self, line: Line, number: int) -> _Echo | None:
        if (key := (id(line), number)) not in self._from_stock:
            self._from_stock[key] = self._echo(line, self._stock[number])
        return self._from_stock[key]

    def _echo(self, line: Line, entry: StockEntry | None) -> _Echo | None:
        if entry and entry.location:
            place = place_at(entry.location)
        elif own := stock_of(line):
            place = own.place
        else:
            return None  # The line is set aside, or is picked from a stock entry.
        extra = (line.extra or {}) | ((entry and entry.extra) or {})
        name = line.bin or (entry.bin if entry else None)
        return _Echo(line.sku, name, as_planned(place), self._label(place), extra or None)
