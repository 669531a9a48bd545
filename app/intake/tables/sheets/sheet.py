"""A file of either kind is first read into a sheet: numbered rows of text, from its header on."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NoReturn

from app.intake.faults import refuse
from app.intake.tables.spelling import numbers
from app.intake.tables.spelling.headers import Column, bare, fold
from app.schemas.problem import Caution

Row = tuple[int, list[str]]
MOST_TITLE_ROWS = 50
MOST_COLUMNS = 1_000
AMOUNT_FIELDS = {"quantity", "unit_weight", "unit_volume", "x", "y"}


@dataclass
class Sheet:
    rows: Iterator[Row]  # from the header on
    titles: list[Row]  # the rows above the header
    encoding: str
    separator: str = ""
    name: str | None = None
    all_names: list[str] = field(default_factory=list)  # of the workbook's visible sheets
    merged_columns: dict[int, int] = field(default_factory=dict)  # the first row at which each has a merged cell
    warnings: list[Caution] = field(default_factory=list)


class HeaderFinder:
    def __init__(self, columns: Sequence[Column], named: Mapping[str, str], needs: Sequence[Sequence[str]]) -> None:
        """`named` has the headers that the user names. The table `needs` a field from each of these lists."""
        self._columns, self._needs = columns, needs
        self._named_fields = {field: fold(header) for field, header in named.items() if fold(header)}
        self._named = set(self._named_fields.values())

    def has_what_is_needed(self, cells: Sequence[str]) -> bool:
        names, folded = list(map(bare, cells)), set(map(fold, cells))
        found = {column.field for column in self._columns if column.find(names)}
        found |= {field for field, header in self._named_fields.items() if header in folded}
        return all(found.intersection(fields) for fields in self._needs)

    def is_amount(self, header: str) -> bool:
        """Tell whether the column holds numbers that may have a unit."""
        named = {field for field, name in self._named_fields.items() if name == fold(header)}
        return bool(AMOUNT_FIELDS & (named | {column.field for column in self._columns if column.find([bare(header)])}))

    def fields_in(self, cells: Sequence[str]) -> int:
        names = list(map(bare, cells[:MOST_COLUMNS]))
        own = self._named and self._named & set(map(fold, cells[:MOST_COLUMNS]))
        return sum(bool(column.find(names)) for column in self._columns) + len(own)

    def score(self, cells: Sequence[str]) -> tuple[int, int] | None:
        """The header is the first row that names the most fields; or else the widest. None for an empty row."""
        filled = sum(bool(cell.strip()) for cell in cells)
        fields = self.fields_in(cells) if filled > 1 else 0
        return (fields, 0 if fields > 1 else filled) if filled else None

    def is_header(self, cells: Sequence[str]) -> bool:
        """Tell whether a row can be nothing but a header."""
        filled = [cell for cell in cells if cell.strip()]
        return self.fields_in(filled) >= max(2, len(filled) / 2 + 0.1) and not any(map(numbers.is_number, filled))

    def check_titles(self, titles: Iterable[Row], header_row: int, places: Mapping[str, int]) -> None:
        """Refuse data above the header, which would be dropped in silence."""
        earlier_header = None
        for row, cells in titles:
            filled = [cell.strip() for cell in cells if cell.strip()]
            if self.is_header(cells):
                earlier_header = earlier_header or row
            elif earlier_header and len(filled) > 1:
                refuse_second_header(header_row, earlier_header)
            elif self._looks_like_data(cells, places):
                refuse(
                    f"Row {row} looks like data, and stands above the header in row {header_row}. Give it a header, "
                    f"or say that it is a title with header_row={header_row}.",
                    row=row,
                    parameter="header_row",
                )

    def _looks_like_data(self, cells: Sequence[str], places: Mapping[str, int]) -> bool:
        own = {
            field: cells[index].strip()
            for field, index in places.items()
            if index < len(cells) and cells[index].strip()
        }
        counts = [own[field] for field in (*AMOUNT_FIELDS, "slot") if field in own]
        has_labels = self.fields_in(cells) or any(cell.strip().endswith(":") for cell in cells)
        is_full = len(own) >= max(2, min(3, len(places)))
        return (
            is_full
            and all(map(numbers.is_number, counts))
            and bool(counts or len(own) == len(places))
            and not has_labels
        )


def refuse_second_header(row: int, first_row: int) -> NoReturn:
    refuse(
        f"Row {row} is a second header, which differs from the one in row {first_row}, as where two exports are "
        "joined. Give both parts the same columns, or post them apart. "
        f"If only the second counts, give header_row={row}.",
        row=row,
        parameter="header_row",
    )


def refuse_no_header() -> NoReturn:
    refuse(f"The file is empty, or has no header in its first {MOST_TITLE_ROWS} rows.")
