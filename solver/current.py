"""What the orders cost in the batches that the WMS makes of them today."""

import numpy as np

from solver.arrays import from_labels, row_count
from solver.budget import Budget
from solver.plan import Current
from solver.routing.grid import tour_lengths
from solver.routing.router import stops_of
from solver.run import Run


def current_cost(run: Run) -> Current | None:
    """Capacity is ignored, and an order with no `current_batch` is a trip of its own."""
    work = run.work
    if all(order.current_batch is None for order in work.problem.orders):
        return None
    trips = [(order.id,) if order.current_batch is None else order.current_batch for order in work.orders]
    numbers = {trip: number for number, trip in enumerate(dict.fromkeys(trips))}
    batches = from_labels(np.array([numbers[trip] for trip in trips], np.int64))
    tours = run.router.tours(stops_of(work.stops, batches), Budget())
    distance_m, fleet = float(tour_lengths(work.grid, tours).sum()), work.problem.fleet
    time_s = distance_m / fleet.speed_m_s + float(work.pick_duration.sum()) + fleet.depot_time_s * row_count(batches)
    return Current(row_count(batches), round(distance_m, 3), round(time_s, 3))
