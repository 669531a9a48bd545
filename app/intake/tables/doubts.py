"""Warn of ignored columns that say that the file means something else than what was read."""

import re
from collections.abc import Iterator

from app.intake.tables import telling_headers as telling
from app.intake.tables.grid import NULLS
from app.intake.tables.headers import bare, fold
from app.intake.tables.numbers import is_number, rough_value
from app.intake.tables.table import Table
from app.quoting import printable, quote, some_of

_NO = re.compile(r"0+|n|no|nein|false|falsch|f|none|否|")
_NOT_WANTED = re.compile(r"cancell?ed|storniert|void(ed)?|refunded|deleted|rejected|(on)?hold|blocked|gesperrt|已取消")
_DONE = re.compile(r"shipped|fulfilled|delivered|picked|complete(d)?|closed|done|erledigt|已发货|已完成")
_NO_PICK = re.compile(r"place|put|putaway|drop|receipt|receive|receiving|inbound|return(s)?|credit.*|einlagerung|上架")
_PACKS = re.compile(r"box(es)?|bx|cases?|cs|cartons?|ctn|kar|karton|packs?|pk|pak|pallets?|pal|plt|dozen|dz|箱")


def warn_of_ignored_columns(table: Table, settled: set[int], *, has_load_limit: bool) -> None:
    """`settled` are the columns that the user has filtered by."""
    has_warned_of_quantity = "quantity" in table.named or "quantity" not in table.places
    columns = [(index, table.grid.headers[index]) for index in table.ignored if index in table.grid.columns]
    for index, header in columns:
        if index not in settled:
            for code, detail in _row_doubts(header, table.grid.values(index)):
                table.faults.warn(code, f"The column {quote(header)} {detail}")
        if "quantity" not in table.named and "quantity" in table.places and (rival := _rival_quantity(table, index)):
            table.faults.warn("other_quantity", rival)
            has_warned_of_quantity = True
    for index, header in columns if has_load_limit and not has_warned_of_quantity else ():
        if packs := _packs(bare(header), table.grid.values(index)):
            read = table.header("quantity")
            table.faults.warn(
                "pack_units",
                f"The column {quote(header)} holds {some_of(list(map(quote, packs)))}, so {quote(read)} may count "
                "packs, while weights and volumes are for one unit. Name a column of units with "
                f"column=quantity:HEADER, or confirm this one with column=quantity:{printable(read)}.",
            )
            return


def _row_doubts(header: str, values: set[str]) -> Iterator[tuple[str, str]]:
    name, shown = bare(header), printable(header)

    def those(kind: re.Pattern[str]) -> list[str]:
        return sorted(value for value in values if kind.fullmatch(fold(value)))

    if telling.CANCELLED.fullmatch(name) and (marks := sorted(values.difference(those(_NO)))):
        value = printable(marks[0]) if len(marks) < len(values) else "*"
        yield (
            "cancelled_orders",
            f"marks some rows, which are planned all the same. Drop them with skip_orders={shown}:{value}.",
        )
    elif telling.STATUS.fullmatch(name):
        # A file of nothing but finished orders is history, and is meant to be planned.
        if marks := those(_NOT_WANTED) + (those(_DONE) if len(those(_DONE)) < len(values) else []):
            remedy = f"skip_rows={shown}:{printable(marks[0])}, or whole orders with skip_orders"
            yield (
                "finished_rows",
                f"holds {some_of(list(map(quote, marks)))}, and those rows are planned. Drop them with {remedy}.",
            )
    elif telling.ACTION.fullmatch(name) and (marks := those(_NO_PICK)):
        wanted = printable(min(values.difference(marks), default="VALUE"))
        yield (
            "not_picks",
            f"holds {quote(marks[0])}, and those rows are planned as picks. "
            f"Keep the others with only_rows={shown}:{wanted}.",
        )
    elif telling.SITE.fullmatch(name) and len(set(map(fold, values))) > 1:
        sites = sorted(values)
        remedy = f"Keep one with only_rows={shown}:{printable(sites[0])}."
        yield "several_sites", f"holds {some_of(list(map(quote, sites)))}, and all are planned on one floor. {remedy}"


def _rival_quantity(table: Table, index: int) -> str | None:
    header, values, name = table.grid.headers[index], table.grid.values(index), bare(table.grid.headers[index])
    is_done = bool(telling.DONE_QUANTITY.fullmatch(name))
    is_a_count = values and all(len(value) < 8 and is_number(value) for value in values)
    if telling.PACK_SIZE.fullmatch(name) or not (is_done or telling.OTHER_QUANTITY.fullmatch(name)) or not is_a_count:
        return None
    pairs = {
        (rough_value(a), rough_value(b))
        for a, b in set(zip(table.cells("quantity"), table.grid.columns[index], strict=True))
        if b not in NULLS
    }
    if all(ours == theirs for ours, theirs in pairs) or not any(theirs for _, theirs in pairs):
        return None
    read = table.header("quantity")
    doubt = "says that some of it is done already" if is_done else "differs from it, and may be what is to be picked"
    return (
        f"The quantity is read from {quote(read)}. The column {quote(header)} {doubt}. "
        f"Choose with column=quantity:{printable(header)} or column=quantity:{printable(read)}."
    )


def _packs(name: str, values: set[str]) -> list[str]:
    if telling.QUANTITY_UNIT.fullmatch(name):
        return sorted(value for value in values if _PACKS.fullmatch(fold(value)))
    is_factor = name.startswith(("conversion", "uomconversion")) or name.endswith("unitofmeasure")
    return sorted(value for value in values if is_factor and rough_value(value) not in (None, 0, 1))
