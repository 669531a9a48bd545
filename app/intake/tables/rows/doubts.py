"""Warn of ignored columns that say that the file means something else than what was read, or spans several waves."""

import re

from app.intake.faults import Faults
from app.intake.tables.sheets.grid import NULLS
from app.intake.tables.spelling import telling_headers as telling
from app.intake.tables.spelling.headers import bare, fold
from app.intake.tables.spelling.numbers import is_number, rough_value
from app.intake.tables.table import Table
from app.quoting import printable, quote, some_of

MOST_CHOICES = 10
_NO = re.compile(r"0+|n|no|nein|false|falsch|f|none|否|")
_NOT_WANTED = re.compile(
    r"(wc|order)?(cancell?ed|storniert|void(ed)?|refunded|deleted|rejected|failed|draft|(on)?hold|blocked|gesperrt|已取消)"
)
_DONE = re.compile(r"(wc)?(shipped|fulfilled|delivered|picked|billed|complete(d)?|closed|done|erledigt|已发货|已完成)")
_NO_PICK = re.compile(r"place|put|putaway|drop|receipt|receive|receiving|inbound|return(s)?|credit.*|einlagerung|上架")
_PACKS = re.compile(r"box(es)?|bx|cases?|cs|cartons?|ctn|kar|karton|packs?|pk|pak|pallets?|pal|plt|dozen|dz|箱")
MOST_OFFERED = 100
_DAY = re.compile(
    r"\d{4}([-/.])\d\d?\1\d\d?|\d\d?([-/. ])(\d\d?|[A-Za-z]{3,9})\2\d{2,4}|[A-Za-z]{3,9} \d\d?, \d{4}"
    r"|20\d\d[01]\d[0-3]\d|\d{4}年\d\d?月\d\d?日"
)


def warn_of_ignored_columns(table: Table, settled: set[int], *, has_load_limit: bool) -> None:
    """`settled` are the columns that the user has filtered by."""
    columns = [index for index in table.ignored if index in table.grid.columns]
    for index in (index for index in columns if index not in settled):
        name = bare(table.grid.headers[index])
        if telling.OWNER.fullmatch(name):
            _warn_of_shared_ids(table, index)
        # In wholesale, every order has a "cancel date": the last day on which it may ship.
        elif name != "canceldate" or "" in table.grid.columns[index]:
            _warn_of_rows(table.faults, table.grid.headers[index], table.grid.values(index))
    if "quantity" in table.places and "quantity" not in table.named:
        rivals = [index for index in columns if _is_rival_quantity(table, index)]
        for index in rivals:
            _warn_of_rival_quantity(table, table.grid.headers[index])
        if has_load_limit and not rivals:
            _warn_of_packs(table, columns)


def _warn_of_shared_ids(table: Table, index: int) -> None:
    header, owners = table.grid.headers[index], dict[str, str]()
    for key, owner in dict.fromkeys(zip(table.cells("order_id"), table.grid.columns[index], strict=True)):
        if owner not in NULLS and fold(first := owners.setdefault(key, owner)) != fold(owner):
            table.faults.warn(
                "shared_ids",
                f"In the column {quote(header)}, order {quote(key)} has both {quote(first)} and {quote(owner)}, and is "
                "planned as one order. Make the ids unique, or keep one with "
                f"only_rows={printable(f'{header}:{first}')}.",
                *(f"only_rows={header}:{name}" for name in (first, owner)),
            )
            return


def _warn_of_rows(faults: Faults, header: str, values: set[str]) -> None:
    name = bare(header)

    def those(kind: re.Pattern[str]) -> list[str]:
        return sorted(value for value in values if kind.fullmatch(fold(value)))

    def warn(code: str, finding: str, advice: str, parameter: str, choices: list[str]) -> None:
        remedies = [f"{parameter}={header}:{value}" for value in choices[:MOST_CHOICES]]
        faults.warn(
            code, f"The column {quote(header)} {finding}. {advice} with {printable(remedies[0], 200)}.", *remedies
        )

    def holds(found: list[str]) -> str:
        return f"holds {some_of(list(map(quote, found)))}"

    if telling.CANCELLED.fullmatch(name) and (marks := sorted(values.difference(those(_NO)))):
        finding, choices = "marks some rows, which are planned all the same", marks if those(_NO) else ["*"]
        warn("cancelled_orders", finding, "Drop their orders", "skip_orders", choices)
    elif telling.STATUS.fullmatch(name):
        # A file of nothing but finished orders is history, and is meant to be planned.
        if marks := those(_NOT_WANTED) + (those(_DONE) if len(those(_DONE)) < len(values) else []):
            advice = "Drop whole orders with skip_orders, or just the rows"
            warn("finished_rows", f"{holds(marks)}, and those rows are planned", advice, "skip_rows", marks)
    elif telling.ACTION.fullmatch(name) and (marks := those(_NO_PICK)):
        finding, others = f"{holds(marks)}, and those rows are planned as picks", sorted(values.difference(marks))
        warn("not_picks", finding, "Keep the others", "only_rows", others or ["VALUE"])
    elif telling.SITE.fullmatch(name) and len(set(map(fold, values))) > 1:
        finding = f"{holds(sorted(values))}, and all are planned on one floor"
        warn("several_sites", finding, "Keep one", "only_rows", sorted(values))


def _is_rival_quantity(table: Table, index: int) -> bool:
    name, values = bare(table.grid.headers[index]), table.grid.values(index)
    is_a_quantity = telling.DONE_QUANTITY.fullmatch(name) or telling.OTHER_QUANTITY.fullmatch(name)
    if telling.PACK_SIZE.fullmatch(name) or not (is_a_quantity and all(len(v) < 8 and is_number(v) for v in values)):
        return False
    cells = set(zip(table.cells("quantity"), table.grid.columns[index], strict=True))
    pairs = {(rough_value(ours), rough_value(theirs)) for ours, theirs in cells if theirs not in NULLS}
    return any(ours != theirs for ours, theirs in pairs) and any(theirs for _, theirs in pairs)


def _warn_of_rival_quantity(table: Table, header: str) -> None:
    read, is_done = table.header("quantity"), telling.DONE_QUANTITY.fullmatch(bare(header))
    own, other = (f"column=quantity:{name}" for name in (read, header))
    found = f"The quantity is read from {quote(read)}. The column {quote(header)}"
    if is_done:
        advice = f"Export what is left to pick, or confirm the whole with {printable(own)}."
        table.faults.warn("other_quantity", f"{found} says that some of it is done or cancelled. {advice}", own)
    else:
        advice = f"Choose with {printable(other)} or {printable(own)}."
        table.faults.warn("other_quantity", f"{found} differs, and may be what is to be picked. {advice}", other, own)


def _warn_of_packs(table: Table, columns: list[int]) -> None:
    read = table.header("quantity")
    for header, values in ((table.grid.headers[index], table.grid.values(index)) for index in columns):
        if packs := _packs(bare(header), values):
            table.faults.warn(
                "pack_units",
                f"The column {quote(header)} holds {some_of(list(map(quote, packs)))}, so {quote(read)} may count "
                "packs, while weights and volumes are for one unit. Name a column of units with "
                f"column=quantity:HEADER, or confirm this one with column=quantity:{printable(read)}.",
                f"column=quantity:{read}",
            )
            return


def _packs(name: str, values: set[str]) -> list[str]:
    if telling.QUANTITY_UNIT.fullmatch(name):
        return sorted(value for value in values if _PACKS.fullmatch(fold(value)))
    is_factor = name.startswith(("conversion", "uomconversion")) or name.endswith("unitofmeasure")
    return sorted(value for value in values if is_factor and rough_value(value) not in (None, 0, 1))


def warn_of_several_waves(table: Table, settled: set[int]) -> None:
    """Warn of a file that spans several days or waves. Planned as one, it shows a saving that no floor can have.

    Release times keep the days apart by themselves. Of several columns, the one with the fewest parts is named.
    """
    if "release_at" in table.places:
        return
    found = {index: _parts(table, index) for index in table.ignored if index in table.grid.columns}
    if not (columns := [index for index, parts in found.items() if len(parts) > 1 and index not in settled]):
        return
    index = min(columns, key=lambda index: len(found[index]))
    header, parts = table.grid.headers[index], found[index]
    remedies = [f"only_rows={header}:{pattern}" for pattern in parts.values()]
    shown = some_of(list(map(quote, parts)))
    finding = (
        f"The column {quote(header)} holds {len(parts):,} days or waves ({shown}), whose orders now share batches."
    )
    if any(cell in NULLS for cell in table.grid.columns[index]):  # A filter on it would drop those rows.
        advice, remedies = "Export each by itself", []
    else:
        advice = f"Plan each by itself, as with {printable(remedies[0], 200)}"
    detail = f"{finding} That overstates the saving. {advice}, or give accept=several_waves."
    table.faults.warn("several_waves", detail, *(remedies if len(remedies) <= MOST_OFFERED else ()))


def _parts(table: Table, index: int) -> dict[str, str]:
    """Return the column's waves or days, in the file's order, each with the filter that keeps it."""
    name, cells = bare(table.grid.headers[index]), dict.fromkeys(table.grid.columns[index])
    values = [cell for cell in cells if cell not in NULLS]
    if telling.WAVE.fullmatch(name):
        return {value: value for value in values}
    days = [_DAY.match(value) for value in values] if telling.DAY.fullmatch(name) else []
    return {day[0]: _filter_for(day) for day in days if day}


def _filter_for(day: re.Match[str]) -> str:
    if re.search(r"^\d{4}\D.*\D\d$", day[0]):  # 2026/3/1* would match 2026/3/12 too.
        return day[0] + (f"{day.string[day.end()]}*" if day.end() < len(day.string) else "")
    return f"{day[0]}*"
