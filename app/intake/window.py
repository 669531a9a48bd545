"""Check a posted window, name every fault in it, and make it independent of its warehouse."""

from collections.abc import Callable
from typing import Any

from pydantic import ValidationError

from app.floors.places import Place
from app.intake.catalogue import Catalogue
from app.intake.faults import Faults, quote
from app.intake.orders import check_orders
from app.intake.shape import require_object, validate_without_lists
from app.intake.site import check_fleet, check_layout, check_pattern, check_timezone, sound
from app.intake.times import check_window_times, now
from app.intake.warehouse import NAME, check_bins, check_items
from app.schemas.fields import never_null
from app.schemas.window import Fleet, Item, Options, Window
from app.settings import Settings
from app.warehouses.names import Names, filled
from app.warehouses.warehouse import ItemFacts, Warehouse, as_json

FindWarehouse = Callable[[str], Warehouse | None]


def check_window(data: Any, settings: Settings, find_warehouse: FindWarehouse = lambda _: None) -> Window:
    """Return the window, or raise `InvalidInputError`. The orders in `data` are used up."""
    faults, warehouse = Faults(settings), None
    if isinstance(data, dict) and data.get("warehouse_id") is not None:
        try:
            warehouse = find_warehouse(NAME.validate_python(data["warehouse_id"], context=faults.context))
        except ValidationError:
            warehouse = None
        if warehouse is None:
            faults.add(("warehouse_id",), f"is {quote(data['warehouse_id'])}, and there is no such warehouse.")
            faults.raise_any()
    return check_window_with(data, warehouse, faults)


def check_window_with(data: Any, warehouse: Warehouse | None, faults: Faults) -> Window:
    """Each part is checked even if another is at fault, so that one answer names everything."""
    require_object(Window, data, faults)
    if warehouse:
        data = _in_warehouse(data, warehouse, faults)
    window, lists = validate_without_lists(Window, data, {"orders": list, "bins": dict, "items": dict}, faults)
    labels, fleet = check_layout(data.get("layout"), faults), check_fleet(data.get("fleet"), faults)
    zone = check_timezone(data.get("timezone"), faults)
    if window:
        check_window_times(window, zone, faults)
    options = check_options(data.get("options"), faults)
    bins, items = check_bins(lists.get("bins", {}), labels, faults), check_items(lists.get("items", {}), faults)
    catalogue = Catalogue(
        layout=labels.layout if labels else None,
        fleet=fleet,
        bins=filled(bins, warehouse.bins if warehouse else None),
        pattern=check_pattern(data.get("bin_pattern"), labels, faults),
        items=filled(items, warehouse.items if warehouse else None),
        sets_unknown_aside=options is not None and options.unknown_bins == "unassign",
    )
    orders = check_orders("orders", lists.get("orders", []), catalogue, zone, faults)
    faults.raise_any()
    assert window is not None
    window.orders = orders
    _fix_its_start(window)
    _keep_its_lists(window, bins, items, catalogue)
    return window


def _fix_its_start(window: Window) -> None:
    """Where the plan depends on the start, that belongs to the window."""
    has_times = window.fleet.available_at or any(order.release_at or order.due_at for order in window.orders)
    if window.starts_at is None and has_times:
        window.starts_at = now()


def _keep_its_lists(window: Window, bins: Names[Place], items: Names[ItemFacts], catalogue: Catalogue) -> None:
    """The stored window must mean the same when it is posted again, with no warehouse."""
    if listed := {name: place.location for name, place in bins.entries.items()} | catalogue.needing_their_list():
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
    if data.get("layout") is not None:
        faults.add(("layout",), "stands beside a warehouse, which has its own. Give one of the two.")
    stored = warehouse.head.model_dump(exclude_unset=True)
    merged = stored | {
        name: value for name, value in data.items() if name != "layout" and (value is not None or name not in stored)
    }
    if type(data.get("fleet")) is dict:
        # A null lifts a limit. For any other field, it leaves the warehouse's value.
        overrides = {k: v for k, v in data["fleet"].items() if v is not None or k not in never_null(Fleet)}
        merged["fleet"] = (stored.get("fleet") or {}) | overrides
    return merged
