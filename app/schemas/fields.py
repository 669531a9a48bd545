"""The rules that all input shares: no unknown field, no silent conversion, and null for the default."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationInfo, WithJsonSchema, model_validator
from pydantic_core import PydanticCustomError

# Pydantic builds every fault before it reports any, so what it is given at once must be bounded.
MOST_KEYS, MOST_ENTRIES = 200, 10_000
MOST_EXTRA = 20
_UNSTORABLE = re.compile(r"[\0\ud800-\udfff]")


class WrittenFloat(float):
    """A JSON number that remembers its digits, in case it is an id."""

    __slots__ = ("digits",)
    digits: str


class WrittenInt(int):
    """The same for a whole number that was written like `3.0`."""

    digits: str


class ObjectWithRepeats(dict[str, Any]):
    """A JSON object that names a key twice. Which value was meant cannot be known."""

    repeated: str


class RecurringObject(dict[str, Any]):
    """A JSON object that may stand in many places. Once it has been found sound, it keeps what it became."""

    checked: Any = None


@dataclass
class Context:
    """What checking an input needs beyond its model. A stored document is read with none."""

    max_text_length: int
    aisle_number: Callable[[str], int] | None = None


def _as_text(value: Any, info: ValidationInfo) -> Any:
    if isinstance(value, WrittenFloat | WrittenInt):
        value = value.digits
    elif type(value) is int:
        value = str(value)
    if isinstance(value, str):
        if _UNSTORABLE.search(value):
            raise PydanticCustomError("text", "must be valid Unicode text, with no NUL character")
        # Stored windows are read with no limits: those may have been lowered since.
        if info.context and len(value) > (limit := info.context.max_text_length):
            raise PydanticCustomError(
                "text", f"is longer than the limit of {limit} characters (PICKWAVE_MAX_TEXT_LENGTH)"
            )
    return value


def _as_name(value: Any, info: ValidationInfo) -> Any:
    if isinstance(value, str) and not value.strip():
        raise PydanticCustomError("text", "must not be empty")
    return _as_text(value, info)


def are_names(texts: Collection[str], context: Context) -> bool:
    """Tell at once whether each would pass as a `Name`."""
    is_short = max(map(len, texts), default=0) <= context.max_text_length
    return is_short and all(map(str.strip, texts)) and not _UNSTORABLE.search("".join(texts))


def _as_aisle(value: Any, info: ValidationInfo) -> Any:
    if not (isinstance(value, str) and info.context and info.context.aisle_number):
        return value
    try:
        return info.context.aisle_number(value)
    except ValueError:
        raise PydanticCustomError("label", "a number or one of layout.aisle_names") from None


Count = Annotated[int, Field(ge=1, le=1_000_000)]
Aisle = Annotated[
    int,
    Field(ge=1, le=1_000_000),
    BeforeValidator(_as_aisle),
    WithJsonSchema({"anyOf": [{"type": "integer", "minimum": 1}, {"type": "string"}]}),
]
Text = Annotated[str, BeforeValidator(_as_text)]
Name = Annotated[str, BeforeValidator(_as_name), WithJsonSchema({"type": "string", "minLength": 1})]


def _few_and_distinct(value: Any) -> Any:
    if isinstance(value, ObjectWithRepeats):
        raise PydanticCustomError("text", "has a key twice")
    if isinstance(value, dict) and len(value) > MOST_EXTRA:
        raise PydanticCustomError("text", f"has more entries than the limit of {MOST_EXTRA}")
    return value


Extra = Annotated[
    Annotated[dict[Name, Text], BeforeValidator(_few_and_distinct)] | None,
    Field(description=f"Up to {MOST_EXTRA} texts of your own, by name, which its picks echo."),
]


@cache
def never_null(model: type[BaseModel]) -> frozenset[str]:
    return frozenset(name for name, field in model.model_fields.items() if field.default is not None)


class Input(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _tidy(cls, data: Any) -> Any:
        if isinstance(data, ObjectWithRepeats):
            raise PydanticCustomError(
                "repeated", "is given twice", {"key": data.repeated.encode(errors="replace").decode()}
            )
        if isinstance(data, dict) and len(data) > MOST_KEYS:  # It is refused anyway, and each key would cost a fault.
            data = {
                key: value for n, (key, value) in enumerate(data.items()) if n < MOST_KEYS or key in cls.model_fields
            }
        if isinstance(data, dict) and None in data.values():
            return {key: value for key, value in data.items() if value is not None or key not in never_null(cls)}
        return data
