"""An exact MILP on HiGHS, in place of the paper's CPLEX model, whose equations our copy lacks.

It has a binary variable for every batch that fits, at the length of its shortest route, and a row for each order.
"""

from time import perf_counter
from typing import NamedTuple

import highspy
import numpy as np

from benchmarks.harness import lengths_m
from solver.core.arrays import Ragged, from_sizes, join, row_count
from solver.instance.instance import Instance

MOST_BATCHES = 200_000


class Answer(NamedTuple):
    distance_m: float
    proven: bool


def milp(instance: Instance, seconds: float) -> Answer | None:
    """Return None where the model is too large to build, or HiGHS finds no plan in time."""
    deadline, batches = perf_counter() + seconds, _every_batch(instance)
    if batches is None:
        return None
    count, orders = row_count(batches), len(instance.orders)
    model, nothing = highspy.Highs(), np.zeros(0, np.int32)
    model.silent()
    model.addRows(orders, np.ones(orders), np.full(orders, np.inf), 0, nothing, nothing, np.zeros(0))
    entries = len(batches.items), batches.start[:-1].astype(np.int32), batches.items.astype(np.int32)
    model.addCols(count, lengths_m(instance, batches), np.zeros(count), np.ones(count), *entries, np.ones(entries[0]))
    model.changeColsIntegrality(count, np.arange(count, dtype=np.int32), np.ones(count, np.uint8))
    # Presolve alone would take longer than the limit.
    options = {"threads": 1, "presolve": "off", "mip_rel_gap": 0.0, "time_limit": max(0.0, deadline - perf_counter())}
    for name, value in options.items():
        model.setOptionValue(name, value)  # type: ignore[arg-type]
    model.run()
    distance_m = model.getObjectiveValue()
    return (
        Answer(distance_m, model.getModelStatus() == highspy.HighsModelStatus.kOptimal)
        if 0 < distance_m < np.inf
        else None
    )


def _every_batch(instance: Instance) -> Ragged | None:
    orders = np.arange(len(instance.orders))
    level, parts, count = orders[:, None], [], 0
    while len(level):
        count += len(level)
        if count > MOST_BATCHES:
            return None
        parts.append(from_sizes(np.full(len(level), level.shape[1]), level.ravel()))
        room = instance.capacity - instance.loads[level].sum(axis=1)
        batch, order = np.nonzero((instance.loads <= room[:, None]).all(axis=2) & (orders > level[:, -1:]))
        level = np.column_stack((level[batch], order))
    return join(parts)
