"""The search where batches and schedule depend on each other, or a previous plan is to be kept.

Each thread anneals the whole plan. Lateness and makespan have a price while it does, but plans are only ever
compared by their rank: lateness, then the objective.
"""

from collections.abc import Iterator
from functools import partial
from itertools import chain as chained
from itertools import count as counted
from typing import NamedTuple

import numpy as np

from solver.core.arrays import Floats, Ints, Keys, Ragged, row_count, take, to_labels
from solver.core.budget import Budget
from solver.instance.batch_costs import CostedBatches
from solver.instance.previous_plan import kept_rows
from solver.scheduling.dispatch import Dispatch
from solver.search.annealing import timeline
from solver.search.annealing.annealer import Annealer, best_seen, cool
from solver.search.annealing.chain import Chain
from solver.search.annealing.metropolis import MOVES_PER_STEP
from solver.search.threads import SearchThreads

MOVES_PER_PAIR, FEWEST_MOVES = 500, 200_000
SEGMENTS = 8
STALL_ROUNDS = 4
# Up to this many orders, partners are drawn blindly, and a batch may overflow at a price.
MOST_ORDERS_SMALL = 350
FEASIBLE_SHARE = 0.4
SCAN_REACH = 4
# What changing a batch of the previous plan must gain, as a share of the plan's length for an order.
FEE = 0.03


class Recipe(NamedTuple):
    hot: float  # temperatures, as shares of the plan's length for an order
    cold: float
    final_price: float  # of lateness, at most
    makespan_price: float
    softness: float
    effort: float = 1.0  # the share of a round's moves and time
    restart_price: float = 0.0


AFRESH = (Recipe(0.12, 0.015, 1e6, 2, 1 / 30), Recipe(0.12, 0.015, 1e4, 12, 1 / 12))
# Full batches leave a late order no room to move. This is hot enough to open new ones, with lateness dear throughout.
LOOSEN = (Recipe(2, 0.02, 1e9, 2, 1 / 30), Recipe(0.7, 0.02, 1e8, 12, 1 / 12))
GENTLY = (Recipe(0.03, 0.006, 1e5, 3, 1 / 100), Recipe(0.015, 0.004, 1e4, 12, 1 / 30))
# A few late orders stay stuck, since every way out makes them later first. A rescue works on just the orders that
# are due around then, and lets the price of lateness fall and rise again and again.
RESCUE = (Recipe(0.12, 0.12, 10, 2, 1 / 30, 0.25, 0.1), Recipe(0.06, 0.06, 10, 2, 1 / 30, 0.25, 0.03))
HOT_RESCUE = (Recipe(3, 0.3, 30, 2, 1 / 30, 0.15, 0.1), Recipe(0.6, 0.3, 30, 2, 1 / 30, 0.15, 0.3))
MOST_LATE_FOR_RESCUE = 12
RESCUE_BEFORE, RESCUE_AFTER = 20, 12
RESCUE_REACH = 100  # A rescue makes no more moves than one in a window of this many orders.
POLISH = (Recipe(0.012, 0.004, 1e5, 30, 1 / 1000, 0.12), Recipe(0.004, 0.002, 1e5, 100, 1 / 300, 0.12))


class Ranked(NamedTuple):
    rank: tuple[float, float, float]  # lateness; the makespan or 0; the cost, with its fees
    plan: CostedBatches  # in the order in which the batches go out

    @property
    def is_late(self) -> bool:
        return self.rank[0] > 0


class TimedSearch:
    def __init__(self, threads: SearchThreads) -> None:
        self._threads, self._context, self._instance = threads, threads.context, threads.context.instance
        self._seconds_per_unit = 1 / (self._context.router.scale * self._instance.problem.fleet.speed_m_s)
        self._unit = threads.units_per_order
        self._small = len(self._instance.orders) <= MOST_ORDERS_SMALL
        self.best = self.ranked(threads.best)

    def ranked(self, plan: CostedBatches, *, in_sequence: bool = False) -> Ranked:
        dispatch = self._dispatch(plan)
        sequence = np.arange(len(plan.costs)) if in_sequence else dispatch.good_list()
        score, kept = dispatch.run(sequence), int((kept_rows(self._context.previous, plan.batches) >= 0).sum())
        makespan = round(score.makespan, 4) * self._context.for_makespan
        return Ranked((round(score.lateness, 4), makespan, plan.total - FEE * self._unit * kept), plan.only(sequence))

    def offer(self, found: Ranked) -> bool:
        better = found.rank < self.best.rank
        self.best = found if better else self.best
        self._threads.best = self.best.plan
        return better

    def search(self, *, gently: bool) -> None:
        """A gentle search stays near its start, unless the window is small enough to try both ways."""
        threads, stalled = self._threads, 0
        orders = len(self._instance.orders)
        if threads.spent >= 1 or (due := self._reachable_due_times()) is None:
            return
        stages, stage = threads.stages(), threads.budget
        for recipes in self._rounds(gently, due):
            if threads.spent >= 1 or (threads.may_end_early and stalled == STALL_ROUNDS):
                break
            size, effort = threads.size, recipes[0].effort
            reach = min(orders, RESCUE_REACH) if recipes[0].restart_price else orders
            wanted = int(effort * size * max(FEWEST_MOVES, reach**2 * MOVES_PER_PAIR)) // MOVES_PER_STEP
            share = 0.3 if recipes[0].restart_price else 1 if effort < 1 else 1 - POLISH[0].effort
            stage = stage if effort < 1 or self._small else next(stages, threads.budget)
            steps, before = -(-threads.take_steps(wanted, share) // size), self.best.rank
            self._round([recipes[n % len(recipes)] for n in range(size)], due, steps, stage.share(share))
            stalled = 0 if self.best.rank < before else stalled + (not recipes[0].restart_price)

    def _rounds(self, gently: bool, due: Floats) -> Iterator[tuple[Recipe, ...]]:
        """Each round is chosen when its turn comes, by the best plan at that time."""

        def few_are_late() -> bool:
            return 0 < len(self._late_orders(due)) <= MOST_LATE_FOR_RESCUE

        def rescues() -> Iterator[tuple[Recipe, ...]]:
            return (recipes for recipes in (RESCUE, HOT_RESCUE) if few_are_late())

        if gently:
            yield from chained(rescues(), [GENTLY], rescues(), [POLISH])
        for number in counted():
            loosens = self._small and number % 3 < 2 and few_are_late()
            main = LOOSEN if loosens else GENTLY if gently and not self._small else AFRESH
            turn = -1 if number % 2 else 1  # A lone thread takes the first recipe.
            yield from chained([main[::turn]], rescues(), [POLISH[::turn]])

    def _round(self, recipes: list[Recipe], due: Floats, steps: int, budget: Budget) -> None:
        threads, size = self._threads, len(recipes)
        starts = [partial(self._new_chain, recipe, due, threads.new_stream()) for recipe in recipes]
        chains = threads.run_tasks(starts, size)
        for segment in range(SEGMENTS):
            part = budget.share(1 / (SEGMENTS - segment))
            count = steps * (segment + 1) // SEGMENTS - steps * segment // SEGMENTS
            tasks = [
                partial(self._cool, c, recipe, segment, count, part) for c, recipe in zip(chains, recipes, strict=True)
            ]
            for found in filter(None, threads.run_tasks(tasks, size)):
                self.offer(found)
            if budget.expired:
                return

    def _cool(
        self, chain: Chain, recipe: Recipe, segment: int, steps: int, budget: Budget, _: Annealer
    ) -> Ranked | None:
        hot, cold = self._temperatures(recipe)
        first, last = (hot * (cold / hot) ** (n / SEGMENTS) for n in (segment, segment + 1))
        cool(chain, first, last, steps, budget)
        batches = best_seen(chain)
        assert batches is not None, "a chain starts within the limits"
        starts = chain.timeline.batches["best_start"][np.unique(chain.best_batch)]
        costed = self._threads.setting.costed(take(batches, np.argsort(starts, kind="stable")), Budget())
        return costed and self.ranked(costed, in_sequence=True)

    def _temperatures(self, recipe: Recipe) -> tuple[float, float]:
        # With a price on the makespan, a metre weighs more.
        scale = self._unit * (1 + recipe.makespan_price / 2 if self._context.for_makespan and recipe.effort == 1 else 1)
        return recipe.hot * scale, recipe.cold * scale

    def _dispatch(self, plan: CostedBatches) -> Dispatch:
        times, batches = self._instance.times, plan.batches
        durations = plan.costs * self._seconds_per_unit + np.add.reduceat(
            times.pick_s[batches.items], batches.start[:-1]
        )
        return Dispatch(times, batches, durations, self._context.for_makespan)

    def _late_orders(self, due: Floats) -> Ints:
        plan = self.best.plan
        dispatch = self._dispatch(plan)
        dispatch.run(np.arange(len(plan.costs)))
        return np.flatnonzero(dispatch.ends[to_labels(plan.batches)] > due + 1e-3)

    def _focus(self, chain: Chain, due: Floats, stream: Keys) -> None:
        """Aim the chain at the orders that are due around one of the late ones."""
        late, own_due = self._late_orders(due), self._instance.times.due[chain.orders.number]
        in_turn = np.sort(own_due[np.isfinite(own_due)])
        place = np.searchsorted(in_turn, self._instance.times.due[late[int(stream[0]) % len(late)]], "right")
        low, high = in_turn[np.clip([place - RESCUE_BEFORE, place + RESCUE_AFTER], 0, len(in_turn) - 1)]
        near = np.flatnonzero((own_due >= low) & (own_due <= high))
        chain.status["focus_first"], chain.status["focus_count"] = near[0], near[-1] + 1 - near[0]

    def _reachable_due_times(self) -> Floats | None:
        """Lateness that no plan can avoid would only blunt the bounds, so it is taken out."""
        times = self._instance.times
        if not np.isfinite(times.due).any():
            return times.due
        urgent = np.flatnonzero(np.isfinite(times.due))
        alone = self._threads.setting.costed(Ragged(np.arange(len(urgent) + 1), urgent), self._threads.budget)
        if alone is None:
            return None
        earliest = np.maximum(times.release, times.available.min()) + times.pick_s
        earliest[urgent] += alone.costs * self._seconds_per_unit
        return np.maximum(times.due, earliest)

    def _new_chain(self, recipe: Recipe, due: Floats, stream: Keys, annealer: Annealer) -> Chain:
        plan, times = self.best.plan, self._instance.times
        dispatch, count = self._dispatch(plan), row_count(plan.batches)
        dispatch.run(np.arange(count))
        soonest = np.argsort(times.available, kind="stable")[: min(len(due), np.isfinite(times.available).sum())]
        agvs, agv_of = np.unique(np.concatenate((dispatch.board.agv, soonest)), return_inverse=True)
        spare = min(len(due) - count, len(agvs) + count // 16) + 1
        chain = annealer.new_chain(plan, stream, reach=0 if self._small else SCAN_REACH, spare=spare)
        if self._small:
            chain.status["feasible_share"], chain.status["overflow_price"] = FEASIBLE_SHARE, 20 * plan.costs.mean()

        if recipe.restart_price:
            self._focus(chain, due, stream)

        line = timeline.new_timeline(chain.batches.first, chain.orders.following, len(agvs))
        weights = times.weight / np.bincount(times.whole)[times.whole]  # Parts share their order's weight.
        for name, values in (("release", times.release), ("due", due), ("weight", weights), ("pick_s", times.pick_s)):
            line.orders[name] = values[chain.orders.number]
        line.agvs["available"] = times.available[agvs]
        line.batches["agv"] = np.concatenate((agv_of[:count], np.arange(spare) % len(agvs)))
        line.batches["home_key"][:count] = chain.batches.key[:count] * (
            kept_rows(self._context.previous, plan.batches) >= 0
        )
        self._set_terms(line, recipe)
        timeline.start_timeline(line, chain.batches.cost)
        timeline.note_if_best(line, plan.total)
        return chain._replace(timeline=line, timed=True)

    def _set_terms(self, line: timeline.Timeline, recipe: Recipe) -> None:
        hot, cold = self._temperatures(recipe)
        hardness = recipe.final_price * cold**timeline.HARDENING * cold / (recipe.cold * self._unit)
        terms = line.terms
        terms["seconds_per_unit"], terms["fee"] = self._seconds_per_unit, FEE * self._unit
        terms["hardness"], terms["lateness_price"] = hardness, hardness / hot**timeline.HARDENING
        terms["restart_price"], terms["busy_until"] = recipe.restart_price, self._instance.times.busy_until
        terms["makespan_price"], terms["softness"] = recipe.makespan_price * self._context.for_makespan, recipe.softness
