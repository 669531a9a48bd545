"""Give a new solve's batches their ids, and say how they differ from the parent's."""

from collections import Counter, defaultdict, deque
from collections.abc import Iterator, Sequence

from msgspec.structs import replace

import solver
from app.planning.clock import Clock
from app.plans import Batch, Change, Stay, Wait
from app.replanning.basis import Basis
from app.replanning.retiming import DRIFT_S, starting_at
from app.replanning.traffic import first_start


def carry_on(batches: list[Batch], basis: Basis, fleet: solver.Fleet, clock: Clock) -> list[Batch]:
    """Give each batch the id of a waiting one with the same picks, or else a new id. `fleet` has the free times."""
    twins, next_id, free_s, result = _Twins(basis.waiting), basis.next_batch_id, list(fleet.available_s), []
    for new in batches:
        if old := twins.take(new):
            batch = _like_before(new, old, clock)
        else:
            batch, next_id = replace(new, id=next_id), next_id + 1
        if batch.start_s < free_s[batch.agv - 1]:  # by the rounding of a batch that keeps its old times
            batch = starting_at(batch, first_start(batch, free_s[batch.agv - 1], fleet.breaks), clock)
        free_s[batch.agv - 1] = batch.end_s
        result.append(batch)
    return result


def changes_between(before: Sequence[Batch], after: Sequence[Batch]) -> Iterator[Change]:
    """Yield a change for each batch that is new, has moved, or is gone."""
    left = {batch.id: batch for batch in before}
    for batch in after:
        if (old := left.pop(batch.id, None)) is None:
            yield Change("batch_added", "It is new.", batch_id=batch.id, agv=batch.agv)
        elif old != batch:
            route = "" if old.has_route_of(batch) else " It has another route now."
            detail = f"It was to start at {old.start_s:.15g} s, on AGV {old.agv}.{route}"
            yield Change("batch_moved", detail, batch_id=batch.id, agv=batch.agv)
    for batch_id in sorted(left):
        yield Change("batch_removed", "It must not be started.", batch_id=batch_id)


class _Twins:
    """This finds a waiting batch by its picks, on the same AGV if it can. A split order's parts may be alike."""

    def __init__(self, waiting: list[Batch]) -> None:
        self._left = defaultdict[frozenset[object], dict[int, deque[Batch]]](lambda: defaultdict(deque))
        for batch in waiting:
            self._left[_content(batch)][batch.agv].append(batch)

    def take(self, batch: Batch) -> Batch | None:
        if not (twins := self._left.get(_content(batch))):
            return None
        agv = batch.agv if batch.agv in twins else next(iter(twins))
        old = twins[agv].popleft()
        if not twins[agv]:
            del twins[agv]
        return old


def _like_before(new: Batch, old: Batch, clock: Clock) -> Batch:
    """Return the batch with its old route unless the new one is quicker, and its old times if they barely differ."""
    if new.stays:  # Another route, or other times, would be in some AGV's way.
        is_same = (old.agv, _holds(old)) == (new.agv, _holds(new)) and old.has_route_of(new)
        is_same = is_same and all(abs(a - b) < DRIFT_S for a, b in zip(_moments(old), _moments(new), strict=True))
        return old if is_same and not old.reported else replace(new, id=old.id)
    unloads_later_s = old.done_s - old.start_s - (new.done_s - new.start_s)
    if old.reported or max(old.duration_s - new.duration_s, unloads_later_s) >= DRIFT_S:
        return replace(new, id=old.id)
    if old.agv == new.agv and abs(old.start_s - new.start_s) < DRIFT_S:
        return old
    return replace(starting_at(old, new.start_s, clock), agv=new.agv)


def _content(batch: Batch) -> frozenset[object]:
    return frozenset(Counter((pick.order_id, pick.quantity, pick.source) for pick in batch.picks).items())


def _holds(batch: Batch) -> object:
    """Return where the batch waits, and which zones it holds."""
    return [wait.path_index for wait in batch.waits], [(stay.path_index, stay.zone) for stay in batch.stays]


def _moments(batch: Batch) -> list[float]:
    spans: list[Wait | Stay] = [*batch.waits, *batch.stays]
    return [*batch.times(), *(seconds for span in spans for seconds in (span.start_s, span.end_s))]
