"""How to plan: the algorithm and its budget."""

from dataclasses import dataclass
from typing import Literal, get_args

from solver.core import validation
from solver.core.errors import InvalidProblemError

Algorithm = Literal["cwdp-bsa-plus", "cwdp-bsa", "fcfs-s-shape", "cwdp-s-shape", "fcfs-bsa"]
Objective = Literal["total_time", "makespan"]
Oversize = Literal["unassign", "split"]
ALGORITHMS: tuple[Algorithm, ...] = get_args(Algorithm)


@dataclass(frozen=True, slots=True, kw_only=True)
class Options:
    """With neither limit, the solve gets a time that suits its size, and ends sooner if it stops improving.

    With `max_iterations` alone no clock steers the search, so the same seed gives the same plan.
    """

    algorithm: Algorithm = "cwdp-bsa-plus"
    time_limit_s: float | None = None
    max_iterations: int | None = None
    seed: int = 0
    objective: Objective = "total_time"
    oversize: Oversize = "unassign"

    def __post_init__(self) -> None:
        for name, kind in (("algorithm", Algorithm), ("objective", Objective), ("oversize", Oversize)):
            if (value := getattr(self, name)) not in get_args(kind):
                raise InvalidProblemError(f"{name} must be one of {', '.join(get_args(kind))}, not {value!r}")
        if self.objective == "makespan" and self.algorithm != "cwdp-bsa-plus":
            raise InvalidProblemError(f"the objective makespan needs cwdp-bsa-plus, not {self.algorithm}")
        validation.positive("time_limit_s", self.time_limit_s)
        validation.whole("max_iterations", self.max_iterations, 0)
        validation.whole("seed", self.seed, 0, 2**63 - 1)
