"""What has happened since a plan was made."""

from typing import Annotated

from pydantic import Field

from app.schemas.fields import MOST_ENTRIES, Count, Input, Name, Text
from app.schemas.window import Location, Options, Order


class Stockout(Input):
    """A bin that holds less than a line needs."""

    order_id: Name = Field(description="The order.")
    line: int = Field(ge=0, description="The line's index in its order, from 0.")
    quantity: float | None = Field(
        None, gt=0, description="The units that are missing. Default: all, or with a place what is short."
    )
    batch_id: Count | None = Field(None, description="The started batch whose pick failed, where the line has several.")
    location: Location | None = Field(None, description="Where to pick them. With no place, they are listed as short.")
    bin: Name | None = Field(None, description="In place of `location`: a bin's name.")


Second = Annotated[float, Field(ge=0, le=1e9)]


class Report(Input):
    """How far a batch has come. Each time is given either in seconds or as a clock time."""

    batch_id: Count = Field(description="The batch, which has started.")
    start_s: Second | None = Field(None, description="When it started, in seconds from the window's start.")
    start_at: Text | None = Field(None, description="In place of `start_s`: an ISO 8601 time.")
    end_s: Second | None = Field(None, description="The second at which it ended. With none, it still runs.")
    end_at: Text | None = Field(None, description="In place of `end_s`: an ISO 8601 time.")
    picks_done: int | None = Field(None, ge=0, description="While it runs: how many of its picks are made. Null is 0.")
    expected_end_s: Second | None = Field(
        None, description="The second at which it will end. Null: `at_s`, plus the planned time of what is left."
    )
    expected_end_at: Text | None = Field(None, description="In place of `expected_end_s`: an ISO 8601 time.")


class Replan(Input):
    """What has happened since a plan was made."""

    at_s: Second | None = Field(None, description="Seconds from the window's start. Nothing new starts before.")
    at: Text | None = Field(None, description="In place of `at_s`: an ISO 8601 time. One of the two is needed.")
    progress: list[Report] | None = Field(
        None,
        fail_fast=True,
        description="The batches that have started, beyond the parent's. Null: those planned to start before `at_s`.",
    )
    hold_s: Second = Field(0, description="Batches planned to start in this many seconds keep their picks and AGV.")
    drop_finished: bool = Field(False, description="Whether to leave out the orders whose batches have all ended.")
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
