"""Check a warehouse and its lists, and name every fault in them."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, repeat
from typing import Any

from pydantic import TypeAdapter, ValidationError

from app.floors.floor import Floor
from app.floors.labels import relabels
from app.floors.places import MapPlace, Place, RackPlace, place_at
from app.floors.racks import RackFloor
from app.floors.roadmap import RoadmapFloor
from app.intake.catalogue import Catalogue
from app.intake.columns import sound_column
from app.intake.faults import Faults
from app.intake.floor import check_floor, check_trips, warn_of_far_places, without_roadmap
from app.intake.shape import Model, complaint, require_object, validate, validate_without_lists
from app.intake.site import check_fleet, check_pattern, check_timezone, sound
from app.intake.stock import as_given, check_stock
from app.quoting import quote
from app.schemas import warehouse as schema
from app.schemas.fields import Name, ObjectWithRepeats, are_names
from app.schemas.window import Item, Location
from app.warehouses.names import Names, filled
from app.warehouses.warehouse import ItemFacts, Warehouse, by_sku

NAME = TypeAdapter(Name)


def check_warehouse(data: Any, warehouse_id: str | None, present: Warehouse | None, faults: Faults) -> Warehouse:
    """The lists and the `reading` that `data` leaves out are those of `present`."""
    require_object(schema.Warehouse, data, faults)
    kinds: dict[str, type] = {"bins": dict, "items": dict, "stock": list}
    checked, lists = validate_without_lists(schema.Warehouse, without_roadmap(data), kinds, faults)
    if checked and warehouse_id and checked.id not in (None, warehouse_id):
        faults.add(("id",), f"is {quote(checked.id)}, but the address names {quote(warehouse_id)}.")
    floor = check_floor(data, faults)
    fleet = None if data.get("fleet") is None else check_fleet(data["fleet"], faults)
    for field in (field for field in ("available_at", "breaks") if fleet and getattr(fleet, field) is not None):
        faults.add(("fleet", field), "changes from window to window. Give it in the window's fleet.")
    if floor and not faults.count:
        check_trips(floor, fleet.drives_back if fleet else None, faults)
    check_timezone(data.get("timezone"), faults)
    check_pattern(data.get("bin_pattern"), floor, faults)

    kept = present or Warehouse(schema.WarehouseHead())
    bins = check_bins(lists["bins"], floor, faults) if "bins" in lists else _still_inside(kept, floor, faults)
    items = check_items(lists["items"], faults) if "items" in lists else kept.items
    faults.raise_any()
    assert checked is not None
    fields = checked.model_dump(exclude_unset=True, include=set(schema.WarehouseHead.model_fields) - {"roadmap"})
    head = schema.WarehouseHead.model_validate(fields)
    if "reading" not in data and kept.head.reading:
        head.reading = kept.head.reading
    if isinstance(floor, RoadmapFloor):
        head.roadmap = floor.roadmap
    made = Warehouse(head, bins, items, kept.stock)
    return with_checked_stock(made, lists["stock"], faults) if "stock" in lists else made


def with_checked_stock(warehouse: Warehouse, entries: list[Any], faults: Faults) -> Warehouse:
    pattern = check_pattern(warehouse.head.bin_pattern, warehouse.floor, faults)
    catalogue = Catalogue(warehouse.floor, warehouse.head.fleet, filled(warehouse.bins), pattern, [], False)
    stock = check_stock(entries, catalogue, faults)
    faults.raise_any()
    return replace(warehouse, stock=by_sku(map(as_given, stock)))


def check_bins(entries: dict[str, Any], floor: Floor | None, faults: Faults) -> Names[Place]:
    places = (floor and _sound_places(entries, floor, faults)) or {}
    for name, location in () if places else _sound_entries("bins", entries, Location, faults):
        for field, wording in floor.location_faults(location) if floor else ():
            faults.add(("bins", name, field), wording)
        places[name] = place_at(location)
    if isinstance(floor, RoadmapFloor):
        warn_of_far_places(floor, ((("bins", name), place) for name, place in places.items()), faults)
    return Names(places)


def _sound_places(entries: dict[str, Any], floor: Floor, faults: Faults) -> dict[str, Place] | None:
    """The quick way, a column at a time. Return None if there may be a fault."""
    locations = list(entries.values())
    if {type(entries), *map(type, locations)} != {dict} or not 0 < len(entries) <= faults.settings.max_list_entries:
        return None
    # A floor looks at which fields are given, and then only at whether the place is outside.
    forms = dict(zip(map(tuple, locations), locations, strict=True))
    examples = (sound(Location, data, faults) for data in forms.values())
    if any(not found or any(floor.location_faults(found)) for found in examples):
        return None
    if None in chain.from_iterable(map(dict.values, locations)) or not are_names(entries, faults.context):
        return None
    kind, columns = RackPlace if isinstance(floor, RackFloor) else MapPlace, list[Iterable[Any]]()
    for field in kind._fields:
        default = 1 if field == "block" else None
        if not any(field in form for form in forms):
            columns.append(repeat(default))
        elif checked := sound_column(Location, field, [data.get(field, default) for data in locations], faults):
            columns.append(checked)
        else:
            return None
    places: list[Any] = list(map(tuple.__new__, repeat(kind), zip(*columns, strict=False)))
    telling = floor.telling_places(places) if isinstance(floor, RackFloor) else places
    return None if any(chain.from_iterable(map(floor.outside, telling))) else dict(zip(entries, places, strict=True))


def check_items(entries: dict[str, Any], faults: Faults) -> Names[ItemFacts]:
    items = _sound_entries("items", entries, Item, faults)
    return Names({sku: ItemFacts(item.unit_volume, item.unit_weight, item.bin) for sku, item in items})


def _sound_entries(
    field: str, entries: dict[str, Any], model: type[Model], faults: Faults
) -> Iterator[tuple[str, Model]]:
    if isinstance(entries, ObjectWithRepeats):
        faults.add((field, entries.repeated), "is given twice.")
    if faults.within_limit((field,), len(entries), "max_list_entries", "entries"):
        for name, data in entries.items():
            try:
                NAME.validate_python(name, context=faults.context)
            except ValidationError as error:
                faults.add((field, name), f"has a name that {complaint(error.errors()[0])}")
            if entry := validate(model, data, (field, name), faults):
                yield name, entry


def _still_inside(kept: Warehouse, floor: Floor | None, faults: Faults) -> Names[Place]:
    """A new floor must not move or drop the bins that stay."""
    if floor is None or not kept.bins.entries:
        return kept.bins
    remedy = 'Send the bins with it, or "bins": {} and then their list.'
    if isinstance(floor, RackFloor) and isinstance(kept.floor, RackFloor):
        if floor.layout == kept.floor.layout:
            return kept.bins
        if relabels(kept.floor.layout, floor.layout):
            faults.add(("layout",), f"changes the labels by which the stored bins were read. {remedy}")
    for name, place in kept.bins.entries.items():
        for field, value, bounds in floor.outside(place):
            faults.add((floor.field,), f"has no {field} {value} for the stored bin {quote(name)}: {bounds}. {remedy}")
            return kept.bins
    return kept.bins
