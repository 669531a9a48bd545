"""What the orders cost in the batches that the WMS makes of them today."""

import numpy as np

from solver.core.arrays import NONE, Ragged, from_labels, row_count, to_labels
from solver.floors.tours import stops_of
from solver.instance.instance import Instance
from solver.model.plan import Current
from solver.search.context import SolveContext
from solver.search.final_routes import Refined, on_shortest_routes
from solver.search.traffic.first_come import waiting_s


def current_cost(context: SolveContext) -> Current | None:
    """Their routes are found as the plan's are, with the same share of the time, so that the saving is fair."""
    instance = context.instance
    if all(order.current_batch is None for order in instance.problem.orders):
        return None
    batches, polishing = _current_batches(instance), context.budget.share(context.parameters.stages.polish_share)
    solution = on_shortest_routes(context, Refined(batches, None), polishing)
    time_s = context.total_time_s(solution) + waiting_s(context, solution)
    return Current(row_count(batches), round(solution.distance_m(instance.floor), 3), round(time_s, 3))


def _current_batches(instance: Instance) -> Ragged:
    """Capacity is ignored. An order whose `current_batch` is missing or cannot be driven is a trip of its own."""
    trips = [(order.id,) if order.current_batch is None else order.current_batch for order in instance.orders]
    numbers = {trip: number for number, trip in enumerate(dict.fromkeys(trips))}
    batches = from_labels(np.array([numbers[trip] for trip in trips], np.int64))
    if not instance.has_forks:
        return batches
    labels, groups = to_labels(batches), instance.floor.trip_groups(stops_of(instance.stops, batches))
    return from_labels(np.where(groups[labels] == NONE, len(numbers) + instance.times.whole, labels))
