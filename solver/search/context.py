"""What the stages of one solve share: the instance, the options, the budget, and the record of their gains."""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property
from time import perf_counter
from typing import Any, Self

import numpy as np

from solver.batching.fcfs import fcfs_batches
from solver.core.arrays import Floats, Ints, Ragged, row_count
from solver.core.budget import Budget
from solver.evaluation.rank import Objective
from solver.floors.tours import stops_of
from solver.instance.instance import Instance
from solver.instance.order_times import has_due_times
from solver.instance.previous_plan import PreviousPlan, previous_of
from solver.instance.solution import Solution
from solver.model.options import Options
from solver.model.plan import Progress, Stage
from solver.scheduling.dispatch import Dispatch
from solver.search.parameters import SearchParameters


@dataclass
class SolveContext:
    instance: Instance
    options: Options
    budget: Budget
    cores: Callable[[], int]
    on_progress: Callable[[Progress], None]
    parameters: SearchParameters
    stages: list[Stage] = field(default_factory=list)
    lower_bound: float | None = None  # on any plan's routes and charges, in the router's units
    _stage_began: float = field(default_factory=perf_counter)
    _best_m: float = np.inf

    def aside(self, budget: Budget, **changes: Any) -> Self:
        """Return a context for a side trial, with those fields changed. It records no stages, and no distances."""

        def report(progress: Progress) -> None:
            self.report(progress.stage, np.inf)

        trial = copy(self)
        vars(trial).update(budget=budget, stages=[], on_progress=report, **changes)
        return trial

    @cached_property
    def baseline(self) -> Solution:
        return self.on_baseline_tours(fcfs_batches(self.instance, np.arange(len(self.instance.orders))))

    @cached_property
    def baseline_m(self) -> float:
        return self.baseline.distance_m(self.instance.floor)

    @cached_property
    def previous(self) -> PreviousPlan | None:
        """The previous plan, if any of its batches is left."""
        previous = previous_of(self.instance) if self.instance.problem.previous else None
        return previous if previous and row_count(previous.batches) else None

    @property
    def objective(self) -> Objective:
        """The objective on a floor where no AGV has to wait."""
        order_s = self.baseline_m / len(self.instance.orders) / self.instance.problem.fleet.speed_m_s
        return Objective(self.for_makespan, self.parameters.timed.change_fee * order_s if self.previous else 0.0)

    @property
    def is_small(self) -> bool:
        return len(self.instance.orders) <= self.parameters.most_orders_small

    @property
    def for_makespan(self) -> bool:
        return self.options.objective == "makespan"

    @property
    def is_timed(self) -> bool:
        """Whether a plan with a lower total time can be the worse one."""
        return self.for_makespan or has_due_times(self.instance.times) or self.previous is not None

    def on_baseline_tours(self, batches: Ragged) -> Solution:
        return Solution(batches, self.instance.floor.baseline_tours(stops_of(self.instance.stops, batches)), "s-shape")

    def free_schedule(self, solution: Solution, durations: Floats) -> tuple[Ints, Floats]:
        """Return each batch's AGV and start, as if no AGV were in another's way."""
        dispatch = Dispatch(self.instance.times, solution.batches, durations, self.objective)
        return dispatch.schedule(self.previous, solution.agv)

    def with_grace(self) -> Budget:
        """Return a budget for a step that must not be skipped just because the time is up."""
        return self.budget.with_grace(self.parameters.stages.grace_s)

    def report(self, stage: str, distance_m: float, fraction: float = 0.0) -> None:
        if distance_m < self._best_m or (self.is_timed and distance_m < np.inf):
            self._best_m = distance_m
        fraction, elapsed = min(1.0, max(fraction, self.budget.spent)), perf_counter() - self.budget.started
        self.on_progress(
            Progress(stage, fraction, round(self._best_m, 3), round(elapsed, 3), round(self.baseline_m, 3))
        )

    def end_stage(self, name: str, distance_m: float) -> None:
        now = perf_counter()
        self.stages.append(Stage(name, round(distance_m, 3), round(now - self._stage_began, 4)))
        self._stage_began = now
        self.report(name, distance_m)

    def record(self, name: str, solution: Solution) -> Solution:
        self.end_stage(name, solution.distance_m(self.instance.floor))
        return solution

    def total_time_s(self, solution: Solution) -> float:
        """Return the solution's total time if no AGV has to wait."""
        return self.instance.total_time_s(float(self.instance.floor.lengths(solution.tours).sum()), solution.batches)
