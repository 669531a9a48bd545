"""A plan as typed structs, which the service writes, stores, replans and exports.

Their JSON is what the API returns. The models of the same names in `app.schemas.plan` describe each field for OpenAPI,
and a test holds the two together.
"""

from app.plans.batch import DIGITS, Batch, Demand, Pick, Place, Point, Quantity, Reported, Source, Stay, Wait
from app.plans.plan import Baseline, Cancelled, Change, Current, Late, Plan, Short, Stage, Summary, Unassigned, to_json

__all__ = [
    "DIGITS",
    "Baseline",
    "Batch",
    "Cancelled",
    "Change",
    "Current",
    "Demand",
    "Late",
    "Pick",
    "Place",
    "Plan",
    "Point",
    "Quantity",
    "Reported",
    "Short",
    "Source",
    "Stage",
    "Stay",
    "Summary",
    "Unassigned",
    "Wait",
    "to_json",
]
