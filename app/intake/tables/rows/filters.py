"""Keep or drop rows, and whole orders, by what a column holds."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from fnmatch import fnmatchcase

from app.floors.labels import label_key
from app.intake.faults import Spot
from app.intake.tables.sheets.grid import NULLS
from app.intake.tables.table import Table
from app.quoting import quote, some_of
from app.schemas.tables import TableOptions


def apply_filters(table: Table, options: TableOptions, skip_orders: Sequence[str] = ()) -> set[int]:
    """Return the columns that were asked about. A row must meet one `only_rows` of each column that has any."""
    grid = table.grid
    wanted, unwanted, spoiling = (
        _matching_values(table, parameter, entries)
        for parameter, entries in (
            ("only_rows", options.only_rows),
            ("skip_rows", options.skip_rows),
            ("skip_orders", skip_orders),
        )
    )
    table.faults.raise_any()
    if not (wanted or unwanted or spoiling):
        return set()
    for index in (index for index, values in wanted.items() if not values and grid.rows):
        held = some_of(list(map(quote, sorted(grid.values(index)))))
        table.faults.warn("no_rows", f"only_rows matches no row. The column {quote(grid.headers[index])} holds {held}.")
    tests = [(grid.columns[index], values, True) for index, values in wanted.items()]
    tests += [(grid.columns[index], values, False) for index, values in unwanted.items()]
    for index, values in spoiling.items():
        ids = table.cells("order_id")
        tests.append((ids, {key for key, cell in zip(ids, grid.columns[index], strict=True) if cell in values}, False))
    kept = [True] * len(grid.rows)
    for cells, values, is_wanted in tests:
        kept = [so_far and (cell in values) == is_wanted for so_far, cell in zip(kept, cells, strict=True)]
    if kept and not any(kept) and all(wanted.values()):
        table.faults.warn("no_rows", "The filters leave no row. Check only_rows, skip_rows and skip_orders.")
    table.filtered = kept.count(False)
    grid.keep(kept)
    return {*wanted, *unwanted, *spoiling}


def _matching_values(table: Table, parameter: str, entries: Sequence[str]) -> dict[int, set[str]]:
    """Return, by column, those of its values that an entry matches."""
    grid, found = table.grid, defaultdict[int, set[str]](set)
    for entry in filter(None, entries):
        # A header may hold a colon itself.
        cuts = [
            (columns[0], entry[m.end() :])
            for m in re.finditer(":", entry)
            if (columns := grid.named(entry[: m.start()].strip()))
        ]
        if not cuts:
            complaint = f"is {quote(entry)}, which is not HEADER:VALUE with one of the headers {grid.listed()}."
            table.faults.add_at(Spot(parameter, parameter=parameter), complaint)
            continue
        index, pattern = cuts[0]
        found[index] |= {cell for cell in set(grid.columns[index]) if _matches(cell, pattern.strip())}
    return dict(found)


def _matches(cell: str, pattern: str) -> bool:
    if cell in NULLS:
        return pattern in ("", cell)
    text, wanted = (unicodedata.normalize("NFKC", part).casefold() for part in (cell, pattern))
    if "*" in wanted:
        return fnmatchcase(text, re.sub(r"[\[?]", r"[\g<0>]", wanted))
    # 1 is 1.0, and 007 is not 7.
    return text == wanted or (label_key(text) == wanted and not text.isdecimal())
