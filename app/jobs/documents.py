"""Windows, plans and replans' bases as they are stored: gzipped JSON."""

import io
import json
from collections.abc import Iterable, Iterator
from typing import Any

import msgspec
from isal import igzip
from pydantic import TypeAdapter
from pydantic_core import to_json

from app.replanning.basis import Basis
from app.schemas.recurring import with_shared_lines
from app.schemas.window import Line, Order, Window

# Its hook meets the numbers that have kept their digits.
_encode = msgspec.json.Encoder(enc_hook=float).encode
_ORDER, _LINE = TypeAdapter(Order), TypeAdapter(Line)


def unpack(stored: bytes) -> dict[str, Any]:
    # The hook is Python code, so other threads get their turn during a long parse.
    return json.loads(igzip.decompress(stored), object_hook=lambda value: value)


def pack_window(window: Window) -> bytes:
    """Keep just the fields that were sent or filled in. They need the warehouse no more."""
    head, written = window.model_dump(exclude_unset=True, exclude={"orders", "warehouse_id"}), dict[int, bytes]()
    lines = [line for order in window.orders for line in order.lines]
    if len(set(map(id, lines))) > len(lines) / 3:  # Then writing each line but once does not pay.
        return _pack(head, "orders", (_ORDER.dump_json(order, exclude_unset=True) for order in window.orders))

    def text_of(order: Order) -> bytes:
        fields = {
            name: value for name, value in vars(order).items() if name in order.model_fields_set and name != "lines"
        }
        texts = (
            written.get(id(n)) or written.setdefault(id(n), _LINE.dump_json(n, exclude_unset=True)) for n in order.lines
        )
        return b'%s,"lines":[%s]}' % (_encode(fields)[:-1], b",".join(texts))

    return _pack(head, "orders", map(text_of, window.orders))


def unpack_window(stored: bytes) -> Window:
    """Orders may share a `Line`."""
    text = igzip.decompress(stored)
    data = with_shared_lines(text, msgspec.json.decode, lambda line: Line.model_validate(msgspec.json.decode(line)))
    data = data or json.loads(text)
    entries = data["orders"][::-1]
    data["orders"] = []
    window = Window.model_validate(data)
    while entries:
        window.orders.append(Order.model_validate(entries.pop()))
    return window


def pack_plan(plan: dict[str, Any]) -> bytes:
    head = {name: value for name, value in plan.items() if name != "batches"}
    return _pack(head, "batches", map(_encode, plan["batches"]))


def pack_basis(basis: Basis) -> bytes:
    head = {name: value for name, value in vars(basis).items() if name != "waiting"}
    return _pack(head, "waiting", map(_encode, basis.waiting))


def unpack_basis(stored: bytes) -> Basis:
    return Basis(**unpack(stored))


def window_head(stored: bytes) -> Window:
    """Return the window without its orders, and without reading them."""
    with igzip.open(io.BytesIO(stored)) as lines:
        return Window.model_validate(json.loads(lines.readline() + b"]}"))


def batch_lines(stored: bytes) -> Iterator[bytes]:
    """Yield each batch's JSON, unparsed."""
    with igzip.open(io.BytesIO(stored)) as lines:
        yield from (line.rstrip(b",\n") for line in lines if line.startswith(b'{"id":'))


def plan_batches(stored: bytes, holding: bytes = b"") -> Iterator[dict[str, Any]]:
    """Yield the batches one at a time, or just those whose JSON holds that."""
    return (json.loads(line) for line in batch_lines(stored) if holding in line)


def _pack(head: dict[str, Any], name: str, items: Iterable[bytes]) -> bytes:
    """The long list comes last, with an item on each line, so that one item can be read without parsing the rest."""
    stored = io.BytesIO()
    with io.BufferedWriter(igzip.IGzipFile(fileobj=stored, mode="wb", compresslevel=1), 1 << 20) as text:
        text.write(b'%s,"%s":[' % (to_json(head)[:-1], name.encode()))
        for number, item in enumerate(items):
            text.write(b",\n" + item if number else b"\n" + item)
        text.write(b"\n]}")
    return stored.getvalue()
