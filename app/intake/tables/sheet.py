"""What a file of either kind is read into first: numbered rows of text."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from app.schemas.problem import Caution

Row = tuple[int, list[str]]


class Number(str):
    """A workbook's number, as it is shown. Its value does not depend on any decimal mark."""

    value: float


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
