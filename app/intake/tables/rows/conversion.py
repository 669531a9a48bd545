"""Bring a table's weights, volumes and coordinates into the units that the warehouse uses."""

import re

from app.intake.faults import Spot, refuse
from app.intake.tables.sheets.grid import NULLS
from app.intake.tables.spelling import telling_headers
from app.intake.tables.spelling.headers import bare
from app.intake.tables.spelling.numbers import Number
from app.intake.tables.spelling.units import size_of, unit_in
from app.intake.tables.table import Table
from app.quoting import quote, some_of
from app.schemas.tables import METRES_IN, TableOptions
from app.schemas.window import Fleet

_UNIT_COLUMNS = {"weight": telling_headers.WEIGHT_UNIT, "volume": telling_headers.VOLUME_UNIT}
# A fleet is taken to use one of these, if the file does.
_USUAL = {"weight": ("kg",), "volume": ("l", "m3")}
_WITH_UNIT = re.compile(r"(.*?\d)\s*([^\W\d].{0,20})", re.DOTALL)


def conversion_factors(table: Table, options: TableOptions, fleet: Fleet | None) -> dict[str, list[float]]:
    """Return, by field and row, what its values must be multiplied by."""
    _check_coordinates(table, options)
    factors = {}
    for kind, usual in _USUAL.items():
        field, parameter, wanted = f"unit_{kind}", f"{kind}_unit", getattr(options, f"{kind}_unit")
        target = size_of(kind, wanted) if wanted else None
        if wanted and not target:
            refuse(f"{parameter} is {quote(wanted)}, which is no unit like {usual[0]}.", parameter=parameter)
        if field not in table.places:
            continue
        units, header = _units_by_row(table, field, kind)
        if target:
            factors[field] = _factors(table, units, kind, target, header)
        elif units and (fleet is None or getattr(fleet, f"max_{kind}")):
            _doubt(table, sorted(set(units) - {""}), kind, header)
    return factors


def _units_by_row(table: Table, field: str, kind: str) -> tuple[list[str], str]:
    """Return each row's unit, or none at all, and the header that tells it. A unit leaves the cell that holds it."""
    grid, cells, header = table.grid, table.cells(field), table.header(field)
    for_all = next(
        (name for name in (table.units.get(table.places[field], ""), unit_in(header)) if size_of(kind, name)), ""
    )
    columns = [index for index in table.ignored if _UNIT_COLUMNS[kind].fullmatch(bare(grid.headers[index]))]
    units = (
        [for_all if name in NULLS else name for name in grid.columns[columns[0]]] if columns else [for_all] * len(cells)
    )
    parts = {cell: found for cell in set(cells) if (found := _WITH_UNIT.fullmatch(cell)) and size_of(kind, found[2])}
    for place in (place for place, cell in enumerate(cells) if cell in parts) if parts else ():
        cell = cells[place]
        cells[place], units[place] = cell if isinstance(cell, Number) else parts[cell][1], parts[cell][2]
    units = [unit if cell not in NULLS else "" for unit, cell in zip(units, cells, strict=True)] if columns else units
    return units if any(units) else [], grid.headers[columns[0]] if columns else header


def _factors(table: Table, units: list[str], kind: str, target: float, header: str) -> list[float]:
    sizes = {name: size_of(kind, name) if name else target for name in set(units)}
    for name in (name for name, size in sizes.items() if size is None):
        row = table.grid.rows[units.index(name)]
        table.faults.add_at(
            Spot(f"Row {row}, column {quote(header)}", row=row), f"is {quote(name)}, which is no known unit of {kind}."
        )
    return [(sizes[name] or target) / target for name in units]


def _doubt(table: Table, names: list[str], kind: str, header: str) -> None:
    sizes, usual = {size_of(kind, name) or name for name in names}, _USUAL[kind]
    listed = some_of(list(map(quote, names)))
    remedy = f"Give the unit of the fleet's max_{kind} as {kind}_unit, such as {kind}_unit={usual[0]}."
    if len(sizes) > 1:
        spot = Spot(f"The column {quote(header)}", row=table.grid.header_row, parameter=f"{kind}_unit")
        table.faults.add_at(spot, f"has several units: {listed}. {remedy}")
    elif not sizes <= {size_of(kind, name) for name in usual}:
        detail = f"The column {quote(header)} says {listed}, and nothing is converted. {remedy}"
        table.faults.warn(f"{kind}_unit", detail, *(f"{kind}_unit={name}" for name in (*usual, names[0])))


def _check_coordinates(table: Table, options: TableOptions) -> None:
    axes = [axis for axis in "xy" if axis in table.places]
    if options.unit not in (None, "m") and not axes:
        refuse(f"unit is {options.unit}, and no columns x and y are read. They need a roadmap.", parameter="unit")
    for axis in axes:
        named = (table.units.get(table.places[axis]) or unit_in(table.header(axis))).lower()
        if named in METRES_IN and named != (options.unit or "m"):
            complaint = f"The column {quote(table.header(axis))} names its unit. Give unit={named}."
            refuse(complaint, row=table.grid.header_row, parameter="unit")
