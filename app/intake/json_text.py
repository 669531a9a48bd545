"""Bytes to JSON values, refusing whatever a lenient parser would misread."""

import json
from collections import Counter
from functools import cache, lru_cache
from typing import Any, NoReturn

import msgspec
import numpy as np
from numpy.typing import NDArray

from app.intake.faults import refuse
from app.quoting import quote
from app.schemas.fields import ObjectWithRepeats, RecurringObject, WrittenFloat, WrittenInt
from app.settings import Settings

PIECE_BYTES = 1 << 20
SHORT_LIST = 8
LARGE_BYTES = 1 << 16
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{},:'))
_NESTING = np.array([(byte in b"[{") - (byte in b"]}") for byte in range(256)], np.int8)


def parse_json(body: bytes, settings: Settings) -> Any:
    """Read UTF-8, or UTF-16 as PowerShell writes it, with or without a byte-order mark."""
    try:
        text = body.decode(json.detect_encoding(body))
    except UnicodeDecodeError as error:
        line = body.count(b"\n", 0, error.start) + 1
        _refuse(f"The body is not UTF-8: see byte 0x{body[error.start]:02X} on line {line}. Save it as UTF-8.")
    if not text.strip():
        _refuse("The body is empty. Send a JSON object.")
    _check_structure(body := text.encode(), settings)
    try:
        return (len(body) > LARGE_BYTES and _with_shared_lines(body)) or _DECODER.decode(text)
    except json.JSONDecodeError as error:
        near = quote(text[error.pos : error.pos + 20]) if error.pos < len(text) else "the end"
        place = f"line {error.lineno}, column {error.colno}, near {near}"
        _refuse(f"The body is not JSON: {error.msg.removesuffix(' at')} at {place}.")
    except ValueError:
        _refuse("The JSON holds a number with thousands of digits.")


def _check_structure(text: bytes, settings: Settings) -> None:
    """Measure before parsing, since three bytes of JSON can take seventy of memory."""
    marks = np.frombuffer(text.replace(b"\\\\", b"").replace(b'\\"', b"").translate(None, _NOT_STRUCTURE), np.uint8)
    depth = containers = values = 0
    in_text = False
    for first in range(0, len(marks), PIECE_BYTES):
        piece = marks[first : first + PIECE_BYTES]
        quoted = np.logical_xor.accumulate(piece == ord('"')) ^ in_text
        steps = _NESTING[piece] * ~quoted
        depths = depth + steps.cumsum()
        depth, containers, in_text = depths[-1], containers + int((steps > 0).sum()), quoted[-1]
        if depths.max() > settings.max_json_depth:
            _refuse(f"The JSON is nested deeper than the limit of {settings.max_json_depth} (PICKWAVE_MAX_JSON_DEPTH).")
        if containers > settings.max_json_containers:
            limit = f"{settings.max_json_containers:,} (PICKWAVE_MAX_JSON_CONTAINERS)"
            _refuse(f"The JSON has more objects and lists than the limit of {limit}.")
        values += _values_in_long_lists(piece[~quoted & (piece != ord('"'))])
        if values > settings.max_json_values:
            limit = f"{settings.max_json_values:,} (PICKWAVE_MAX_JSON_VALUES)"
            _refuse(f"The JSON's lists hold more numbers and texts than the limit of {limit}.")


def _values_in_long_lists(marks: NDArray[np.uint8]) -> int:
    """Only a list of plain values has a comma follow a comma, with no colon or bracket between them."""
    runs = np.diff(np.flatnonzero(np.concatenate(([True], marks != ord(","), [True]))))
    return int(runs[runs > SHORT_LIST].sum())


def _refuse(detail: str) -> NoReturn:
    refuse(detail, pointer="")


def _to_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    value = dict(pairs)
    if len(value) < len(pairs):
        value = ObjectWithRepeats(value)
        value.repeated = Counter(key for key, _ in pairs).most_common(1)[0][0]
    return value


@lru_cache(maxsize=4096)  # Most numbers recur, and one that keeps its digits is large.
def _to_number(digits: str) -> float:
    value = float(digits)
    number = WrittenInt(value) if value.is_integer() and abs(value) < 2**53 else WrittenFloat(value)
    number.digits = digits
    return number


_DECODER = json.JSONDecoder(object_pairs_hook=_to_object, parse_float=_to_number)
_FIELDS = msgspec.json.Decoder(dict[str, msgspec.Raw])
_ORDERS = msgspec.json.Decoder(list[dict[str, msgspec.Raw]])
_LINES = msgspec.json.Decoder(list[msgspec.Raw])


def _with_shared_lines(text: bytes) -> dict[str, Any] | None:
    """Parse a window so that lines that are written alike become one object, which is then checked only once.

    That makes checking a large window three times as fast. Return None for all that the plain parser must judge.
    """
    line_of, value_of = cache(_read_line), cache(_read)

    def read_order(order: dict[str, msgspec.Raw]) -> dict[str, Any]:
        lines = [line_of(bytes(line)) for line in _LINES.decode(order["lines"])]
        return {name: lines if name == "lines" else value_of(bytes(value)) for name, value in order.items()}

    try:
        fields = _FIELDS.decode(text)
        orders = _ORDERS.decode(fields["orders"])
        if not _writes_back_as(text, fields | {"orders": orders}):
            return None
        return {n: list(map(read_order, orders)) if n == "orders" else _read(bytes(fields[n])) for n in fields}
    except (msgspec.MsgspecError, KeyError, ValueError):
        return None


def _writes_back_as(text: bytes, value: object) -> bool:
    """Tell whether decoding has lost nothing but white space. msgspec drops a repeated key without a word."""
    before, after = (len(each) - sum(map(each.count, b" \t\r\n")) for each in (text, msgspec.json.encode(value)))
    return before == after


def _read(text: bytes) -> Any:
    return _DECODER.raw_decode(text.decode())[0]  # msgspec has cut out just one value.


def _read_line(text: bytes) -> Any:
    return RecurringObject(value) if type(value := _read(text)) is dict else value
