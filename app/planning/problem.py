"""A checked window as the solver's problem."""

import math
from collections.abc import Callable, Mapping
from functools import cache

import solver
from app.floors.floor import floor_of
from app.floors.places import stock_of
from app.floors.stock import Shelf, by_shelf, rank_of
from app.planning.clock import Clock
from app.planning.floor import to_floor, to_location
from app.plans import Unassigned
from app.quoting import quote
from app.schemas.window import Fleet, Line, Order, StockEntry, Window


def to_problem(window: Window, clock: Clock | None = None) -> solver.Problem:
    clock, floor, aside = clock or Clock(window), to_floor(window), set_aside(window)
    anywhere = solver.NodeLocation(window.roadmap.depot) if window.roadmap else solver.Location(1, 1, 1)
    no_pick = solver.Line(anywhere, 0, 0, 0)
    shelves, made = by_shelf(window.stock or ()), dict[int, solver.Line]()

    def to_line(line: Line) -> solver.Line:
        """Orders share their equal lines, here as there."""
        return made.get(id(line)) or made.setdefault(id(line), _line(line, shelves) if line.quantity else no_pick)

    return solver.Problem(
        orders=[_order(order, clock, to_line) for order in window.orders if order.id not in aside],
        fleet=to_fleet(window.fleet, clock),
        layout=floor,
        stock=_stock(window.stock or [], shelves),
    )


def to_fleet(fleet: Fleet, clock: Clock) -> solver.Fleet:
    return solver.Fleet(
        **fleet.model_dump(exclude={"available_at", "level_times_s", "breaks"}),
        available_s=[max(0, clock.seconds(moment)) if moment else 0 for moment in fleet.available_at or ()],
        level_times_s=fleet.level_times_s or (),
        breaks=[solver.Break(clock.seconds(b.start_at), clock.seconds(b.end_at), b.agv) for b in fleet.breaks or ()],
    )


def to_options(window: Window) -> solver.Options:
    return solver.Options(**window.options.model_dump(exclude={"unknown_bins"}))


def set_aside(window: Window) -> dict[str, Unassigned]:
    """Return the entries of `unassigned` for the orders that have a line with no place."""
    entries: dict[str, Unassigned] = {}
    if window.options.unknown_bins != "unassign":
        return entries
    floor, stocked = floor_of(window), {entry.sku for entry in window.stock or ()}
    for order in window.orders:
        for line in order.lines:
            is_from_stock = line.sku in stocked and not (line.bin or line.location)
            if (
                line.quantity
                and not is_from_stock
                and ((stock := stock_of(line)) is None or any(floor.outside(stock.place)))
            ):
                item = "A line" if line.sku is None else f"The line of {quote(line.sku)}"
                detail = f"{item} has " + (f"the unknown bin {quote(line.bin)}." if line.bin else "no bin.")
                entries.setdefault(order.id, Unassigned(order.id, "unknown_bin", detail))
    return entries


def _order(order: Order, clock: Clock, to_line: Callable[[Line], solver.Line]) -> solver.Order:
    return solver.Order(
        order.id,
        list(map(to_line, order.lines)),
        order.totes,
        current_batch=order.current_batch,
        release_s=max(0, clock.seconds(order.release_at)) if order.release_at else 0,
        due_s=clock.seconds(order.due_at) if order.due_at else None,
        priority=order.priority,
        group=order.group,
        is_packed="totes" not in order.model_fields_set,
    )


def _line(line: Line, shelves: Mapping[Shelf, list[int]]) -> solver.Line:
    if (known := stock_of(line)) is None:
        return solver.Line(None, line.quantity, line.unit_volume, line.unit_weight, line.sku or "", sku=line.sku)
    place, volume, weight = known
    item, entries = f"{place.side} {place.level or 0:7} {line.bin} {line.sku}", shelves.get((line.sku, place), ())
    return solver.Line(to_location(place), line.quantity, volume, weight, item, place.level, line.sku, entries)


def _stock(entries: list[StockEntry], shelves: Mapping[Shelf, list[int]]) -> list[solver.Stock]:
    place_of = {number: place for (_, place), numbers in shelves.items() for number in numbers}
    location_of = cache(to_location)
    return [
        solver.Stock(
            e.sku,
            location_of(place_of[n]),
            math.inf if e.quantity is None else e.quantity,
            rank_of(e),
            place_of[n].level,
        )
        for n, e in enumerate(entries)
    ]
