"""Check JSON values against a model, and put pydantic's findings into plain words."""

from difflib import get_close_matches
from itertools import islice
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from app.intake.faults import MOST_FAULTS, Faults, Path
from app.quoting import quote
from app.settings import variable

Model = TypeVar("Model", bound=BaseModel)

_REQUIREMENTS = {
    "model_type": "an object",
    "dict_type": "an object",
    "list_type": "a list",
    "string_type": "text",
    "string_unicode": "valid Unicode text",
    "int_type": "a whole number",
    "int_parsing": "a whole number",
    "int_from_float": "a whole number",
    "bool_type": "true or false",
    "bool_parsing": "true or false",
    "float_type": "a number",
    "float_parsing": "a number",
    "finite_number": "a finite number",
    "literal_error": "{expected}",
    "label": "a number or one of layout.aisle_names",
    "enum": "{expected}",
    "greater_than": "above {gt:,.15g}",
    "greater_than_equal": "at least {ge:,.15g}",
    "less_than": "below {lt:,.15g}",
    "less_than_equal": "at most {le:,.15g}",
}

_SETTINGS = {
    **{(field, "less_than_equal"): f"max_{field}" for field in ("agvs", "aisles", "time_limit_s")},
    **{(field, "too_long"): f"max_{field}" for field in ("blocks", "nodes", "edges")},
    **{(field, "too_long"): "max_aisles" for field in ("aisle_names", "aisle_xs_m", "aisle_directions")},
    ("blocks", "less_than_equal"): "max_slots",
}


def validate(model: type[Model], data: Any, path: Path, faults: Faults, order_id: str | None = None) -> Model | None:
    """Return the model, or None after adding to `faults`."""
    try:
        return model.model_validate(data, context=faults.context)
    except ValidationError as error:
        for found in islice(error.errors(include_url=False), MOST_FAULTS + 1):
            place = (*found["loc"], found["ctx"]["key"]) if found["type"] == "repeated" else found["loc"]
            wording = _unknown_field(model, place) if found["type"] == "extra_forbidden" else complaint(found)
            wording = _above_a_setting(found, (*path, *place), faults) or wording
            faults.add((*path, *place), wording, order_id)
        return None


def require_object(model: type[BaseModel], data: Any, faults: Faults) -> None:
    """Refuse a body that is no plain JSON object, since nothing in it can be looked at."""
    if type(data) is not dict:
        validate(model, data, (), faults)
        faults.raise_any()


def validate_without_lists(
    model: type[Model], data: dict[str, Any], kinds: dict[str, type], faults: Faults
) -> tuple[Model | None, dict[str, Any]]:
    """Return the model with those long fields empty, and their values, which the caller checks an entry at a time."""
    lists = {name: data[name] for name, kind in kinds.items() if isinstance(data.get(name), kind)}
    return validate(model, data | {name: kinds[name]() for name in lists}, (), faults), lists


def complaint(found: ErrorDetails) -> str:
    kind, context = found["type"], found.get("ctx", {})
    if kind == "greater_than_equal" and found["input"] == 0 and str(found["loc"][-1]).startswith("max_"):
        return "must be above 0. For no limit, leave it out or send null."
    if kind in _REQUIREMENTS:
        return f"must be {_REQUIREMENTS[kind].format(**context)}, not {quote(found['input'])}."
    if kind == "missing":
        return "is missing."
    if kind == "too_long":
        return f"has more entries than the limit of {context['max_length']:,}."
    if kind == "too_short":
        return "must not be empty."
    return f"{found['msg']}." if kind in ("text", "repeated") else f"is not valid: {found['msg']}."


def _above_a_setting(found: ErrorDetails, path: Path, faults: Faults) -> str | None:
    """A value far too high also breaks the model's own bound, which is not the one in force."""
    field = next((step for step in reversed(path) if isinstance(step, str)), "")
    if not (setting := _SETTINGS.get((field, found["type"]))):
        return None
    limit = f"the limit of {getattr(faults.settings, setting):,.15g} ({variable(setting)})"
    return f"has more entries than {limit}." if found["type"] == "too_long" else f"is above {limit}."


def suggestion(name: str, known: list[str]) -> str:
    close = get_close_matches(name[:50].lower(), known, n=1, cutoff=0.55)
    return f'Did you mean "{close[0]}"?' if close else f"Use {', '.join(known)}."


def _unknown_field(model: type[BaseModel], place: Path) -> str:
    for step in place[:-1]:
        if step in model.model_fields:
            model = _model_within(model.model_fields[str(step)].annotation) or model
    return f"is not a known field. {suggestion(str(place[-1]), list(model.model_fields))}"


def _model_within(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_model_within, get_args(annotation))), None)
