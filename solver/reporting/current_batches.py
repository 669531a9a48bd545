"""What the orders cost in the batches that the WMS makes of them today."""

import numpy as np

from solver.core.arrays import from_labels, row_count
from solver.core.budget import Budget
from solver.floors.racks.geometry import tour_lengths
from solver.floors.racks.router import stops_of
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
    tours = context.router.tours(stops_of(instance.stops, batches), Budget())
    distance_m, fleet = float(tour_lengths(instance.grid, tours).sum()), instance.problem.fleet
    time_s = (
        distance_m / fleet.speed_m_s + float(instance.pick_duration.sum()) + fleet.depot_time_s * row_count(batches)
    )
    return Current(row_count(batches), round(distance_m, 3), round(time_s, 3))
