"""What the stages of one solve share: the workload, the router, the budget, and the record of their gains."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from time import perf_counter

import numpy as np

from solver.arrays import Ragged, row_count
from solver.batching.fcfs import fcfs_batches
from solver.budget import Budget
from solver.options import Options
from solver.plan import Progress, Stage
from solver.routing.router import Router, stops_of
from solver.routing.s_shape import s_shape_tours
from solver.solution import Solution
from solver.workload import Workload


@dataclass
class Run:
    work: Workload
    options: Options
    budget: Budget
    cores: Callable[[], int]
    on_progress: Callable[[Progress], None]
    stages: list[Stage] = field(default_factory=list)
    _stage_began: float = field(default_factory=perf_counter)
    _shortest_m: float = np.inf

    @cached_property
    def router(self) -> Router:
        return Router(self.work.problem.layout, self.work.grid, self.work.stops)

    @cached_property
    def baseline(self) -> Solution:
        return self.on_s_shapes(fcfs_batches(np.arange(len(self.work.orders)), self.work.loads, self.work.capacity))

    def on_s_shapes(self, batches: Ragged) -> Solution:
        return Solution(batches, s_shape_tours(self.work.grid, stops_of(self.work.stops, batches)), "s-shape")

    def report(self, stage: str, distance_m: float, fraction: float = 0.0) -> None:
        self._shortest_m = min(self._shortest_m, distance_m)
        fraction, elapsed = min(1.0, max(fraction, self.budget.spent)), perf_counter() - self.budget.started
        self.on_progress(Progress(stage, fraction, round(self._shortest_m, 3), round(elapsed, 3)))

    def end_stage(self, name: str, distance_m: float) -> None:
        now = perf_counter()
        self.stages.append(Stage(name, round(distance_m, 3), round(now - self._stage_began, 4)))
        self._stage_began = now
        self.report(name, distance_m)

    def record(self, name: str, solution: Solution) -> Solution:
        self.end_stage(name, solution.distance_m(self.work.grid))
        return solution

    def cost_m(self, solution: Solution) -> float:
        """Return the part of the total time that a plan can change, as a distance."""
        return solution.distance_m(self.work.grid) + self.work.trip_charge_m * row_count(solution.batches)
