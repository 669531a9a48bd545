"""Looks at a table and at a floor, for a page that helps a person to set them up. Nothing is stored."""

from typing import Literal

from pydantic import BaseModel, Field

from app.schemas.floor import Layout
from app.schemas.problem import Caution
from app.schemas.tables import GridOptions


class PreviewOptions(GridOptions):
    kind: Literal["lines", "bins", "points", "items", "stock"] = Field(
        "lines", description="What the table holds. `points` are bins with `x` and `y`."
    )


class Proposal(BaseModel):
    """A way to read a table's bin names. It is a guess, for a person to check."""

    bin_pattern: str = Field(description="The form that most of the names have.")
    layout: Layout = Field(description="The smallest floor that holds them.")


class TablePreview(BaseModel):
    """The top of a table."""

    sheets: list[str] = Field(description="A workbook's visible sheets.")
    sheet: str | None = Field(description="The one that is shown.")
    headers: list[str] = Field(description="The columns' headers.")
    rows: list[list[str]] = Field(description="The first few rows.")
    row_count: int = Field(description="The number of rows with data.")
    columns: dict[str, str] = Field(description="For each field that is recognised, its column's header.")
    bin_names: list[str] = Field(description="A few of the bin names, spread from the first to the last.")
    proposal: Proposal | None = Field(description="Null where the names do not seem to hold their places.")


class BinPreview(BaseModel):
    """Where a bin name lands."""

    name: str = Field(description="The name.")
    place: str | None = Field(description="Its place in words, or null if it has none.")
    detail: str | None = Field(description="Why it has none.")


class FloorPreview(BaseModel):
    """A warehouse as it would be."""

    picture: str = Field(description="The floor as SVG, with the names marked.")
    bins: list[BinPreview] = Field(description="The names that were asked about.")
    warnings: list[Caution] = Field(description="What may not be what was meant.")
