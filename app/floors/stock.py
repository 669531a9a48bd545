"""A window's checked stock: where each entry lies, in which order it goes, and what picks leave of it."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime

from app.floors.places import Place, place_at
from app.plans import DIGITS, Pick
from app.schemas.window import StockEntry

Shelf = tuple[str | None, Place]  # a SKU at a place


def rank_of(entry: StockEntry) -> float:
    """Raises `ValueError` for text that is no date."""
    if not isinstance(entry.rank, str):
        return math.inf if entry.rank is None else entry.rank
    moment = datetime.fromisoformat(entry.rank)
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()


def by_shelf(stock: Sequence[StockEntry]) -> dict[Shelf, list[int]]:
    """Return the entries' indices. A shelf has several where it holds several lots."""
    found = defaultdict[Shelf, list[int]](list)
    for number, entry in enumerate(stock):
        assert entry.location is not None, "the stock was checked before it was stored"
        found[entry.sku, place_at(entry.location)].append(number)
    return dict(found)


def after_picks(stock: Sequence[StockEntry], picks: Iterable[Pick]) -> list[StockEntry]:
    """Return what these picks leave of the stock."""
    left, shelves = list(stock), by_shelf(stock)
    for pick in picks:
        wanted = pick.net_quantity
        for number in sorted(
            shelves.get((pick.sku, place_at(pick.location)), ()), key=lambda n: _likelihood(stock[n], pick)
        ):
            if (there := left[number].quantity) is None:
                break
            left[number] = left[number].model_copy(update={"quantity": round(max(0, there - wanted), DIGITS)})
            wanted = max(0, wanted - there)
    return left


def _likelihood(entry: StockEntry, pick: Pick) -> tuple[bool, float]:
    """Of several lots on a shelf, a pick has the one whose `extra` it echoes."""
    return not (entry.extra or {}).items() <= (pick.extra or {}).items(), rank_of(entry)
