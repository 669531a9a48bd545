"""The top of a table, however faulty its rows and columns are."""

from app.floors.places import MapPlace, RackPlace
from app.intake.pattern_guess import propose
from app.intake.tables.spelling import headers
from app.intake.tables.table import TableKind, read_table
from app.schemas.preview import PreviewOptions, TablePreview
from app.schemas.tables import TableOptions
from app.settings import Settings

ROWS_SHOWN, NAMES_SHOWN, LONGEST_CELL = 6, 4, 100
_KINDS = {
    "lines": TableKind(headers.for_lines(RackPlace._fields), (("order_id",), ("sku", "bin", "slot")), "max_lines"),
    "bins": TableKind(headers.for_bins(RackPlace._fields), (("bin",), ("slot",)), "max_list_entries"),
    "points": TableKind(headers.for_bins(MapPlace._fields), (("bin",), ("x", "node")), "max_list_entries"),
    "stock": TableKind(headers.for_stock(RackPlace._fields), (("sku",), ("bin", "slot")), "max_list_entries"),
    "items": TableKind(headers.ITEMS, (("sku",),), "max_list_entries"),
}


def preview_table(body: bytes, options: PreviewOptions, settings: Settings) -> TablePreview:
    table = read_table(
        body, _KINDS[options.kind], TableOptions(**options.model_dump(exclude={"kind"})), settings, to_show=True
    )
    grid = table.grid
    names = sorted(grid.values(table.places["bin"])) if "bin" in table.places else []
    spread = (names[step * (len(names) - 1) // (NAMES_SHOWN - 1)] for step in range(NAMES_SHOWN) if names)
    tops = ([cell[:LONGEST_CELL] for cell in cells[:ROWS_SHOWN]] for cells in grid.columns.values())
    return TablePreview(
        sheets=table.sheet.all_names,
        sheet=table.sheet.name,
        headers=grid.headers,
        rows=list(map(list, zip(*tops, strict=True))),
        row_count=len(grid.rows),
        columns={field: table.header(field) for field in table.places},
        bin_names=list(dict.fromkeys(name[:LONGEST_CELL] for name in spread)),
        proposal=propose(names),
    )
