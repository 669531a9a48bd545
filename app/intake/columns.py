"""Check many values of one field at once. This only finds them sound: a fault is named by checking one at a time."""

from collections import deque
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from itertools import repeat
from operator import setitem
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


def copies(originals: Sequence[Model], changes: Mapping[str, Sequence[Any]]) -> list[Model]:
    """As `model_copy` with an update from each column, in a fifth of the time. The same fields count as set."""
    made: list[Model] = list(map(object.__new__, map(type, originals)))
    fields = [original.__dict__.copy() for original in originals]
    for field, values in changes.items():
        _run(map(setitem, fields, repeat(field), values))
    for name, column in (
        ("__dict__", fields),
        ("__pydantic_fields_set__", [original.__pydantic_fields_set__ for original in originals]),
        ("__pydantic_extra__", repeat(None)),
        ("__pydantic_private__", repeat(None)),
    ):
        _run(map(vars(BaseModel)[name].__set__, made, column))
    return made


def _run(calls: Iterable[Any]) -> None:
    deque(calls, maxlen=0)


@cache
def _adapter(model: type[BaseModel], field: str) -> TypeAdapter[list[Any]]:
    kind: Any = model.model_fields[field].rebuild_annotation()
    return TypeAdapter(Annotated[list[kind | None], FailFast()], config=model.model_config)
