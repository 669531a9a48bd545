"""Windows, plans and replans' bases as they are stored: gzipped JSON."""

import gzip
import json
from collections.abc import Iterable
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


def _pack(head: dict[str, Any], name: str, items: Iterable[bytes]) -> bytes:
    """Write the long list an item at a time, which lets other threads run meanwhile."""
    return gzip.compress(b'%s,"%s":[%s]}' % (to_json(head)[:-1], name.encode(), b",".join(items)), compresslevel=1)
