"""The quick way from a table's columns to checked lines, for a table with no fault in them."""

from collections.abc import Iterable
from typing import Any

from app.intake.catalogue import Catalogue
from app.intake.columns import copy_in_bulk, sound_column
from app.intake.faults import Faults
from app.intake.site import sound
from app.intake.tables.values import Columns, record_at
from app.schemas.window import Line


def sound_lines(columns: Columns, catalogue: Catalogue, faults: Faults) -> list[Line] | None:
    """Return each row's line, completed; or None if any has a fault.

    Rows that the catalogue cannot tell apart are of one kind. The first of each is checked, and the others copy it.
    """
    own, telling = Columns(), list[Iterable[Any]]()
    for field, values in columns.items():
        if not catalogue.ignores(field):
            telling.append(map(id, values) if field == "location" else values)  # Equal locations are one object.
        elif (checked := sound_column(Line, field, values, faults)) is None:
            return None
        else:
            own[field] = checked
            telling += [[value is None for value in values]] if None in values else []
    firsts, originals = dict[Any, int](), dict[int, Line]()
    kinds = telling[0] if len(telling) == 1 else zip(*telling, strict=True)
    first_of_kind = [firsts.setdefault(kind, place) for place, kind in enumerate(kinds)]
    for place in firsts.values():
        line = sound(Line, record_at(columns, place), faults)
        if line is None or not catalogue.completes(line):
            return None
        originals[place] = line
    return copy_in_bulk(list(map(originals.__getitem__, first_of_kind)), own) or None
