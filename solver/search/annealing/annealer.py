"""Set up chains for parts of a window, and run them within a budget."""

import numpy as np

from solver.core.arrays import NONE, Ints, Keys, Ragged, cut, from_labels, row_count, row_of_items
from solver.core.budget import Budget
from solver.core.simd import LANES, lane_array
from solver.floors.racks.route_signatures import SIGNATURE_WORDS
from solver.instance.batch_costs import CostedBatches, Setting
from solver.search.annealing.chain import FORBIDDEN, MOVE, STATUS, Batches, Chain, Orders, Pool, Queue, Signatures
from solver.search.annealing.metropolis import MOST_PARKED, anneal
from solver.search.annealing.moves import start_chain
from solver.search.annealing.swap_candidates import ORDER_BITS, SCALARS, SIZE, SIZE_UNITS
from solver.search.annealing.timeline import new_timeline

NO_PLAN = 1 << 62
CACHE_ENTRIES = 1 << 17
POOL_BATCHES = 1 << 16
POOL_ORDERS = 1 << 19


class Annealer:
    """One thread's meter and route cache, which outlive its chains."""

    def __init__(self, setting: Setting) -> None:
        self.setting = setting
        self._cache = np.zeros(CACHE_ENTRIES, np.uint64)

    def new_chain(
        self, start: CostedBatches, stream: Keys, *, reach: int = 0, pooling: bool = False, spare: int = 1
    ) -> Chain:
        """`spare` empty batches let the plan grow. `start` may break the limits."""
        setting, instance = self.setting, self.setting.instance
        by_nearness = np.argsort(setting.rank[start.batches.items])
        numbers, batch_of = start.batches.items[by_nearness], row_of_items(start.batches)[by_nearness]
        count, slots = len(numbers), row_count(start.batches) + spare
        status = np.zeros(1, STATUS)
        status["overflow_price"], status["feasible_share"], status["focus_count"] = FORBIDDEN, 1, count
        first, following = np.full(slots, NONE), np.full(count, NONE)
        chain = Chain(
            status=status,
            # A last key and load of zero let NONE stand for "no order" with no test.
            orders=Orders(
                numbers,
                np.append(setting.keys[numbers], np.uint64(0)),
                np.vstack((instance.loads[numbers], np.zeros(3, np.int64))),
                instance.groups[numbers],
                batch_of,
                following,
                np.full(count, NONE),
            ),
            batches=Batches(
                first,
                np.zeros(slots, np.uint64),
                np.zeros((slots, 3), np.int64),
                np.zeros(slots, np.int64),
                np.zeros(slots),
            ),
            capacity=instance.capacity,
            per_capacity=1 / instance.capacity,
            trip_charge=setting.trip_charge,
            best_batch=batch_of.copy(),
            stream=stream,
            meter=setting.router.new_meter(),
            queue=Queue(self._cache, np.zeros(LANES, np.uint64), np.zeros(MOST_PARKED + 1, MOVE)),
            pool=_new_pool(POOL_BATCHES if pooling else 0),
            signatures=self._signatures(numbers, reach if count < 1 << ORDER_BITS else 0),
            grouped=bool(instance.groups.any()),
            timed=False,
            timeline=new_timeline(first, following, 0),
        )
        start_chain(chain, start.costs)
        status["best_total"] = NO_PLAN if status["overfull"] else start.total
        return chain

    def _signatures(self, numbers: Ints, reach: int) -> Signatures:
        instance = self.setting.instance
        groups = -(-len(numbers) // LANES) if reach else 0
        own, scalars = lane_array(groups * SIGNATURE_WORDS), lane_array(groups * SCALARS)
        if reach:
            padded = np.resize(numbers, groups * LANES)
            signatures = self.setting.router.signatures[padded].reshape(groups, LANES, SIGNATURE_WORDS)
            own[:] = signatures.transpose(0, 2, 1).ravel()
            shares = instance.loads[padded] / instance.capacity
            size = (shares[:, shares.sum(axis=0).argmax()] * SIZE_UNITS).astype(np.int32)
            size[len(numbers) :] = 2 * SIZE_UNITS  # the padding fits nowhere
            scalars.reshape(groups, SCALARS, LANES)[:, SIZE] = size.reshape(groups, LANES)
        return Signatures(own, lane_array(groups * SIGNATURE_WORDS), scalars, min(reach, groups))


def _new_pool(batches: int) -> Pool:
    return Pool(
        seen=np.zeros(max(1, 2 * batches), np.uint64),
        cost=np.empty(batches, np.int64),
        start=np.zeros(batches + 1, np.int64),
        orders=np.empty(POOL_ORDERS if batches else 0, np.int64),
    )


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


def present(chain: Chain) -> CostedBatches:
    return CostedBatches(_batches_of(chain, chain.orders.batch), chain.batches.cost[chain.batches.first != NONE])


def best_seen(chain: Chain) -> Ragged | None:
    """Return None where the chain has never kept every limit."""
    return None if chain.status["best_total"] == NO_PLAN else _batches_of(chain, chain.best_batch)


def visited(chain: Chain) -> CostedBatches:
    pool, count = chain.pool, int(chain.status["pooled"][0])
    return CostedBatches(cut(Ragged(pool.start, pool.orders), 0, count), pool.cost[:count])
