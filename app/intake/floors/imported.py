"""What every import ends with."""

from typing import Any, NamedTuple

from app.intake.faults import Faults
from app.intake.warehouse import check_warehouse
from app.schemas.problem import Caution


class Imported(NamedTuple):
    warehouse: dict[str, Any]
    warnings: list[Caution]


def imported(warehouse: dict[str, Any], faults: Faults) -> Imported:
    """Check the warehouse as a PUT would, so that it can be put as it is."""
    faults.raise_any()
    final = Faults(faults.settings)
    check_warehouse(warehouse, None, None, final)
    return Imported(warehouse, faults.warnings + final.warnings)
