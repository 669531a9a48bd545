"""The search for less waiting, among the batches' turns, AGVs and tours.

It runs many narrow beams to learn what steering suits the window, and then a wide one. After that it sends out the
last batches of the best schedule again and again, since they have the least choice, and decide the makespan.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cached_property, partial
from itertools import count
from time import perf_counter
from typing import NamedTuple

import numpy as np

from solver.core.arrays import Floats, Ints, Ragged, row_of_items, take, to_labels
from solver.core.budget import Budget
from solver.evaluation.batch_costs import by_batch
from solver.evaluation.rank import Rank, Totals, rank_of
from solver.instance.order_times import is_still
from solver.instance.previous_plan import kept_rows
from solver.instance.solution import Schedule, Solution
from solver.search.context import SolveContext
from solver.search.threads import REPRODUCIBLE_ANNEALERS
from solver.search.traffic.beam import STATE, Steering, Work, best_way, new_beam, take_steps
from solver.search.traffic.bookings import Occupied
from solver.search.traffic.choices import choices_for
from solver.search.traffic.timing import Setting, first_come, in_own_zones, in_turn
from solver.search.traffic.trips import Trips, by_trip, entry_times, only

MOST_BEAM_BYTES = 1 << 25
# A previous plan's times are rounded, so its schedule drifts by up to this when it is run again.
DRIFT_S = 0.01
# Where the makespan is the objective, a beam prices it at this many times the `idle_price`.
PRICE_OF_THE_OBJECTIVE = 20


def is_nearly_as_good(rank: Rank, other: Rank, share: float) -> bool:
    """Tell whether a rank is as good as the other, but for rounding and that share of its cost."""
    is_as_soon = rank.lateness <= other.lateness + DRIFT_S and rank.makespan <= other.makespan + DRIFT_S
    return is_as_soon and rank.cost <= other.cost * (1 + share)


class Knobs(NamedTuple):
    """What a beam's steering is made from. Each is a share of its range, from 0 to 1."""

    long_first: float = 0.3
    zone_price: float = 0.3
    busy_first: float = 0.3
    reach: float = 0.8
    margin: float = 0.4
    misfit: float = 0.4


class Timed(NamedTuple):
    """A schedule in which no two AGVs meet in a zone."""

    rank: Rank
    choice: Ints  # by batch
    turn: Ints  # the batches, as they go out
    schedule: Schedule
    end: Floats
    is_late: Ints
    knobs: Knobs = Knobs()


class TrafficSearch:
    """The search for one set of batches. `best` is what it has found, and `unhindered` their plan on an empty floor."""

    def __init__(self, context: SolveContext, solution: Solution, budget: Budget) -> None:
        """`budget` is for finding other tours."""
        self.context, self._solution, self._parameters = context, solution, context.parameters.traffic
        self._random = np.random.default_rng(context.options.seed)
        self._agvs = int(np.isfinite(context.instance.times.available).sum())
        # A previous plan is spared by `least_gain_on_previous`, which covers its schedule too, in place of the fee.
        self._objective = context.objective._replace(
            change_fee_s=0.0, idle_price=self._agvs * self._parameters.idle_price
        )
        self._choices = choices = choices_for(context, solution, budget)
        trips, self._setting = in_own_zones(context.instance, solution.batches, choices.trips)
        self._work, self._shortest = self._work_on(trips), trips.duration[choices.start[:-1]]
        self._batch_of, self._order_batch = (
            row_of_items(Ragged(choices.start, trips.start)),
            to_labels(solution.batches),
        )

        own = only(trips, choices.own)
        agv, start = context.free_schedule(solution, own.duration)
        turn = np.lexsort((agv, -self._work.urgency, np.where(own.duration > 0, start, start - 1e-9)))
        self._list = np.argsort(-self._shortest, kind="stable") if is_still(context.instance.times) else turn
        self.unhindered = self._judged(choices.own, turn, Schedule(agv, start, np.zeros(len(own.zone))))
        self._as_before = self._as_listed(*self._previous_turn(turn, agv))
        self.best = min(self._as_before, self._as_listed(turn, agv), key=_rank)

    def aim_at_the_makespan(self) -> None:
        """Go on from the best schedule for the total time, with the makespan as the objective."""
        self._objective = self._objective._replace(for_makespan=True)
        self._work, self._solution = self._work_on(self._work.trips), replace(self._solution, optimal=False)
        self.unhindered, self._as_before, self.best = (
            self._judged(own.choice, own.turn, own.schedule)._replace(knobs=own.knobs)
            for own in (self.unhindered, self._as_before, self.best)
        )

    def _work_on(self, trips: Trips) -> Work:
        instance, batches, times = self.context.instance, self._solution.batches, self.context.instance.times
        due = times.due - instance.floor.way_home.least_after_unloading / instance.problem.fleet.speed_m_s
        return Work(
            choice_start=self._choices.start,
            members=batches,
            first_due=by_batch(np.minimum, due, batches),
            urgency=by_batch(np.maximum, times.urgency, batches),
            due=due,
            weight=times.weight,
            trips=trips,
            busy_until=times.busy_until,
            makespan_price=self._objective.idle_price * (PRICE_OF_THE_OBJECTIVE if self._objective.for_makespan else 1),
        )

    @cached_property
    def _crowding(self) -> Floats:
        """By choice: its seconds in zones, each weighted by how busy that zone is."""
        trips, own, free = self._work.trips, only(self._work.trips, self._choices.own), self.unhindered
        held_s = np.bincount(own.zone, own.length, trips.zone.max(initial=0) + 1)
        load = held_s / max(1e-9, free.end.max() - free.schedule.start.min())
        return by_trip(trips, trips.length * np.minimum(1.5, load[trips.zone]) ** 2)

    def _previous_turn(self, turn: Ints, agv: Ints) -> tuple[Ints, Ints]:
        """Give the batches that a previous plan had their old AGVs, and their old order among themselves."""
        previous, kept = self.context.previous, self._choices.kept
        if previous is None or not len(kept):
            return turn, agv
        rows, turn, agv = kept_rows(previous, self._solution.batches)[kept], turn.copy(), agv.copy()
        agv[kept] = np.where(np.isfinite(self._setting.available[previous.agv[rows]]), previous.agv[rows], agv[kept])
        turn[np.isin(turn, kept)] = kept[np.argsort(rows)]
        return turn, agv

    def _as_listed(self, turn: Ints, agv: Ints) -> Timed:
        choice = self._choices.own
        trips = only(self._work.trips, choice)
        schedules = in_turn(trips, self._setting, turn, agv), first_come(trips, self._setting, agv, np.argsort(turn))
        return min((self._judged(choice, turn, schedule) for schedule in schedules), key=_rank)

    @property
    def is_settled(self) -> bool:
        return self.best.rank[:3] <= self.unhindered.rank[:3] and not self.best.schedule.wait.any()

    def solution(self) -> Solution:
        """A previous plan's schedule stays, unless another one gains enough."""
        best, before, solution = self.best, self._as_before, self._solution
        kept_share = len(self._choices.kept) / len(best.turn)
        if kept_share and is_nearly_as_good(
            before.rank, best.rank, kept_share * self._parameters.least_gain_on_previous
        ):
            best = before
        is_shortest = bool((self._work.trips.duration[best.choice] <= self._shortest + 1e-6).all())
        is_unhindered = is_shortest and not best.schedule.wait.any() and best.rank[:3] <= self.unhindered.rank[:3]
        routing = solution.routing if is_shortest else "heuristic"
        tours = take(self._choices.tours, best.choice)
        return Solution(solution.batches, tours, routing, solution.optimal and is_unhindered, schedule=best.schedule)

    def learn_steering(self, budget: Budget) -> None:
        self._in_rounds(self._try_knobs, budget, self._parameters.steering_rounds)

    def improve(self, budget: Budget) -> None:
        self._in_rounds(self._go_wide, budget.share(self._parameters.wide_share), 1)
        self._in_rounds(self._redo_the_last, budget, None)

    def _in_rounds(self, attempt: "Attempt", budget: Budget, most: int | None) -> None:
        """Each thread makes an attempt on the best schedule. With iterations alone, neither clock nor cores matter."""
        context, options, stalled = self.context, self.context.options, 0
        if options.max_iterations is not None:
            allowed = -(-options.max_iterations // self._parameters.iterations_per_round)
            most = min(allowed, most or allowed)
        with ThreadPoolExecutor(context.cores()) as executor:
            for _ in count() if most is None else range(most):
                has_given_up = options.time_limit_s is None and stalled >= self._parameters.stall_rounds
                if budget.expired or self.is_settled or has_given_up:
                    return
                threads = REPRODUCIBLE_ANNEALERS if budget.remaining_s == np.inf else context.cores()
                found = executor.map(partial(attempt, self.best, budget), self._random.spawn(threads))
                before, self.best = self.best, min(self.best, *found, key=_rank)
                stalled = stalled + 1 if self.best is before else 0
                context.report("traffic", np.inf)

    def _try_knobs(self, best: Timed, budget: Budget, random: np.random.Generator) -> Timed:
        knobs = Knobs(*np.clip(best.knobs + random.normal(0, 0.2, len(best.knobs)), 0, 1))
        return self._send_out(best, 0, knobs, self._parameters.narrow_width, budget, random)

    def _go_wide(self, best: Timed, budget: Budget, random: np.random.Generator) -> Timed:
        knobs = Knobs(*np.clip(best.knobs + random.normal(0, 0.05, len(best.knobs)), 0, 1))
        width = self._parameters.widest if budget.remaining_s < np.inf else 4 * self._parameters.narrow_width
        return self._send_out(best, 0, knobs, width, budget, random)

    def _redo_the_last(self, best: Timed, budget: Budget, random: np.random.Generator) -> Timed:
        again = int(self._agvs * 2 ** random.uniform(-0.5, 2.2)) + 2
        first = max(0, len(best.turn) - again)
        if len(late := np.flatnonzero(best.is_late[best.turn])) and random.random() < 0.7:
            first = max(0, int(random.choice(late)) - again)
        knobs = Knobs(*np.clip(best.knobs + random.normal(0, 0.3, len(best.knobs)), 0, 1))
        found = self._send_out(best, first, knobs, self._parameters.last_width, budget, random)
        return found._replace(knobs=best.knobs)

    def _send_out(
        self, best: Timed, first: int, knobs: Knobs, width: int, budget: Budget, random: np.random.Generator
    ) -> Timed:
        """Keep that many of the best schedule's trips, and send out the others anew. Return `best` if time runs out."""
        work, kept = self._work, best.turn[:first]
        setting, steering = self._setting_after(best, kept), self._steering(best, kept, knobs, random)
        steps, state_bytes = (
            len(steering.waiting),
            16 * len(setting.available) * int(np.diff(work.trips.start).max() + 2),
        )
        width = max(1, min(width, MOST_BEAM_BYTES // (state_bytes + steps * STATE.itemsize)))
        reach = round(self._parameters.most_reach**knobs.reach)
        beam = new_beam(work, setting, steering, width, reach)
        done, affordable = 0, min(width, self._parameters.last_width)
        for step, done in budget.slices(steps, smallest=4):
            began = perf_counter()
            take_steps(beam, step, done, affordable)
            state_s = (perf_counter() - began) / beam.widths[step:done].sum()
            affordable = int(max(1, min(width, 0.9 * budget.remaining_s / state_s / max(1, steps - done))))
        if done < steps:
            return best
        way, choice, agv = best_way(beam), best.choice.copy(), best.schedule.agv.copy()
        sent = self._batch_of[way["choice"]]
        choice[sent], agv[sent], turn = way["choice"], way["agv"], np.concatenate((kept, sent))
        return self._judged(choice, turn, in_turn(only(work.trips, choice), self._setting, turn, agv))._replace(
            knobs=knobs
        )

    def _setting_after(self, best: Timed, kept: Ints) -> Setting:
        setting, trips = self._setting, only(self._work.trips, best.choice)
        free_at, enter = setting.available.copy(), entry_times(trips, best.schedule.start, best.schedule.wait)
        np.maximum.at(free_at, best.schedule.agv[kept], best.end[kept])
        is_kept = np.repeat(np.isin(np.arange(len(best.end)), kept), np.diff(trips.start))
        stays = np.flatnonzero(is_kept & (enter + trips.length > free_at.min()))
        added = trips.zone[stays], enter[stays], (enter + trips.length)[stays]
        return setting._replace(available=free_at, occupied=Occupied._make(map(np.append, setting.occupied, added)))

    def _steering(self, best: Timed, kept: Ints, knobs: Knobs, random: np.random.Generator) -> Steering:
        """Long batches and those for busy zones get a credit, so that the easy ones are left for the end."""
        work, shortest, mean_s = self._work, self._shortest, self._shortest.mean()
        waiting = self._list
        if np.isfinite(work.first_due).any() and (len(kept) or random.random() < 0.5):
            forwards = (
                best.is_late[best.turn]
                * random.exponential(self._agvs, len(waiting))
                * random.integers(2, size=len(waiting))
            )
            waiting = best.turn[np.argsort(np.arange(len(waiting)) - forwards, kind="stable")]
        least_crowding = np.minimum.reduceat(self._crowding, work.choice_start[:-1])
        credit = 0.5 * knobs.long_first * shortest + 2 * knobs.busy_first * least_crowding
        credit += random.normal(0, 0.005 * mean_s, len(credit))
        toll = knobs.zone_price * (self._crowding - least_crowding[self._batch_of])
        bias = work.trips.duration - (shortest + credit)[self._batch_of] + toll
        latest = work.first_due - shortest - 4 * knobs.margin * mean_s
        return Steering(waiting[~np.isin(waiting, kept)], bias, latest, 2 * knobs.misfit)

    def _judged(self, choice: Ints, turn: Ints, schedule: Schedule) -> Timed:
        work, trips, times = self._work, only(self._work.trips, choice), self.context.instance.times
        end = schedule.start + trips.duration + by_trip(trips, schedule.wait)
        lateness, is_late = 0.0, np.zeros(len(end), np.int64)
        if np.isfinite(work.first_due).any():
            is_before = trips.enter < np.repeat(trips.unloaded, np.diff(trips.start))
            unloaded = schedule.start + trips.unloaded + by_trip(trips, schedule.wait * is_before)
            worst = np.zeros(times.whole[-1] + 1)  # A split order is as late as its last part.
            np.maximum.at(worst, times.whole, work.weight * (unloaded[self._order_batch] - work.due))
            lateness, is_late[:] = float(worst.sum()), unloaded > work.first_due + 1e-4
        # Counted from when work can begin, so that a share of the cost means as much late in a shift as early.
        makespan = max(work.busy_until, end.max()) - max(times.available.min(), times.release.min())
        totals = Totals(lateness, makespan, (end - schedule.start).sum(), 0.0, float(work.urgency @ schedule.start))
        return Timed(rank_of(self._objective, totals), choice, turn, schedule, end, is_late)


Attempt = Callable[[Timed, Budget, np.random.Generator], Timed]


def _rank(timed: Timed) -> Rank:
    return timed.rank
