"""A stored plan's batches, at hand one by one. A plan never changes, so the last few that were asked for are kept."""

import json
import zlib
from functools import cached_property, lru_cache
from typing import NamedTuple

import msgspec

from app.errors import NotFoundError
from app.floors.floor import Floor, floor_of
from app.jobs.documents import batch_lines, window_head
from app.jobs.store import JobStore
from app.plans import Batch
from app.schemas.window import Window

PLANS_KEPT = 4


class _Entry(NamedTuple):
    agv: int
    order_ids: tuple[str, ...]
    packed: bytes


class PlanIndex:
    def __init__(self, store: JobStore, job_id: str) -> None:
        self._store, self._job_id, self._entries = store, job_id, dict[int, _Entry]()
        for line in batch_lines(store.document(job_id, "plan")):
            # The long fields follow these three. Inside a text, a quote would be escaped.
            head = json.loads(line[: line.index(b',"volume":')] + b"}")
            self._entries[head["id"]] = _Entry(head["agv"], tuple(head["order_ids"]), zlib.compress(line, 1))

    @cached_property
    def window(self) -> Window:
        """The window without its orders."""
        return window_head(self._store.document(self._job_id, "window"))

    @cached_property
    def floor(self) -> Floor:
        return floor_of(self.window)

    def ids(self, agv: int | None, order_id: str | None) -> list[int]:
        return [
            batch_id
            for batch_id, entry in self._entries.items()
            if agv in (None, entry.agv) and (order_id is None or order_id in entry.order_ids)
        ]

    def text(self, batch_id: int) -> bytes:
        if batch_id not in self._entries:
            raise NotFoundError("The plan has no batch with this id. In a replan, `changes` lists the removed ones.")
        return zlib.decompress(self._entries[batch_id].packed)

    def batch(self, batch_id: int) -> Batch:
        return msgspec.json.decode(self.text(batch_id), type=Batch)


class PlanIndexes:
    def __init__(self, store: JobStore) -> None:
        self._store, self._kept = store, lru_cache(PLANS_KEPT)(lambda job_id: PlanIndex(store, job_id))

    def of(self, job_id: str) -> PlanIndex:
        self._store.get(job_id)  # It may have been deleted since.
        return self._kept(job_id)
