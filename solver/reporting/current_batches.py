"""What the orders cost in the batches that the WMS makes of them today."""

import numpy as np

from solver.core.arrays import from_labels, row_count
from solver.core.budget import Budget
from solver.floors.tours import stops_of
from solver.model.plan import Current
from solver.search.context import SolveContext


def current_cost(context: SolveContext) -> Current | None:
    """Capacity is ignored, and an order with no `current_batch` is a trip of its own."""
    instance = context.instance
    if all(order.current_batch is None for order in instance.problem.orders):
        return None
    trips = [(order.id,) if order.current_batch is None else order.current_batch for order in instance.orders]
    numbers = {trip: number for number, trip in enumerate(dict.fromkeys(trips))}
    batches = from_labels(np.array([numbers[trip] for trip in trips], np.int64))
    tours = instance.router.tours(stops_of(instance.stops, batches), Budget())
    distance_m, count = float(instance.floor.metres(tours).sum()), row_count(batches)
    return Current(count, round(distance_m, 3), round(instance.total_time_s(distance_m, count), 3))
