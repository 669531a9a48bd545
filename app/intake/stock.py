"""Check a list of stock, and give each entry its location."""

from collections.abc import Iterable
from typing import Any

from app.floors.places import as_location
from app.floors.stock import rank_of
from app.intake.catalogue import Catalogue
from app.intake.faults import Faults, Spot
from app.intake.shape import validate
from app.quoting import quote
from app.schemas.window import Order, StockEntry
from app.warehouses.names import Names


def check_stock(entries: list[Any], catalogue: Catalogue, faults: Faults) -> list[StockEntry]:
    if not faults.within_limit(("stock",), len(entries), "max_list_entries", "entries"):
        return []
    checked, is_dated = [], dict[str, bool]()
    for index, data in enumerate(entries):
        if entry := validate(StockEntry, data, ("stock", index), faults):
            for field, wording in (*_place_faults(entry, catalogue), *_rank_faults(entry, is_dated)):
                faults.add(("stock", index, field), wording)
            checked.append(entry)
    return checked


def as_given(entry: StockEntry) -> dict[str, Any]:
    """A warehouse keeps a bin's name alone, so that it follows a change to the bins."""
    return entry.model_dump(exclude_unset=True, exclude_none=True, exclude={"location"} if entry.bin else set())


def from_warehouse(
    orders: Iterable[Order],
    own: list[StockEntry],
    stored: Names[list[dict[str, Any]]],
    catalogue: Catalogue,
    faults: Faults,
) -> list[StockEntry]:
    """Return the warehouse's entries for the ordered SKUs that the window's own stock lacks."""
    skus = dict.fromkeys(line.sku for order in orders for line in order.lines if line.sku in stored.entries)
    listed, found = {entry.sku for entry in own}, []
    for data in (data for sku in skus if sku and sku not in listed for data in stored.entries[sku]):
        found.append(entry := StockEntry.model_validate(data))
        for field, wording in _place_faults(entry, catalogue):
            faults.add_at(Spot(f"In the warehouse's stock of {quote(entry.sku)}, a {field}"), wording)
    return found


def _place_faults(entry: StockEntry, catalogue: Catalogue) -> Iterable[tuple[str, str]]:
    if entry.location:
        for path, wording in catalogue.check_location(entry.bin, entry.location):
            yield str(path[0]), f"is wrong: its {path[1]} {wording}" if path[1:] else wording
    elif entry.bin is None:
        yield "location", "is missing. Give a location or a bin."
    elif (found := catalogue.find_bin(entry.bin)).place is None:
        yield "bin", f"is {quote(entry.bin)}, {catalogue.complaint_about(entry.bin)}"
    else:
        entry.bin, entry.location = found.name, found.location or as_location(found.place)
    if entry.location and (too_high := catalogue.level_fault(entry.location.level)):
        yield "location", too_high


def _rank_faults(entry: StockEntry, is_dated: dict[str, bool]) -> Iterable[tuple[str, str]]:
    try:
        rank_of(entry)
    except ValueError:
        yield "rank", f"is {quote(entry.rank)}, which is neither a number nor an ISO 8601 date like 2027-03-24."
    if entry.rank is not None and is_dated.setdefault(entry.sku, isinstance(entry.rank, str)) != isinstance(
        entry.rank, str
    ):
        yield "rank", f"mixes numbers and dates for {quote(entry.sku)}. Use one of the two."
