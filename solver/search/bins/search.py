"""From a plan with the nearest bins to one whose bins, tours and batches suit each other."""

from concurrent.futures import ThreadPoolExecutor
from copy import deepcopy
from functools import partial
from itertools import takewhile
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
    best = _Coolings(context, start, tables, zone_price).run(budget)
    instance, batches, tours = tables.plan_in(best.picks, best.size, best.batch_of)
    return instance, Solution(take(batches, best.in_turn), take(tours, best.in_turn), "heuristic", agv=best.agv)


class _Coolings:
    """Each thread anneals a copy of the plan. Dealing one plan's batches to the threads gains nothing here."""

    def __init__(self, context: SolveContext, start: Solution, tables: BinTables, zone_price: float) -> None:
        instance, self._context, self._parameters = context.instance, context, context.parameters.bins
        spare = min(len(instance.orders), instance.problem.fleet.agvs) * context.is_timed
        zones = tables.zones if zone_price else np.full(len(tables.stops), NONE)
        self._start = tables.new_chain(start, spare, zones, zone_price)
        if context.is_timed:
            self._start = self._with_times(self._start, start)
        self._starts_late = bool(self._start.timeline.agvs["lateness"].any())
        demands, length = len(self._start.tours.demands), float(instance.floor.lengths(start.tours).sum())
        self._unit = length / max(len(instance.orders), demands / self._parameters.lines_to_a_unit)
        # With few batches there are few ways to deal the orders, and many short coolings do better than one long one.
        self._moves_per_cooling = self._parameters.moves_per_pair * demands * min(demands, 3 * len(start.batches.start))

    def run(self, budget: Budget) -> _Best:
        """Cool once or, where the window is small, again and again."""
        context, options, stages = self._context, self._context.options, self._parameters.stages
        moves = 2**60 if options.time_limit_s else self._parameters.moves_per_line * len(self._start.tours.demands)
        if options.max_iterations is not None:
            moves = options.max_iterations * self._parameters.moves_per_iteration
        threads = REPRODUCIBLE_ANNEALERS if budget.remaining_s == np.inf else context.cores()
        chains = [deepcopy(self._start) for _ in range(min(threads, context.parameters.most_threads))]
        for number, chain in enumerate(chains):
            chain.tours.stream[:] = new_stream(options.seed, number)
        best, stage_moves = self._snapshot(self._start, None), max(1, min(moves, self._moves_per_cooling) // stages)
        with ThreadPoolExecutor(context.cores()) as executor:
            for stage in takewhile(lambda _: not budget.expired, range(moves // stage_moves)):
                # The first cooling ends within the budget. A later one may be cut short.
                part = budget.share(1 / (stages - stage)) if stage < stages else budget
                list(executor.map(partial(self._anneal, stage % stages / (stages - 1), stage_moves, part), chains))
                for chain in chains:
                    best = self._snapshot(chain, best)
                context.report("stock", np.inf)
        return best

    def _anneal(self, cooled: float, moves: int, budget: Budget, chain: BinChain) -> None:
        temperature = self._unit * self._parameters.hot * (self._parameters.cold / self._parameters.hot) ** cooled
        lowest, highest = self._parameters.lateness_prices
        chain.timeline.terms["lateness_price"] = lowest * (highest / lowest) ** (cooled if self._starts_late else 1)
        for first, end in budget.slices(moves):
            anneal(self._context.instance.floor.metric, chain, end - first, temperature)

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
        line = with_schedule(chain.timeline, chain.members.number, times, start.agv, is_kept)
        line.terms["change_fee_s"] = context.objective.change_fee_s
        line.terms["makespan_price"] = self._parameters.makespan_price * context.for_makespan
        line.terms["softness"] = self._parameters.softness
        start_timeline(line, chain.tours.cost)
        return chain._replace(timeline=line)
