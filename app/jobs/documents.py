"""Windows, plans and replans' bases as they are stored: gzipped JSON."""

import io
import json
from collections.abc import Iterable, Iterator

import msgspec
from isal import igzip
from msgspec.structs import replace
from pydantic import TypeAdapter

from app.plans import Batch, Plan, to_json
from app.replanning.basis import Basis
from app.schemas.recurring import with_shared_lines
from app.schemas.window import Line, Order, Window

_ORDER, _LINE = TypeAdapter(Order), TypeAdapter(Line)


def pack_window(window: Window) -> bytes:
    """Keep just the fields that were sent or filled in. They need the warehouse no more."""
    head, written = window.model_dump(exclude_unset=True, exclude={"orders", "warehouse_id"}), dict[int, bytes]()
    head["orders"] = []
    lines = [line for order in window.orders for line in order.lines]
    if len(set(map(id, lines))) > len(lines) / 3:  # Then writing each line but once does not pay.
        return _pack(head, (_ORDER.dump_json(order, exclude_unset=True) for order in window.orders))

    def text_of(order: Order) -> bytes:
        fields = {
            name: value for name, value in vars(order).items() if name in order.model_fields_set and name != "lines"
        }
        texts = (
            written.get(id(n)) or written.setdefault(id(n), _LINE.dump_json(n, exclude_unset=True)) for n in order.lines
        )
        return b'%s,"lines":[%s]}' % (to_json(fields)[:-1], b",".join(texts))

    return _pack(head, map(text_of, window.orders))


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


def pack_plan(plan: Plan, batches: Iterable[Batch]) -> bytes:
    """Return the stored form of a plan. Its batches are given apart, so that they can be made one at a time."""
    return _pack(replace(plan, batches=[]), map(to_json, batches))


def unpack_plan(stored: bytes) -> Plan:
    return replace(msgspec.json.decode(_head(stored), type=Plan), batches=list(plan_batches(stored)))


def pack_basis(basis: Basis) -> bytes:
    return _pack(replace(basis, waiting=[]), map(to_json, basis.waiting))


def unpack_basis(stored: bytes) -> Basis:
    return replace(msgspec.json.decode(_head(stored), type=Basis), waiting=list(plan_batches(stored)))


def window_head(stored: bytes) -> Window:
    """Return the window without its orders, and without reading them."""
    return Window.model_validate(json.loads(_head(stored)))


def _head(stored: bytes) -> bytes:
    with igzip.open(io.BytesIO(stored)) as lines:
        return lines.readline() + b"]}"


def batch_lines(stored: bytes) -> Iterator[bytes]:
    """Yield each batch's JSON, unparsed."""
    with igzip.open(io.BytesIO(stored)) as lines:
        yield from (line.rstrip(b",\n") for line in lines if line.startswith(b'{"id":'))


def plan_batches(stored: bytes, holding: bytes = b"") -> Iterator[Batch]:
    """Yield the batches one at a time, or just those whose JSON holds that."""
    return (msgspec.json.decode(line, type=Batch) for line in batch_lines(stored) if holding in line)


def _pack(head: object, items: Iterable[bytes]) -> bytes:
    """The long list comes last, with an item on each line, so that one item can be read without parsing the rest."""
    stored = io.BytesIO()
    with io.BufferedWriter(igzip.IGzipFile(fileobj=stored, mode="wb", compresslevel=1), 1 << 20) as text:
        text.write(to_json(head).removesuffix(b"]}"))
        for number, item in enumerate(items):
            text.write(b",\n" + item if number else b"\n" + item)
        text.write(b"\n]}")
    return stored.getvalue()
