"""Warehouses in the database. Each is one row, so a reader sees all of a change or none of it."""

import json
import uuid
from collections.abc import Callable
from functools import cache
from itertools import starmap
from threading import Lock
from typing import Any, TypeVar

import msgspec
from isal import igzip
from pydantic_core import to_json
from sqlalchemy import Engine, Row, delete, select, update

from app.db.engine import upsert
from app.db.tables import Now, warehouses
from app.errors import ConflictError, NotFoundError
from app.floors.places import Place, place_of
from app.schemas.floor import Layout, Roadmap
from app.schemas.warehouse import WarehouseHead, WarehousePage, WarehouseSummary
from app.warehouses.names import Names
from app.warehouses.warehouse import ItemFacts, Warehouse, by_sku

Entry = TypeVar("Entry")
MOST_CACHED = 16
MOST_TRIES = 10
_SUMMARY = [column for column in warehouses.c if column.name not in ("roadmap", "bins", "items", "stock")]


def no_such_warehouse() -> NotFoundError:
    return NotFoundError("There is no warehouse with this id. GET /warehouses lists them, and PUT makes one.")


class WarehouseStore:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        # By id: the revision and its warehouse. A window then costs one small query, however long the lists are.
        self._cache: dict[str, tuple[str, Warehouse]] = {}
        self._lock = Lock()

    def find(self, warehouse_id: str) -> Warehouse | None:
        return self._load(warehouse_id)[1]

    def change(
        self, warehouse_id: str, make: Callable[[Warehouse | None], Warehouse], *, dry_run: bool = False
    ) -> WarehouseSummary:
        """Store what `make` makes of the present warehouse. If another change comes between, ask it again."""
        for _ in range(MOST_TRIES):
            revision, present = self._load(warehouse_id)
            made = make(present)
            values = {
                "head": made.head.model_dump(exclude_unset=True, exclude={"roadmap"}),
                "revision": uuid.uuid4().hex,
                "updated_at": Now(),
            }
            if present is None or made.head.roadmap is not present.head.roadmap:
                values |= _roadmap_columns(made.head.roadmap)
            if present is None or made.bins is not present.bins:
                values |= {"bins": _pack(made.bins), "bin_count": len(made.bins.entries)}
            if present is None or made.items is not present.items:
                values |= {"items": _pack(made.items), "item_count": len(made.items.entries)}
            if made.stock is not (present and present.stock):
                values |= _stock_columns([entry for own in made.stock.entries.values() for entry in own])
            with self._engine.connect() as connection:
                writing = (
                    upsert(connection, warehouses).values(id=warehouse_id).on_conflict_do_nothing()
                    if present is None
                    else update(warehouses).where(warehouses.c.id == warehouse_id, warehouses.c.revision == revision)
                )
                row = connection.execute(writing.values(values).returning(*_SUMMARY)).first()
                if not dry_run:
                    connection.commit()
            if row is not None:
                if not dry_run:
                    self._remember(warehouse_id, row.revision, made)
                return _summary(row)
        raise ConflictError("Other requests keep changing this warehouse. Try again.")

    def document(self, warehouse_id: str) -> bytes:
        row = self._row(warehouse_id, warehouses)
        if row is None:
            raise no_such_warehouse()
        packed = {name: row._mapping[name] for name in ("roadmap", "bins", "items", "stock")}
        parts = (b',"%s":%s' % (name.encode(), igzip.decompress(body)) for name, body in packed.items() if body)
        return b"%s%s}" % (to_json({"id": row.id} | row.head)[:-1], b"".join(parts))

    def page(self, limit: int, cursor: str | None) -> WarehousePage:
        query = select(*_SUMMARY).order_by(warehouses.c.id).limit(limit + 1)
        with self._engine.connect() as connection:
            rows = connection.execute(query if cursor is None else query.where(warehouses.c.id > cursor)).all()
        next_cursor = rows[limit - 1].id if len(rows) > limit else None
        return WarehousePage(items=[_summary(row) for row in rows[:limit]], next_cursor=next_cursor)

    def delete(self, warehouse_id: str) -> None:
        with self._engine.begin() as connection:
            if not connection.execute(delete(warehouses).where(warehouses.c.id == warehouse_id)).rowcount:
                raise no_such_warehouse()
        with self._lock:
            self._cache.pop(warehouse_id, None)

    def _row(self, warehouse_id: str, what: Any) -> Row[Any] | None:
        with self._engine.connect() as connection:
            return connection.execute(select(what).where(warehouses.c.id == warehouse_id)).first()

    def _load(self, warehouse_id: str) -> tuple[str | None, Warehouse | None]:
        row, cached = self._row(warehouse_id, warehouses.c.revision), self._cache.get(warehouse_id)
        if row and cached and cached[0] == row.revision:
            return cached
        row = row and self._row(warehouse_id, warehouses)
        if row is None:
            return None, None
        bins, items = _unpack(row.bins, place_of), _unpack(row._mapping["items"], lambda facts: ItemFacts(**facts))
        roadmap = {"roadmap": json.loads(igzip.decompress(row.roadmap))} if row.roadmap else {}
        stock = by_sku(json.loads(igzip.decompress(row.stock)) if row.stock else ())
        loaded = Warehouse(WarehouseHead.model_validate(row.head | roadmap), bins, items, stock)
        self._remember(warehouse_id, row.revision, loaded)
        return row.revision, loaded

    def _remember(self, warehouse_id: str, revision: str, warehouse: Warehouse) -> None:
        with self._lock:
            self._cache[warehouse_id] = revision, warehouse
            if len(self._cache) > MOST_CACHED:
                del self._cache[next(iter(self._cache))]


def _summary(row: Row[Any]) -> WarehouseSummary:
    default_floor = {} if row.node_count else {"layout": Layout()}
    return WarehouseSummary.model_validate(row._asdict() | default_floor | row.head)


def _roadmap_columns(roadmap: Roadmap | None) -> dict[str, Any]:
    if roadmap is None:
        return {"roadmap": None, "node_count": 0}
    packed = igzip.compress(roadmap.model_dump_json(exclude_unset=True).encode(), compresslevel=1)
    return {"roadmap": packed, "node_count": len(roadmap.nodes)}


def _stock_columns(entries: list[dict[str, Any]]) -> dict[str, Any]:
    return {
        "stock": igzip.compress(to_json(entries), compresslevel=1) if entries else None,
        "stock_count": len(entries),
    }


def _pack(names: Names[Place] | Names[ItemFacts]) -> bytes:
    rows = names.entries.values()
    struct = _struct_for(next((row._fields for row in rows), ()))  # A list's entries are all of one kind.
    entries = dict(zip(names.entries, starmap(struct, rows), strict=True))
    return igzip.compress(msgspec.json.encode(entries), compresslevel=1)


@cache
def _struct_for(fields: tuple[str, ...]) -> Any:
    """It is written with the fields that are not None, and far quicker than a dict is."""
    return msgspec.defstruct("Entry", [(field, Any, None) for field in fields], omit_defaults=True)


def _unpack(stored: bytes, make: Callable[[dict[str, Any]], Entry]) -> Names[Entry]:
    return Names({name: make(entry) for name, entry in json.loads(igzip.decompress(stored)).items()})
