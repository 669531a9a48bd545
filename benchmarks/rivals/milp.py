"""An exact MILP on HiGHS, in place of the paper's CPLEX model, whose equations our copy lacks.

It has a binary variable for every batch that fits, at the length of its shortest route, a row for each order, and
one for the fewest batches that the loads need. It starts from the batches of CWDP.
"""

from time import perf_counter
from typing import NamedTuple

import highspy
import numpy as np

from benchmarks.harness import lengths_m
from solver.batching.cwdp import cwdp_batches
from solver.core.arrays import join, row_count
from solver.core.budget import Budget
from solver.exact.proof.every_batch import every_batch
from solver.instance.instance import Instance

MOST_BATCHES = 500_000


class Answer(NamedTuple):
    distance_m: float
    proven: bool


def milp(instance: Instance, seconds: float) -> Answer | None:
    """Return None where there are more than `MOST_BATCHES`."""
    deadline, every = perf_counter() + seconds, every_batch(instance, MOST_BATCHES)
    if every is None:
        return None
    first = cwdp_batches(instance, Budget())
    (start, items), orders = (batches := join([first, every])), len(instance.orders)
    count, metres = row_count(batches), lengths_m(instance, batches)
    model, nothing = highspy.Highs(), np.zeros(0, np.int32)
    model.silent()
    lower = np.append(np.ones(orders), instance.fewest_batches())
    model.addRows(orders + 1, lower, np.full(orders + 1, np.inf), 0, nothing, nothing, np.zeros(0))
    rows, firsts = (
        np.insert(items, start[1:], orders).astype(np.int32),
        (start[:-1] + np.arange(count)).astype(np.int32),
    )
    model.addCols(count, metres, np.zeros(count), np.ones(count), len(rows), firsts, rows, np.ones(len(rows)))
    model.changeColsIntegrality(count, np.arange(count, dtype=np.int32), np.ones(count, np.uint8))
    # Presolve alone would take longer than the limit.
    options = {"threads": 1, "presolve": "off", "mip_rel_gap": 0.0, "time_limit": max(0.0, deadline - perf_counter())}
    for name, value in options.items():
        model.setOptionValue(name, value)  # type: ignore[arg-type]
    known = highspy.HighsSolution()
    known.col_value = (np.arange(count) < row_count(first)).astype(np.float64)
    model.setSolution(known)
    model.run()
    first_m, found_m = float(metres[: row_count(first)].sum()), model.getObjectiveValue()
    return Answer(
        found_m if 0 < found_m < first_m else first_m, model.getModelStatus() == highspy.HighsModelStatus.kOptimal
    )
