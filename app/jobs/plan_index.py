"""Serve a stored plan's batches one by one. A plan never changes, so the last few that were asked for are kept."""

import zlib
from functools import cached_property, lru_cache

import msgspec

from app.errors import NotFoundError
from app.floors.floor import Floor, floor_of
from app.jobs.documents import item_texts, window_head
from app.jobs.store import JobStore
from app.plans import Batch
from app.schemas.window import Window

PLANS_KEPT = 4


class _Heading(msgspec.Struct):
    """A batch is looked up by these fields. The decoder skips the others."""

    id: int
    agv: int
    order_ids: list[str]


class PlanIndex:
    def __init__(self, store: JobStore, job_id: str) -> None:
        self._store, self._job_id = store, job_id
        self._headings, self._packed = list[_Heading](), dict[int, bytes]()
        for text in item_texts(store.document(job_id, "plan")):
            self._headings.append(heading := msgspec.json.decode(text, type=_Heading))
            self._packed[heading.id] = zlib.compress(text, 1)

    @cached_property
    def window(self) -> Window:
        """The window without its orders."""
        return window_head(self._store.document(self._job_id, "window"))

    @cached_property
    def floor(self) -> Floor:
        return floor_of(self.window)

    def ids(self, agv: int | None, order_id: str | None) -> list[int]:
        return [b.id for b in self._headings if agv in (None, b.agv) and (order_id is None or order_id in b.order_ids)]

    def text(self, batch_id: int) -> bytes:
        if batch_id not in self._packed:
            raise NotFoundError("The plan has no batch with this id. In a replan, `changes` lists the removed ones.")
        return zlib.decompress(self._packed[batch_id])

    def batch(self, batch_id: int) -> Batch:
        return msgspec.json.decode(self.text(batch_id), type=Batch)


class PlanIndexes:
    def __init__(self, store: JobStore) -> None:
        self._store, self._kept = store, lru_cache(PLANS_KEPT)(lambda job_id: PlanIndex(store, job_id))

    def of(self, job_id: str) -> PlanIndex:
        self._store.get(job_id)  # It may have been deleted since.
        return self._kept(job_id)
