"""From a plan with the nearest bins to one whose bins, tours and batches suit each other."""

from concurrent.futures import ThreadPoolExecutor
from copy import deepcopy
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.core.arrays import NONE, Ints, take
from solver.core.budget import Budget
from solver.core.rng import new_stream
from solver.evaluation.rank import Rank
from solver.instance.instance import Instance
from solver.instance.previous_plan import kept_rows
from solver.instance.solution import Solution
from solver.search.annealing.timeline import best_rank, best_schedule, note_if_best, start_timeline, with_schedule
from solver.search.bins.chain import BinTables
from solver.search.bins.moves import BinChain, anneal
from solver.search.context import SolveContext
from solver.search.threads import REPRODUCIBLE_ANNEALERS

# In seconds of total time: so high that no move makes the plan later.
LATENESS_PRICE = 1e6


class _Best(NamedTuple):
    rank: Rank
    picks: NDArray[np.void]
    size: Ints
    batch_of: Ints
    in_turn: Ints  # the batches that have an order, numbered from 0, as they go out
    agv: Ints | None


def choose_bins(
    context: SolveContext, start: Solution, budget: Budget, zone_price: float = 0.0
) -> tuple[Instance, Solution]:
    """Return the instance with the chosen bins, and a plan for it that ranks no worse than the start.

    With a `zone_price`, each zone also costs that many metres times the square of the number of its picks.
    """
    assert context.instance.bins is not None
    tables = BinTables(context.instance, context.instance.bins)
    best = _Search(context, start, tables, zone_price).run(budget)
    instance, batches, tours = tables.plan_in(best.picks, best.size, best.batch_of)
    return instance, Solution(take(batches, best.in_turn), take(tours, best.in_turn), "heuristic", agv=best.agv)


class _Search:
    def __init__(self, context: SolveContext, start: Solution, tables: BinTables, zone_price: float) -> None:
        instance, options = context.instance, context.options
        self._context, self._parameters = context, context.parameters.bins
        self._random = np.random.default_rng(options.seed)
        spare = min(len(instance.orders), instance.problem.fleet.agvs) * context.is_timed
        zones = tables.zones if zone_price else np.full(len(tables.stops), NONE)
        self._start = tables.new_chain(start, spare, zones, zone_price)
        if context.is_timed:
            self._start = self._with_times(self._start, start)
        demands, parameters = len(self._start.tours.demands), self._parameters
        length = float(instance.floor.lengths(start.tours).sum())
        self._unit = length / max(len(instance.orders), demands / parameters.lines_to_a_unit)
        self._cooling = parameters.moves_per_pair * demands * min(demands, 3 * len(start.batches.start) ** 2)
        if options.max_iterations is not None:
            self._moves = options.max_iterations * parameters.moves_per_iteration
        else:
            self._moves = 2**60 if options.time_limit_s else parameters.moves_per_line * demands
        is_reproducible = options.max_iterations is not None and options.time_limit_s is None
        self._threads = (
            REPRODUCIBLE_ANNEALERS if is_reproducible else min(context.cores(), context.parameters.most_threads)
        )
        # Threads can share one plan only if their batches do not meet in a schedule, or in a zone.
        self._shares_a_plan = not (context.is_timed or zone_price) and len(instance.orders) > SHARE_FROM

    def run(self, budget: Budget) -> _Best:
        """Cool once or, where the window is small, again and again."""
        chains = [deepcopy(self._start) for _ in range(1 if self._shares_a_plan else self._threads)]
        best, stages, done = self._snapshot(self._start, None), self._parameters.stages, 0
        stage_moves = -(-min(self._moves, self._cooling) // stages)
        hot, cold = self._parameters.hot, self._parameters.cold
        with ThreadPoolExecutor(self._context.cores()) as executor:
            while done * stage_moves < self._moves and not budget.expired:
                # The first cooling keeps up with the clock. A later one may be cut short.
                spent = max(done % stages / (stages - 1), budget.spent if done < stages else 0)
                part = budget.share(1 / (stages - done)) if done < stages else budget
                parts = self._dealt(chains[0]) if self._shares_a_plan else chains
                for number, chain in enumerate(parts):
                    chain.tours.stream[:] = new_stream(self._context.options.seed, done * len(parts) + number)
                list(
                    executor.map(
                        partial(self._anneal, self._unit * hot * (cold / hot) ** spent, stage_moves, part), parts
                    )
                )
                if self._shares_a_plan:
                    chains[0].tours.bins["left"] = sum(part.tours.bins["left"] for part in parts)
                for chain in chains:
                    best = self._snapshot(chain, best)
                self._context.report("stock", np.inf)
                done += 1
        return best

    def _anneal(self, temperature: float, moves: int, budget: Budget, chain: BinChain) -> None:
        for first, end in budget.slices(moves):
            anneal(self._context.instance.floor.metric, chain, end - first, temperature)

    def _dealt(self, chain: BinChain) -> list[BinChain]:
        """Return a view of the chain for each thread, with some of its batches and a share of each bin's rest."""
        tours, count, parts = chain.tours, self._threads, []
        owner = self._random.permutation(len(tours.size))[chain.batch_of] % count
        with np.errstate(invalid="ignore"):
            odd = np.nan_to_num(tours.bins["left"] % count)
        gets_the_odd = self._random.integers(count, size=len(odd))
        for number in range(count):
            bins = tours.bins.copy()
            bins["left"] = (bins["left"] - odd) / count + odd * (gets_the_odd == number)
            room = {name: getattr(tours, name).copy() for name in ("quotas", "saved_picks", "saved_size", "stream")}
            own = {"orders": np.flatnonzero(owner == number), "is_own": owner == number, "ruined": chain.ruined.copy()}
            parts.append(chain._replace(tours=tours._replace(bins=bins, **room), **own))
        return parts

    def _snapshot(self, chain: BinChain, best: _Best | None) -> _Best:
        """Return the chain's plan if it is better than the best so far."""
        tours, line = chain.tours, chain.timeline
        is_its_best = note_if_best(line, tours.cost.sum() + tours.crowding[0])
        if best and not (is_its_best and best_rank(line) < best.rank):
            return best
        used = np.flatnonzero(tours.size)
        in_turn, agv = best_schedule(line, used) if len(line.agvs) else (np.arange(len(used)), None)
        return _Best(best_rank(line), tours.picks.copy(), tours.size.copy(), chain.batch_of.copy(), in_turn, agv)

    def _with_times(self, chain: BinChain, start: Solution) -> BinChain:
        """The start's batches go out as they are listed, on its AGVs."""
        context, instance, fleet = self._context, self._context.instance, self._context.instance.problem.fleet
        assert start.agv is not None
        # The tours' costs hold all of a pick's time but that for its units.
        units_s = fleet.unit_time_s * np.bincount(instance.pick_table["owner"], instance.pick_table["quantity"])
        times, is_kept = (
            instance.times._replace(pick_s=units_s.astype(np.float64)),
            kept_rows(context.previous, start.batches) >= 0,
        )
        line = with_schedule(chain.timeline, chain.orders, times, start.agv, is_kept)
        line.terms["lateness_price"], line.terms["change_fee_s"] = LATENESS_PRICE, context.objective.change_fee_s
        line.terms["makespan_price"] = self._parameters.makespan_price * context.for_makespan
        line.terms["softness"] = self._parameters.softness
        start_timeline(line, chain.tours.cost)
        return chain._replace(timeline=line)


SHARE_FROM = 150
