"""How a table, in CSV or a workbook, is to be read, and how it was read."""

from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, field_validator

from app.schemas.fields import MOST_EXTRA, Input, Text

Unit = Literal["m", "cm", "mm", "in", "ft"]
METRES_IN: dict[Unit, float] = {"m": 1, "cm": 0.01, "mm": 0.001, "in": 0.0254, "ft": 0.3048}
Entries = Annotated[list[Text], Field(max_length=200)]
_SPELT_OUT = {
    "separator": {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar"},
    "decimal": {".": "point", ",": "comma"},
}


class GridOptions(Input):
    """Where a table's cells are, and which column is which."""

    model_config = ConfigDict(strict=False)

    charset: Text | None = Field(None, max_length=40, description="The encoding, such as `gb18030` or `windows-1250`.")
    separator: Literal["comma", "semicolon", "tab", "bar"] | None = Field(None, description="What parts the cells.")
    sheet: Text | None = Field(None, max_length=200, description="A workbook's sheet, where several could be meant.")
    hidden_rows: Literal["skip", "read"] | None = Field(None, description="Of a workbook. Default: skip, and warn.")
    header_row: int | None = Field(None, ge=1, le=10_000, description="The header's row. Those above it are titles.")
    column: Entries = Field(
        [], description="`FIELD:HEADER` names a field's column, and `FIELD:` says that it has none. May be repeated."
    )

    @field_validator("separator", "decimal", mode="before", check_fields=False)
    @classmethod
    def _spell_out(cls, value: Any, info: Any) -> Any:
        return _SPELT_OUT[info.field_name].get(value, value) if isinstance(value, str) else value


class TableOptions(GridOptions):
    """How to read a table. Each is needed only where the file itself does not decide."""

    decimal: Literal["point", "comma"] | None = Field(None, description="The decimal mark, which settles `1,234`.")
    date_order: Literal["dmy", "mdy", "ymd"] | None = Field(None, description="The order that settles `03/04/2026`.")
    unit: Unit | None = Field(None, description="The unit of the columns `x` and `y`. Default: `m`.")
    weight_unit: Text | None = Field(
        None, max_length=20, description="The fleet's, such as `kg`, to convert others to."
    )
    volume_unit: Text | None = Field(None, max_length=20, description="The fleet's, such as `l`, to convert others to.")
    only_rows: Entries = Field(
        [], description="`HEADER:VALUE` keeps just the rows with that value, where `*` is any text. May be repeated."
    )
    skip_rows: Entries = Field([], description="`HEADER:VALUE` drops the rows with that value. May be repeated.")
    accept: Entries = Field([], description="The `code` of a warning that is known, and not wanted. May be repeated.")

    def over(self, stored: "TableOptions | None") -> Self:
        """Fill in from the stored options what these leave out. `column` is filled in field by field."""
        if stored is None:
            return self
        filled = {
            name: getattr(stored, name) for name in type(stored).model_fields if getattr(self, name) in (None, [])
        }
        named = {entry.partition(":")[0].strip() for entry in self.column}
        filled["column"] = [
            entry for entry in stored.column if entry.partition(":")[0].strip() not in named
        ] + self.column
        return self.model_copy(update=filled)


class LineOptions(TableOptions):
    """How to read a table of order lines."""

    skip_orders: Entries = Field(
        [], description="`HEADER:VALUE` drops each order that has such a row. May be repeated."
    )
    fill_down: bool | None = Field(None, description="Whether a row with no order id belongs to the order above it.")
    priorities: Text | None = Field(
        None, max_length=1_000, description="The file's priorities, the most urgent first, such as `1,5,9`."
    )
    midnight: Literal["start_of_day", "end_of_day"] | None = Field(None, description="What a due time of 00:00 means.")
    keep: Entries = Field([], max_length=MOST_EXTRA, description="A column to put into `extra`. May be repeated.")


class Reading(Input):
    """How a warehouse's tables are read. A request's own parameters win."""

    lines: LineOptions | None = Field(None, description="For order lines.")
    bins: TableOptions | None = Field(None, description="For the list of bins.")
    items: TableOptions | None = Field(None, description="For the list of items.")
    stock: TableOptions | None = Field(None, description="For the list of stock.")


class CsvSource(BaseModel):
    """How a table was read."""

    encoding: str = Field(description="The encoding that was used, or `workbook`.")
    separator: str = Field(description="The character that parts the cells. Empty for a workbook.")
    sheet: str | None = Field(None, description="For a workbook: the sheet.")
    rows: int = Field(description="The number of rows with data that were read.")
    skipped_rows: int = Field(0, description="The number that `only_rows`, `skip_rows` and `skip_orders` dropped.")
    columns: dict[str, str] = Field(description="For each field that was read, its column's header.")
    ignored_columns: list[str] = Field(description="The headers of the other columns.")
