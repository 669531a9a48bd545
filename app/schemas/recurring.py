"""Parse a window's JSON so that lines that are written alike become one object.

A large window has far fewer different lines than lines, and every later step then does its work once for each.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import msgspec

_FIELDS = msgspec.json.Decoder(dict[str, msgspec.Raw]).decode
_ORDERS = msgspec.json.Decoder(list[dict[str, msgspec.Raw]]).decode
_LINES = msgspec.json.Decoder(list[msgspec.Raw]).decode


def with_shared_lines(
    text: bytes, read: Callable[[bytes], Any], read_line: Callable[[bytes], Any]
) -> dict[str, Any] | None:
    """The two functions parse the values. Return None for anything but a window in plain JSON that repeats no key."""
    line_of, value_of, colons = cache(read_line), cache(read), 0
    try:
        fields, orders = _FIELDS(text), []
        for order in _ORDERS(fields["orders"]):
            texts = {name: bytes(value) for name, value in order.items()}
            colons += len(texts) + sum(value.count(b":") for value in texts.values())
            lines = [line_of(bytes(line)) for line in _LINES(order["lines"])]
            orders.append({name: lines if name == "lines" else value_of(value) for name, value in texts.items()})
    except (msgspec.MsgspecError, KeyError, ValueError):
        return None
    head = {name: bytes(value) for name, value in fields.items() if name != "orders"}
    # The decoder drops a repeated key without a word, and a colon with it.
    if colons + len(fields) + sum(value.count(b":") for value in head.values()) != text.count(b":"):
        return None
    return {name: orders if name == "orders" else read(head[name]) for name in fields}
