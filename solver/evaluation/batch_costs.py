"""Batches with their costs: what every part of the search works with."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solver.core.arrays import Floats, Ints, Ragged, join, take
from solver.core.budget import Budget
from solver.floors.interface import Routes
from solver.instance.instance import Instance


class CostedBatches(NamedTuple):
    """Batches, each with its route's length plus its charges, in the router's units."""

    batches: Ragged
    costs: Ints
    tours: Ragged | None = None  # where the router could not find them again

    @property
    def total(self) -> int:
        return int(self.costs.sum())

    def only(self, rows: Ints) -> "CostedBatches":
        return CostedBatches(take(self.batches, rows), self.costs[rows], self.tours and take(self.tours, rows))


def joined(parts: Sequence[CostedBatches]) -> CostedBatches:
    """The result has tours only if every part has."""
    tours = [part.tours for part in parts if part.tours]
    return CostedBatches(
        join(part.batches for part in parts),
        np.concatenate([part.costs for part in parts]),
        join(tours) if len(tours) == len(parts) else None,
    )


def with_routes(instance: Instance, batches: Ragged, routes: Routes) -> CostedBatches:
    return CostedBatches(batches, routes.lengths + instance.charges(batches), routes.tours)


def costed(instance: Instance, batches: Ragged, budget: Budget, goals: Ints | None = None) -> CostedBatches | None:
    """Return None if the budget ends first. `goals` are costs that the batches are known to have reached."""
    routes = instance.router.routes(batches, budget, None if goals is None else goals - instance.charges(batches))
    return routes and with_routes(instance, batches, routes)


def costed_on(instance: Instance, batches: Ragged, tours: Ragged) -> CostedBatches:
    lengths = np.rint(instance.floor.lengths(tours) * instance.router.scale).astype(np.int64)
    return with_routes(instance, batches, Routes(lengths, tours))


def costed_alone(instance: Instance, orders: Ints, budget: Budget) -> CostedBatches | None:
    """Return a batch for each of the orders."""
    return costed(instance, Ragged(np.arange(len(orders) + 1), orders), budget)


def cheapest_rows(instance: Instance, pool: CostedBatches) -> Ints:
    """Return the cheapest row of each set of orders, in their order."""
    keys = np.bitwise_xor.reduceat(instance.order_keys[pool.batches.items], pool.batches.start[:-1])
    by_key = np.lexsort((pool.costs, keys))
    return np.sort(by_key[np.append(True, keys[by_key][1:] != keys[by_key][:-1])])


def by_batch(combine: np.ufunc, values: Floats, batches: Ragged) -> Floats:
    """Combine the values of each batch's orders."""
    return combine.reduceat(values[batches.items], batches.start[:-1])


def durations_of(instance: Instance, plan: CostedBatches) -> Floats:
    """Return the seconds that each batch takes, if it never has to wait."""
    return plan.costs * instance.seconds_per_unit + by_batch(np.add, instance.times.pick_s, plan.batches)


def route_units(instance: Instance, plan: CostedBatches) -> int:
    """Return the length of the plan's routes, without its charges."""
    return plan.total - int(instance.charges(plan.batches).sum())


def metres_of(instance: Instance, plan: CostedBatches) -> float:
    if plan.tours is None:
        return route_units(instance, plan) / instance.router.scale
    return float(instance.floor.metres(plan.tours).sum())
