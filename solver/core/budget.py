"""The time that a solve, or a part of it, may take."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from time import perf_counter

SLICE_S = 0.005
STAGE_GROWTH = 6


def never() -> bool:
    return False


@dataclass(frozen=True, slots=True)
class Budget:
    """Ends at `deadline` on the `perf_counter` clock, or as soon as `stop` returns true."""

    deadline: float = math.inf
    stop: Callable[[], bool] = never
    started: float = field(default_factory=perf_counter)

    @property
    def expired(self) -> bool:
        return perf_counter() >= self.deadline or self.stop()

    @property
    def remaining_s(self) -> float:
        return max(0.0, self.deadline - perf_counter())

    @property
    def spent(self) -> float:
        """The share of the time that is gone: always 0 where there is no deadline."""
        now = perf_counter()
        return 1.0 if now >= self.deadline else (now - self.started) / (self.deadline - self.started)

    def share(self, fraction: float) -> "Budget":
        """Return a budget for `fraction` of what remains."""
        return Budget(perf_counter() + fraction * self.remaining_s, self.stop)

    def stages(self, first_s: float) -> Iterator["Budget"]:
        """Cut a long budget into ever longer ones, and end with most of it.

        A cooling gives its good plan only at its end. With short ones before it, a stop finds a good plan at any time.
        """
        while STAGE_GROWTH * first_s < self.remaining_s < math.inf:
            yield Budget(perf_counter() + first_s, self.stop)
            first_s *= STAGE_GROWTH
        yield self.share(1)

    def less(self, seconds: float) -> "Budget":
        return Budget(self.deadline - seconds, self.stop)

    def slices(self, count: int, smallest: int = 1) -> Iterator[tuple[int, int]]:
        """Cut `range(count)` into pieces that each take a few milliseconds, and end early on expiry.

        Kernels cannot read the clock, so this is how their work stays within the limit.
        """
        first, size = 0, smallest
        while first < count and not self.expired:
            end, began = min(count, first + size), perf_counter()
            yield first, end
            took = perf_counter() - began
            size = size * 2 if took < SLICE_S / 2 else max(smallest, size // 2) if took > 2 * SLICE_S else size
            first = end

    def with_grace(self, seconds: float) -> "Budget":
        """Return a budget that ends that long after it has first seen this one expired."""
        ends_at = math.inf

        def stop() -> bool:
            nonlocal ends_at
            if ends_at == math.inf and self.expired:
                ends_at = perf_counter() + seconds
            return perf_counter() > ends_at

        return Budget(stop=stop)
