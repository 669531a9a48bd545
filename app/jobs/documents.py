"""Windows, plans and replans' bases as they are stored: gzipped JSON."""

import gzip
import io
import json
from collections.abc import Iterable, Iterator
from typing import Any

from pydantic_core import to_json

from app.replanning.basis import Basis
from app.schemas.window import Order, Window


def unpack(stored: bytes) -> dict[str, Any]:
    # The hook is Python code, so other threads get their turn during a long parse.
    return json.loads(gzip.decompress(stored), object_hook=lambda value: value)


def pack_window(window: Window) -> bytes:
    """Keep just the fields that were sent or filled in. They need the warehouse no more."""
    head = window.model_dump(exclude_unset=True, exclude={"orders", "warehouse_id"})
    return _pack(head, "orders", (order.model_dump_json(exclude_unset=True).encode() for order in window.orders))


def unpack_window(stored: bytes) -> Window:
    data = unpack(stored)
    entries = data["orders"][::-1]
    data["orders"] = []
    window = Window.model_validate(data)
    while entries:
        window.orders.append(Order.model_validate(entries.pop()))
    return window


def pack_plan(plan: dict[str, Any]) -> bytes:
    head = {name: value for name, value in plan.items() if name != "batches"}
    return _pack(head, "batches", map(to_json, plan["batches"]))


def pack_basis(basis: Basis) -> bytes:
    head = {name: value for name, value in vars(basis).items() if name != "waiting"}
    return _pack(head, "waiting", map(to_json, basis.waiting))


def unpack_basis(stored: bytes) -> Basis:
    return Basis(**unpack(stored))


def window_head(stored: bytes) -> Window:
    """Return the window without its orders, and without reading them."""
    with gzip.open(io.BytesIO(stored)) as lines:
        return Window.model_validate(json.loads(lines.readline() + b"]}"))


def batch_lines(stored: bytes) -> Iterator[bytes]:
    """Yield each batch's JSON, unparsed."""
    with gzip.open(io.BytesIO(stored)) as lines:
        yield from (line.rstrip(b",\n") for line in lines if line.startswith(b'{"id":'))


def plan_batches(stored: bytes, holding: bytes = b"") -> Iterator[dict[str, Any]]:
    """Yield the batches one at a time, or just those whose JSON holds that."""
    return (json.loads(line) for line in batch_lines(stored) if holding in line)


def _pack(head: dict[str, Any], name: str, items: Iterable[bytes]) -> bytes:
    """The long list comes last, with an item on each line, so that one item can be read without parsing the rest."""
    stored = io.BytesIO()
    with gzip.open(stored, "wb", compresslevel=1) as text:
        text.write(b'%s,"%s":[' % (to_json(head)[:-1], name.encode()))
        for number, item in enumerate(items):
            text.write(b",\n" + item if number else b"\n" + item)
        text.write(b"\n]}")
    return stored.getvalue()
