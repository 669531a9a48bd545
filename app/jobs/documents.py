"""Store windows, plans and replans' bases as gzipped JSON, and read them back.

Each has one long list, which comes last and has an item on each line. A large document is so written and read an item
at a time, which takes little memory and lets the server's other threads have their turn.
"""

import io
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import islice
from typing import Any

from isal import igzip
from msgspec import Raw
from msgspec.json import Decoder, decode
from msgspec.structs import replace

from app.plans import Batch, Plan, to_json
from app.replanning.basis import Basis
from app.schemas.window import Line, Order, Window

MOST_LINES_KEPT = 50_000
_END = b"]}"
_FIELDS, _TEXTS = Decoder(dict[str, Raw]), Decoder(list[Raw])


def pack_window(window: Window) -> bytes:
    """Return the stored form of a window: the fields that were sent or filled in, which need no warehouse."""
    texts = dict[int, Raw]()  # Orders share their equal lines, and each of those is written only once.

    def text_of(line: Line) -> Raw:
        if len(texts) == MOST_LINES_KEPT:
            texts.clear()
        return texts.setdefault(id(line), Raw(Line.__pydantic_serializer__.to_json(line, exclude_unset=True)))

    def written(order: Order) -> dict[str, Any]:
        given = order.model_fields_set
        fields = {name: value for name, value in vars(order).items() if name in given}
        return fields | {"lines": [texts.get(id(line)) or text_of(line) for line in order.lines]}

    head = window.model_dump(exclude_unset=True, exclude={"orders", "warehouse_id"})
    return _pack(head | {"orders": []}, map(written, window.orders))


def unpack_window(stored: bytes) -> Window:
    """Return the stored window. Lines that are written alike become one `Line`, which their orders share."""
    window, line_of = window_head(stored), cache(lambda text: Line.model_validate(decode(text)))
    for fields in map(_FIELDS.decode, item_texts(stored)):
        lines = [line_of(bytes(text)) for text in _TEXTS.decode(fields.pop("lines"))]
        window.orders.append(Order.model_validate({name: decode(fields[name]) for name in fields} | {"lines": lines}))
    return window


def window_head(stored: bytes) -> Window:
    """Return the window without its orders, and without reading them."""
    return Window.model_validate(decode(_head_text(stored)))


def pack_plan(plan: Plan, batches: Iterable[Batch]) -> bytes:
    """Return the stored form of a plan. Its batches are given apart, so that they can be made one at a time."""
    return _pack(replace(plan, batches=[]), batches)


def unpack_plan(stored: bytes) -> Plan:
    return replace(decode(_head_text(stored), type=Plan), batches=list(plan_batches(stored)))


def pack_basis(basis: Basis) -> bytes:
    return _pack(replace(basis, waiting=[]), basis.waiting)


def unpack_basis(stored: bytes) -> Basis:
    return replace(decode(_head_text(stored), type=Basis), waiting=list(plan_batches(stored)))


def plan_batches(stored: bytes) -> Iterator[Batch]:
    """Yield a stored plan's batches one at a time."""
    return map(Decoder(Batch).decode, item_texts(stored))


def item_texts(stored: bytes) -> Iterator[bytes]:
    """Yield the JSON of each item in the document's long list."""
    with igzip.open(io.BytesIO(stored)) as lines:
        yield from (line.rstrip(b",\n") for line in islice(lines, 1, None) if line != _END)


def _head_text(stored: bytes) -> bytes:
    """Return the document's JSON with its long list empty."""
    with igzip.open(io.BytesIO(stored)) as lines:
        return lines.readline() + _END


def _pack(head: object, items: Iterable[object]) -> bytes:
    """Write the head, whose last field is an empty list, with the items in that list. No encoder can stream one."""
    stored, text = io.BytesIO(), to_json(head)
    assert text.endswith(b"[" + _END), "the long list comes last"
    with io.BufferedWriter(igzip.IGzipFile(fileobj=stored, mode="wb", compresslevel=1), 1 << 20) as file:
        file.write(text.removesuffix(_END))
        for number, item in enumerate(items):
            file.writelines((b",\n" if number else b"\n", to_json(item)))
        file.write(b"\n" + _END)
    return stored.getvalue()
