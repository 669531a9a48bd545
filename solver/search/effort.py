"""What one search may spend: time, iterations, or both."""

import math
from collections.abc import Iterator
from dataclasses import replace

from solver.core.budget import Budget
from solver.model.options import Options

STEPS_PER_ITERATION = 4


class Effort:
    def __init__(self, options: Options, budget: Budget) -> None:
        self.budget = replace(budget, stop=lambda: self._abandoned or budget.stop())
        self._steps = None if options.max_iterations is None else options.max_iterations * STEPS_PER_ITERATION
        self._steps_taken, self._abandoned = 0, False
        # With iterations alone, nothing may depend on the clock or the cores.
        self.is_reproducible = self._steps is not None and options.time_limit_s is None
        self._may_end_early = self._steps is None and options.time_limit_s is None

    @property
    def spent(self) -> float:
        return self.spent_of(self.budget)

    def spent_of(self, budget: Budget) -> float:
        """Return the share that is gone of that budget or of the iterations, whichever is larger."""
        counted = 0.0 if self._steps is None else self._steps_taken / self._steps if self._steps else 1.0
        return 1.0 if budget.expired else max(counted, budget.spent)

    def gives_up(self, stalled_rounds: int, patience: int) -> bool:
        """A search that the caller has set no limit for ends once it stops improving."""
        return self._may_end_early and stalled_rounds >= patience

    def coolings(self, first_s: float) -> Iterator[Budget]:
        """Yield ever longer budgets. An iteration limit paces one cooling by itself."""
        return self.budget.stages(first_s if self._steps is None else math.inf)

    def take_steps(self, wanted: int, most_share: float) -> int:
        """Grant steps: no more than that share of the iteration limit, and no more than is left of it."""
        if self._steps is not None:
            wanted = min(wanted, max(1, int(most_share * self._steps)), self._steps - self._steps_taken)
        self._steps_taken += wanted
        return wanted

    def abandon(self) -> None:
        self._abandoned = True
