"""A warehouse: what stays the same from one window to the next."""

from datetime import datetime

from pydantic import BaseModel, Field

from app.schemas.fields import Input, Name, Text
from app.schemas.floor import Layout, Roadmap
from app.schemas.problem import Caution
from app.schemas.tables import CsvSource, Reading
from app.schemas.window import BinPattern, Fleet, Item, Location, StockEntry, TimeZone


class WarehouseHead(Input):
    """A warehouse without its lists."""

    layout: Layout = Field(default_factory=Layout, description="The floor.")
    roadmap: Roadmap | None = Field(None, description="In place of `layout`: any other floor, as a graph.")
    fleet: Fleet | None = Field(None, description="The AGVs. A window may override each field.")
    timezone: TimeZone = None
    bin_pattern: BinPattern = None
    reading: Reading | None = Field(None, description="How its tables are read. Left out, it is kept.")


class Warehouse(WarehouseHead):
    """A floor and a fleet, with the names of its bins and the facts of its items."""

    id: Text | None = Field(None, description="The id in the address. It may be left out.")
    bins: dict[Name, Location] | None = Field(None, description="Each bin's location. Left out, the list is kept.")
    items: dict[Name, Item] | None = Field(None, description="Each SKU's facts. Left out, the list is kept.")
    stock: list[StockEntry] | None = Field(None, description="What lies where. Left out, the list is kept.")


class WarehouseSummary(BaseModel):
    """A stored warehouse, with the lengths of its lists."""

    id: str = Field(description="The warehouse's id.")
    layout: Layout | None = Field(
        None, exclude_if=lambda layout: layout is None, description="The floor. Left out where that is a roadmap."
    )
    node_count: int = Field(0, description="The number of nodes in its roadmap, if it has one.")
    fleet: Fleet | None = Field(None, description="The AGVs.")
    timezone: TimeZone = None
    bin_pattern: BinPattern = None
    reading: Reading | None = Field(None, description="How its tables are read.")
    bin_count: int = Field(description="The number of listed bins.")
    item_count: int = Field(description="The number of listed items.")
    stock_count: int = Field(0, description="The number of stock entries.")
    updated_at: datetime = Field(description="When it last changed, in UTC.")
    source: CsvSource | None = Field(None, description="In the answer to a list: how that was read.")
    warnings: list[Caution] = Field([], description="In the answer to a PUT: what may not be what was meant.")


class WarehousePage(BaseModel):
    """Warehouses, by id."""

    items: list[WarehouseSummary] = Field(description="This page's warehouses.")
    next_cursor: str | None = Field(description="Pass it as `cursor` for the next page. Null on the last.")


class FloorImport(BaseModel):
    """A floor that was read from a file. Nothing has been stored."""

    warehouse: Warehouse = Field(description="It can be put as it is.")
    warnings: list[Caution] = Field(description="What was left out or guessed.")
