"""What has happened since a plan was made."""

from pydantic import Field

from app.schemas.fields import MOST_ENTRIES, Count, Input, Name
from app.schemas.window import Location, Options, Order


class Stockout(Input):
    """A bin that holds less than a line needs."""

    order_id: Name = Field(description="The order.")
    line: int = Field(ge=0, description="The line's index in its order, from 0.")
    quantity: float | None = Field(None, gt=0, description="The units that are missing. Default: the whole line.")
    batch_id: Count | None = Field(None, description="The started batch whose pick failed, where the line has several.")
    location: Location | None = Field(None, description="Where to pick them. With no place, they are listed as short.")
    bin: Name | None = Field(None, description="In place of `location`: a bin's name.")


class Replan(Input):
    """What has happened since a plan was made."""

    at_s: float = Field(ge=0, le=1e9, description="Seconds from the window's start. Batches that started before stay.")
    add_orders: list[Order] = Field([], description="New orders.")
    cancel_order_ids: list[Name] = Field([], fail_fast=True, description="Orders that are no longer wanted.")
    unavailable_agvs: list[Count] | None = Field(
        None, max_length=MOST_ENTRIES, description="All AGVs that start nothing more. Left out, they are the parent's."
    )
    aborted_batches: list[Count] = Field(
        [], fail_fast=True, description="The ids of batches whose orders are to be planned afresh."
    )
    stockouts: list[Stockout] = Field(
        [], max_length=MOST_ENTRIES, description="Lines that could not, or cannot, be picked in full."
    )
    options: Options = Field(default_factory=Options, description="Each option that is left out is the parent's.")
