"""Set up chains for parts of a window, and run them within a budget."""

import numpy as np

from solver.core.arrays import NONE, Floats, Ints, Keys, Ragged, cut, from_labels, row_count, row_of_items
from solver.core.budget import Budget
from solver.core.simd import LANES, lane_array
from solver.evaluation.batch_costs import CostedBatches, costed, with_routes
from solver.floors.interface import SIGNATURE_WORDS, Members
from solver.instance.instance import Instance
from solver.instance.limits import LIMITS
from solver.search.annealing.chain import FORBIDDEN, PARKED_MOVE, STATUS, Batches, Chain, Orders, Pool, Signatures
from solver.search.annealing.hunches import Hunches
from solver.search.annealing.metropolis import MOST_PARKED, anneal
from solver.search.annealing.shared_charges import new_shared_charges
from solver.search.annealing.swap_candidates import ORDER_BITS, SCALARS, SIZE, SIZE_UNITS, batch_bits
from solver.search.annealing.timeline import no_timeline
from solver.search.annealing.totals import start_chain
from solver.search.parameters import HunchParameters, SearchParameters

NO_PLAN = 1 << 62


class Annealer:
    """One thread's maker of chains, with the route cache that outlives them."""

    def __init__(self, instance: Instance, rank: Ints, parameters: SearchParameters) -> None:
        """Orders whose `rank` is close are likely partners."""
        self.instance, self._rank, self.parameters = instance, rank, parameters
        self._cache = instance.router.new_cache(parameters.cache_entries)

    def new_chain(
        self, start: CostedBatches, stream: Keys, *, scanning: bool = False, pooling: bool = False, spare: int = 1
    ) -> Chain:
        """`spare` empty batches let the plan grow. `start` may break the limits.

        A chain that is `scanning` chooses its partners by their signatures. One that is `pooling` notes its batches,
        and drops moves by its hunches.
        """
        instance, parameters = self.instance, self.parameters
        by_nearness = np.argsort(self._rank[start.batches.items])
        numbers, batch_of = start.batches.items[by_nearness], row_of_items(start.batches)[by_nearness]
        count, slots = len(numbers), row_count(start.batches) + spare
        status = np.zeros(1, STATUS)
        status["overflow_price"], status["feasible_share"], status["focus_count"] = FORBIDDEN, 1, count
        status["spare_bits"] = np.inf
        status["may_close"] = row_count(start.batches) - instance.fewest_batches(numbers)
        first, following = np.full(slots, NONE), np.full(count, NONE)
        # A last key and load of zero let NONE stand for "no order" with no test.
        keys = np.append(instance.order_keys[numbers], np.uint64(0))
        members, batch_keys = Members(first, following, numbers, keys), np.zeros(slots, np.uint64)
        chain = Chain(
            status=status,
            orders=Orders(
                numbers,
                keys,
                np.vstack((instance.loads[numbers], np.zeros(LIMITS, np.int64))),
                instance.groups[numbers],
                batch_of,
                following,
                np.full(count, NONE),
            ),
            batches=Batches(
                first,
                batch_keys,
                np.zeros((slots, LIMITS), np.int64),
                np.zeros(slots, np.int64),
                np.zeros(slots),
            ),
            capacity=instance.capacity,
            per_capacity=1 / instance.capacity,
            trip_charge=instance.trip_charge,
            shared=new_shared_charges(instance, numbers),
            best_batch=batch_of.copy(),
            stream=stream,
            evaluator=instance.router.new_evaluator(members, self._cache, start.tours),
            parked=np.zeros(MOST_PARKED + 1, PARKED_MOVE),
            pool=_new_pool(parameters.pool_batches, parameters.pool_orders) if pooling else _new_pool(0, 0),
            signatures=self._signatures(numbers, parameters.scan_reach if scanning and count < 1 << ORDER_BITS else 0),
            hunches=_new_hunches(
                instance.loads[numbers[: count * pooling]] / instance.capacity, batch_of, slots, parameters.hunches
            ),
            grouped=bool(instance.groups.any()),
            timed=False,
            timeline=no_timeline(members, batch_keys, instance.times, instance.seconds_per_unit),
        )
        start_chain(chain, start.costs)
        status["best_total"] = NO_PLAN if status["overfull"] else start.total
        return chain

    def _signatures(self, numbers: Ints, reach: int) -> Signatures:
        instance = self.instance
        groups = -(-len(numbers) // LANES) if reach else 0
        own, scalars = lane_array(groups * SIGNATURE_WORDS), lane_array(groups * SCALARS)
        if reach:
            padded = np.resize(numbers, groups * LANES)
            signatures = instance.router.signatures[padded].reshape(groups, LANES, SIGNATURE_WORDS)
            own[:] = signatures.transpose(0, 2, 1).ravel()
            shares = instance.loads[padded] / instance.capacity
            size = (shares[:, shares.sum(axis=0).argmax()] * SIZE_UNITS).astype(np.int32)
            size[len(numbers) :] = 2 * SIZE_UNITS  # the padding fits nowhere
            scalars.reshape(groups, SCALARS, LANES)[:, SIZE] = size.reshape(groups, LANES)
        return Signatures(own, lane_array(groups * SIGNATURE_WORDS), scalars, min(reach, groups))


def _new_hunches(shares: Floats, batch_of: Ints, slots: int, parameters: HunchParameters) -> Hunches:
    """`shares` is by order and limit. With none, the chain has no hunches."""
    rows = len(shares) + 1 if 0 < len(shares) * slots <= parameters.most_pairs else 0
    # A little less, so that a batch that is exactly full does not seem to overflow.
    size = shares[:, shares.sum(axis=0).argmax()] * (1 - 1e-12)
    beyond = np.bincount(batch_of[: len(size)], size, slots).astype(np.float64) - 1
    weights = float(parameters.trust), float(parameters.fading), float(parameters.overlap)
    return Hunches(np.zeros((rows, slots)), np.zeros(rows), np.append(size, 0), beyond, *weights)


def _new_pool(batches: int, orders: int) -> Pool:
    return Pool(
        seen=np.zeros(max(1, 2 * batches), np.uint64),
        cost=np.empty(batches, np.int64),
        start=np.zeros(batches + 1, np.int64),
        orders=np.empty(orders, np.int64),
    )


def screen_swaps(chain: Chain, spare_bits: float) -> None:
    """Let a scanning chain drop the swaps that its signatures make hopeless, and route the others without bounds."""
    if chain.signatures.reach and not len(chain.shared.charge):  # Signatures know nothing of stop times and tolls.
        lengths = chain.batches.cost[chain.orders.batch] - chain.trip_charge
        chain.status["bits_per_unit"] = batch_bits(chain.signatures, len(lengths)).sum() / max(1, lengths.sum())
        chain.status["spare_bits"] = spare_bits


def cool(chain: Chain, hot: float, cold: float, steps: int, budget: Budget) -> None:
    """Anneal from one temperature to the other over the steps, or over the budget if that ends sooner."""
    chain.status["temperature"], chain.status["cooling"] = hot, (cold / hot) ** (1 / max(1, steps))
    for first, end in budget.slices(steps):
        if budget.spent > first / steps:
            chain.status["temperature"] = hot * (cold / hot) ** budget.spent
        anneal(chain, end - first)


def _batches_of(chain: Chain, labels: Ints) -> Ragged:
    local = from_labels(labels)
    return Ragged(local.start, chain.orders.number[local.items])


def present(instance: Instance, chain: Chain) -> CostedBatches:
    routes, costs = (
        instance.router.routes_in(chain.evaluator, best=False),
        chain.batches.cost[chain.batches.first != NONE],
    )
    return CostedBatches(_batches_of(chain, chain.orders.batch), costs, routes and routes.tours)


def best_seen(instance: Instance, chain: Chain) -> CostedBatches | None:
    """Return None where the chain has never kept every limit."""
    if chain.status["best_total"] == NO_PLAN:
        return None
    batches, routes = _batches_of(chain, chain.best_batch), instance.router.routes_in(chain.evaluator, best=True)
    return with_routes(instance, batches, routes) if routes else costed(instance, batches, Budget())


def visited(chain: Chain) -> CostedBatches:
    pool, count = chain.pool, int(chain.status["pooled"][0])
    return CostedBatches(cut(Ragged(pool.start, pool.orders), 0, count), pool.cost[:count])
