"""How a CSV body is to be read, and how it was read."""

from typing import Any, Literal

from pydantic import BaseModel, Field, field_validator

Unit = Literal["m", "cm", "mm", "in", "ft"]
METRES_IN: dict[Unit, float] = {"m": 1, "cm": 0.01, "mm": 0.001, "in": 0.0254, "ft": 0.3048}
_SPELT_OUT = {
    "separator": {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar"},
    "decimal": {".": "point", ",": "comma"},
}


class CsvOptions(BaseModel):
    """Each is needed only where the file itself does not decide."""

    charset: str | None = Field(None, max_length=40, description="The encoding, such as `gb18030` or `windows-1250`.")
    separator: Literal["comma", "semicolon", "tab", "bar"] | None = Field(None, description="What parts the cells.")
    decimal: Literal["point", "comma"] | None = Field(None, description="The decimal mark, which settles `1,234`.")
    date_order: Literal["dmy", "mdy", "ymd"] | None = Field(None, description="The order that settles `03/04/2026`.")
    unit: Unit | None = Field(None, description="The unit of the columns `x` and `y`. Default: `m`.")
    column: list[str] = Field(
        [], description="`FIELD:HEADER` names a field's column, and `FIELD:` says that it has none. May be repeated."
    )

    @field_validator("separator", "decimal", mode="before")
    @classmethod
    def _spell_out(cls, value: Any, info: Any) -> Any:
        return _SPELT_OUT[info.field_name].get(value, value)


class CsvSource(BaseModel):
    """How a CSV body was read."""

    encoding: str = Field(description="The encoding that was used.")
    separator: str = Field(description="The character that parts the cells.")
    rows: int = Field(description="The number of rows with data.")
    columns: dict[str, str] = Field(description="For each field that was read, its column's header.")
    ignored_columns: list[str] = Field(description="The headers of the other columns.")
