"""The picks as CSV that a spreadsheet opens right."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from typing import Any

from app.floors.floor import Floor
from app.schemas.plan import Document

_BEFORE_PLACE = ("batch", "agv", "sequence", "order_id", "line", "sku", "quantity", "bin", "tote")
_AFTER_PLACE = ("start_s", "end_s", "start_at", "short_quantity")
# A spreadsheet runs a cell that starts like this, in half or full width.
_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@\uff1d\uff0b\uff0d\uff20]")
# One that expects another separator cuts a cell there, and would run the rest.
_HIDDEN_FORMULA = re.compile(r'([,;\t])(?=[\s"]*[=+@]|[\s"]*-.*[(|!])')


def pick_list(batches: Iterable[Document], floor: Floor, separator: str = ",") -> Iterator[bytes]:
    """Yield the file a batch at a time, with the floor's labels. Between semicolons, decimals have a comma."""
    columns = (*_BEFORE_PLACE, *floor.place_fields, *_AFTER_PLACE)
    yield b"\xef\xbb\xbf" + _lines([columns], separator)  # Without the mark, Excel reads the local code page.
    for batch in batches:
        rows = (
            pick | floor.spell(pick["location"]) | {"batch": batch["id"], "agv": batch["agv"], "sequence": number}
            for number, pick in enumerate(batch["picks"], 1)
        )
        yield _lines(([_cell(row.get(name), separator) for name in columns] for row in rows), separator)


def _lines(rows: Iterable[Iterable[Any]], separator: str) -> bytes:
    text = io.StringIO(newline="")
    csv.writer(text, delimiter=separator).writerows(rows)
    return text.getvalue().encode()


def _cell(value: Any, separator: str) -> Any:
    if isinstance(value, str):
        return _HIDDEN_FORMULA.sub(r"\1'", f"'{value}" if _FORMULA.match(value) else value)
    if isinstance(value, float):
        return f"{value:.15g}".replace(".", "," if separator == ";" else ".")
    return value
