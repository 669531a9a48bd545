"""Bytes to JSON values, refusing whatever a lenient parser would misread."""

import json
from collections import Counter
from typing import Any, NoReturn

from app.errors import InvalidInputError
from app.intake.faults import quote
from app.schemas.fields import ObjectWithRepeats, WrittenFloat, WrittenInt
from app.schemas.problem import Fault


def parse_json(body: bytes) -> Any:
    """Read UTF-8, or UTF-16 as PowerShell writes it, with or without a byte-order mark."""
    try:
        text = body.decode(json.detect_encoding(body))
    except UnicodeDecodeError as error:
        line = body.count(b"\n", 0, error.start) + 1
        _refuse(f"The body is not UTF-8: see byte 0x{body[error.start]:02X} on line {line}. Save it as UTF-8.")
    if not text.strip():
        _refuse("The body is empty. Send a JSON object.")
    try:
        return json.loads(text, object_pairs_hook=_to_object, parse_float=_to_number)
    except json.JSONDecodeError as error:
        near = quote(text[error.pos : error.pos + 20]) if error.pos < len(text) else "the end"
        place = f"line {error.lineno}, column {error.colno}, near {near}"
        _refuse(f"The body is not JSON: {error.msg.removesuffix(' at')} at {place}.")
    except RecursionError:
        _refuse("The JSON is nested too deeply.")
    except ValueError:
        _refuse("The JSON holds a number with thousands of digits.")


def _refuse(detail: str) -> NoReturn:
    raise InvalidInputError([Fault(detail=detail, pointer="")]) from None


def _to_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    value = dict(pairs)
    if len(value) < len(pairs):
        value = ObjectWithRepeats(value)
        value.repeated = Counter(key for key, _ in pairs).most_common(1)[0][0]
    return value


def _to_number(digits: str) -> float:
    value = float(digits)
    number = WrittenInt(value) if value.is_integer() and abs(value) < 2**53 else WrittenFloat(value)
    number.digits = digits
    return number
