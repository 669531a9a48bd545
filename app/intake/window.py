"""Check a posted window, name every fault in it, and make it independent of its warehouse."""

from collections.abc import Callable, Iterator
from typing import Any

from pydantic import ValidationError

from app.floors.places import Place, as_location, place_at
from app.floors.roadmap import RoadmapFloor
from app.intake.catalogue import Catalogue
from app.intake.doubts import warn_of_old_due_times, warn_of_similar_groups
from app.intake.faults import Faults, Path
from app.intake.floor import check_floor, check_trips, warn_of_far_places, without_roadmap
from app.intake.floor_size import check_floor_size
from app.intake.orders import check_extra, check_orders
from app.intake.shape import require_object, validate_without_lists
from app.intake.site import check_fleet, check_pattern, check_timezone, sound
from app.intake.stock import check_stock, from_warehouse
from app.intake.times import check_window_times, now
from app.intake.warehouse import NAME, check_bins, check_items
from app.quoting import quote
from app.schemas.fields import never_null
from app.schemas.window import Fleet, Item, Options, Order, Window
from app.warehouses.names import Names, filled
from app.warehouses.warehouse import ItemFacts, Warehouse, as_json

FindWarehouse = Callable[[str], Warehouse | None]
_FLOORS = ("layout", "roadmap")
_LONG_FIELDS: dict[str, type] = {"orders": list, "bins": dict, "items": dict, "stock": list}


def check_window(data: Any, faults: Faults, find_warehouse: FindWarehouse = lambda _: None) -> Window:
    """Return the window, or raise `InvalidInputError`. The orders in `data` are used up."""
    warehouse = None
    if isinstance(data, dict) and data.get("warehouse_id") is not None:
        try:
            warehouse = find_warehouse(NAME.validate_python(data["warehouse_id"], context=faults.context))
        except ValidationError:
            warehouse = None
        if warehouse is None:
            faults.add(("warehouse_id",), f"is {quote(data['warehouse_id'])}, and there is no such warehouse.")
            faults.raise_any()
    return check_window_with(data, warehouse, faults)


def check_window_with(
    data: Any,
    warehouse: Warehouse | None,
    faults: Faults,
    way_out: str = "",
    make_orders: Callable[[Catalogue], list[Any]] | None = None,
) -> Window:
    """Each part is checked even if another is at fault, so that one answer names everything.

    `make_orders` gives the orders in place of `data`.
    """
    require_object(Window, data, faults)
    if warehouse:
        data = _in_warehouse(data, warehouse, faults)
    window, lists = validate_without_lists(Window, without_roadmap(data), _LONG_FIELDS, faults)
    floor = warehouse.floor if warehouse and warehouse.head.roadmap else check_floor(data, faults)
    fleet = check_fleet(data.get("fleet"), faults)
    if floor and fleet and not faults.count:
        check_trips(floor, fleet.drives_back, faults)
    zone = check_timezone(data.get("timezone"), faults)
    if window:
        check_window_times(window, zone, faults)
    options = check_options(data.get("options"), faults)
    bins, items = check_bins(lists.get("bins", {}), floor, faults), check_items(lists.get("items", {}), faults)
    catalogue = Catalogue(
        floor=floor,
        fleet=fleet,
        bins=filled(bins, warehouse.bins if warehouse else None),
        pattern=check_pattern(data.get("bin_pattern"), floor, faults),
        items=filled(items, warehouse.items if warehouse else None),
        sets_unknown_aside=options is not None and options.unknown_bins == "unassign",
        way_out=way_out,
    )
    stock = check_stock(lists.get("stock", []), catalogue, faults)
    catalogue.stock = filled(Names[Any]({entry.sku: None for entry in stock}), warehouse.stock if warehouse else None)
    entries = make_orders(catalogue) if make_orders else lists.get("orders", [])
    orders = check_orders("orders", entries, catalogue, zone, faults)
    stock += (
        from_warehouse(orders, stock, warehouse.stock, catalogue, faults)
        if warehouse and warehouse.stock.entries
        else []
    )
    faults.raise_any()
    assert window is not None
    assert floor is not None
    window.orders = orders
    if stock:
        window.stock = stock
    if isinstance(floor, RoadmapFloor):
        window.roadmap = floor.roadmap
        warn_of_far_places(floor, _places_given_in(orders), faults)
    check_extra(orders, stock, "orders", faults)
    check_floor_size(floor, window, ("orders",), faults)
    faults.raise_any()
    warn_of_old_due_times(window, faults)
    warn_of_similar_groups(orders, faults)
    _fix_its_start(window)
    _keep_its_lists(window, bins, items, catalogue)
    return window


def _places_given_in(orders: list[Order]) -> Iterator[tuple[Path, Place]]:
    for index, order in enumerate(orders):
        for number, line in enumerate(order.lines):
            if line.location and not line.bin:
                yield ("orders", index, "lines", number, "location"), place_at(line.location)


def _fix_its_start(window: Window) -> None:
    """Where the plan depends on the start, that belongs to the window."""
    fleet = window.fleet
    has_times = fleet.available_at or fleet.breaks or any(order.release_at or order.due_at for order in window.orders)
    if window.starts_at is None and has_times:
        window.starts_at = now()


def _keep_its_lists(window: Window, bins: Names[Place], items: Names[ItemFacts], catalogue: Catalogue) -> None:
    """The stored window must mean the same when it is posted again, with no warehouse."""
    if listed := {name: as_location(place) for name, place in bins.entries.items()} | catalogue.needing_their_list():
        window.bins = listed
    if items.entries:
        window.items = {sku: Item.model_validate(facts) for sku, facts in as_json(items).items()}


def check_options(data: Any, faults: Faults) -> Options | None:
    options = sound(Options, data or {}, faults)
    if options:
        faults.within_limit(("options", "time_limit_s"), options.time_limit_s or 0, "max_time_limit_s", "seconds")
        if options.objective == "makespan" and options.algorithm != "cwdp-bsa-plus":
            faults.add(
                ("options", "objective"), f"is makespan, which {options.algorithm} cannot seek. Use cwdp-bsa-plus."
            )
    return options


def _in_warehouse(data: dict[str, Any], warehouse: Warehouse, faults: Faults) -> dict[str, Any]:
    for name in _FLOORS:
        if data.get(name) is not None:
            faults.add((name,), "stands beside a warehouse, which has its own floor. Give one of the two.")
    stored = warehouse.head.model_dump(exclude_unset=True, exclude={"roadmap", "reading"})
    merged = stored | {
        name: value for name, value in data.items() if name not in _FLOORS and (value is not None or name not in stored)
    }
    if type(data.get("fleet")) is dict:
        # A null lifts a limit. For any other field, it leaves the warehouse's value.
        overrides = {k: v for k, v in data["fleet"].items() if v is not None or k not in never_null(Fleet)}
        merged["fleet"] = (stored.get("fleet") or {}) | overrides
    return merged
