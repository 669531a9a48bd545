"""Give a new solve's batches their ids, and say how they differ from the parent's."""

from collections import Counter, defaultdict, deque
from collections.abc import Iterator, Sequence

import solver
from app.planning.clock import Clock
from app.replanning.basis import Basis, demand_key
from app.replanning.retiming import SAME_S, duration_s, first_start, starting_at, times_of, unloaded_s
from app.schemas.plan import Document


def carry_on(batches: list[Document], basis: Basis, fleet: solver.Fleet, clock: Clock) -> list[Document]:
    """A batch with the picks of a waiting one takes its id, and any other a new one. `fleet` has the free times."""
    twins, next_id, free_s, result = _Twins(basis.waiting), basis.next_batch_id, list(fleet.available_s), []
    for new in batches:
        if old := twins.take(new):
            batch = _like_before(new, old, clock)
        else:
            batch, next_id = new | {"id": next_id}, next_id + 1
        if batch["start_s"] < free_s[batch["agv"] - 1]:  # by the rounding of a batch that keeps its old times
            batch = starting_at(batch, first_start(batch, free_s[batch["agv"] - 1], fleet.breaks), clock)
        free_s[batch["agv"] - 1] = batch["end_s"]
        result.append(batch)
    return result


def changes_between(before: Sequence[Document], after: Sequence[Document]) -> Iterator[Document]:
    left = {batch["id"]: batch for batch in before}
    for batch in after:
        old, subject = left.pop(batch["id"], None), {"batch_id": batch["id"], "agv": batch["agv"]}
        if old is None:
            yield {"kind": "batch_added", **subject, "detail": "It is new."}
        elif old is not batch and old != batch:
            route = "" if _route(old) == _route(batch) else " It has another route now."
            detail = f"It was to start at {old['start_s']:.15g} s, on AGV {old['agv']}.{route}"
            yield {"kind": "batch_moved", **subject, "detail": detail}
    for batch_id in sorted(left):
        yield {"kind": "batch_removed", "batch_id": batch_id, "detail": "It must not be started."}


class _Twins:
    """The waiting batches, by content and AGV. The full parts of a split order are all alike."""

    def __init__(self, waiting: list[Document]) -> None:
        self._left = defaultdict[frozenset[object], dict[int, deque[Document]]](lambda: defaultdict(deque))
        for batch in waiting:
            self._left[_content(batch)][batch["agv"]].append(batch)

    def take(self, batch: Document) -> Document | None:
        if not (twins := self._left.get(_content(batch))):
            return None
        agv = batch["agv"] if batch["agv"] in twins else next(iter(twins))
        old = twins[agv].popleft()
        if not twins[agv]:
            del twins[agv]
        return old


def _like_before(new: Document, old: Document, clock: Clock) -> Document:
    """It keeps its route unless the new one is quicker, and its times unless they differ by more than rounding."""
    if "stays" in new:  # Another route, or other times, would be in some AGV's way.
        is_same = (old["agv"], _route(old), _holds(old)) == (new["agv"], _route(new), _holds(new))
        is_same = is_same and all(abs(a - b) < SAME_S for a, b in zip(_moments(old), _moments(new), strict=True))
        return old if is_same and "reported" not in old else new | {"id": old["id"]}
    unloads_later_s = unloaded_s(old) - old["start_s"] - (unloaded_s(new) - new["start_s"])
    if "reported" in old or max(duration_s(old) - duration_s(new), unloads_later_s) >= SAME_S:
        return new | {"id": old["id"]}
    if old["agv"] == new["agv"] and abs(old["start_s"] - new["start_s"]) < SAME_S:
        return old
    return starting_at(old, new["start_s"], clock) | {"agv": new["agv"]}


def _content(batch: Document) -> frozenset[object]:
    return frozenset(
        Counter((pick["order_id"], pick["quantity"], *demand_key(pick)) for pick in batch["picks"]).items()
    )


def _route(batch: Document) -> object:
    return batch["path"], [(pick["order_id"], pick["line"], pick["path_index"]) for pick in batch["picks"]]


def _holds(batch: Document) -> object:
    """Return where the batch waits, and which zones it holds."""
    return [[(entry["path_index"], entry.get("zone")) for entry in batch.get(name, ())] for name in ("waits", "stays")]


def _moments(batch: Document) -> list[float]:
    spans = (*batch.get("waits", ()), *batch.get("stays", ()))
    return [*times_of(batch), *(span[name] for span in spans for name in ("start_s", "end_s"))]
