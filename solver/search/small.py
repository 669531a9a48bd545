"""The search for small windows: each thread anneals the whole window, again and again."""

from functools import partial

from solver.arrays import Keys
from solver.search.anneal import MOVES_PER_STEP
from solver.search.annealer import Annealer, Costed, batches_of, cool
from solver.search.team import Team

HOT, COLD = 0.05, 0.015
FEASIBLE_SHARE = 0.3
MOVES_PER_PAIR = 800
STALL_ROUNDS = 3


def search_small(team: Team) -> None:
    orders, stalled = len(team.run.work.orders), 0
    while team.spent < 1 and not (team.may_end_early and stalled == STALL_ROUNDS):
        size = team.size
        steps = -(-team.take_steps(size * orders**2 * MOVES_PER_PAIR // MOVES_PER_STEP, 1) // size)
        tasks = [partial(_anneal_once, team, steps, team.new_stream()) for _ in range(size)]
        gains = [team.offer(found) for found in team.run_tasks(tasks, size)]
        stalled = 0 if any(gains) else stalled + 1


def _anneal_once(team: Team, steps: int, stream: Keys, annealer: Annealer) -> Costed | None:
    chain = annealer.new_chain(team.best, stream, 0, pooling=False)
    unit = team.units_per_order
    chain.status["feasible_share"], chain.status["overflow_price"] = FEASIBLE_SHARE, 4 * team.best.costs.mean()
    cool(chain, unit * HOT, unit * COLD, steps, team.budget.share(1))
    return team.costed(batches_of(chain, chain.best_batch))
