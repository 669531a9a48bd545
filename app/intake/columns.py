"""Check many values of one field at once. This only finds them sound: a fault is named by checking one at a time."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Annotated, Any

from pydantic import BaseModel, FailFast, TypeAdapter, ValidationError

from app.intake.faults import Faults
from app.intake.shape import Model

# Within each of these sets of types, values that are equal are also checked alike. 1, 1.0 and true are not.
_ALIKE = ({str, int, type(None)}, {str, float, type(None)})


def sound_column(model: type[BaseModel], field: str, values: Sequence[Any], faults: Faults) -> list[Any] | None:
    """Return the values as the model would hold them in that field, or None if one is at fault. None stays None."""
    types = set(map(type, values))
    may_group = any(types <= alike for alike in _ALIKE)
    distinct = list(set(values) if may_group else values)
    try:
        checked = _adapter(model, field).validate_python(distinct, context=faults.context)
    except ValidationError:
        return None
    return list(map(dict(zip(distinct, checked, strict=True)).__getitem__, values)) if may_group else checked


def copy_in_bulk(originals: Sequence[Model], changes: Mapping[str, Sequence[Any]]) -> list[Model]:
    """Return a copy of each model with its values from the columns. The same fields count as set.

    It fills Pydantic's slots itself, because with `model_copy` a large table takes half as long again to read.
    """
    fields = [vars(original).copy() for original in originals]
    for name, values in changes.items():
        for own, value in zip(fields, values, strict=True):
            own[name] = value
    slots = "__dict__", "__pydantic_fields_set__", "__pydantic_extra__", "__pydantic_private__"
    set_fields, set_given, set_extra, set_private = (vars(BaseModel)[slot].__set__ for slot in slots)
    copies = [object.__new__(type(original)) for original in originals]
    for copy, original, own in zip(copies, originals, fields, strict=True):
        set_fields(copy, own)
        set_given(copy, original.__pydantic_fields_set__)
        set_extra(copy, None)
        set_private(copy, None)
    return copies


@cache
def _adapter(model: type[BaseModel], field: str) -> TypeAdapter[list[Any]]:
    kind: Any = model.model_fields[field].rebuild_annotation()
    return TypeAdapter(Annotated[list[kind | None], FailFast()], config=model.model_config)
