"""Solve what a replan leaves open, and join the result with the batches that stay."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise

from msgspec import to_builtins

import solver
from app.floors.places import read_code, stock_of
from app.floors.stock import after_picks
from app.planning.clock import Clock
from app.planning.picks import PickWriter
from app.planning.plan import to_plan
from app.planning.problem import to_fleet, to_options, to_problem
from app.plans import Batch, Demand, Late, Plan, Summary
from app.replanning.basis import Basis
from app.replanning.losses import lost_orders
from app.replanning.succession import carry_on, changes_between
from app.replanning.traffic import fitted_in, stays_of
from app.schemas.window import Fleet, Line, Location, Window
from solver.reporting.lateness import done_times, late_orders


def replan_window(
    window: Window,
    basis: Basis,
    stop: Callable[[], bool],
    on_progress: Callable[[solver.Progress], None],
    cores: Callable[[], int] | None = None,
) -> Plan:
    """Return the whole new plan, with the batches that stay and its changes from the parent's."""
    clock, rest = Clock(window), _open_window(window, basis)
    fleet, held = _fleet_after_the_held(window, basis, clock)
    fixed = basis.started + held
    driven_m = math.fsum(batch.distance_m for batch in fixed)

    def report(progress: solver.Progress) -> None:
        distance_m, baseline_m = (round(driven_m + metres, 3) for metres in (progress.distance_m, progress.baseline_m))
        on_progress(replace(progress, distance_m=distance_m, baseline_m=baseline_m))

    problem, picks = _problem(rest, basis, fleet, fixed, clock), PickWriter(rest, clock)
    found = solver.solve(problem, to_options(rest), stop=stop, on_progress=report, cores=cores)
    plan = to_plan(found, rest, clock, picks).whole()
    for batch in plan.batches:
        for pick in batch.picks:
            pick.line = basis.open[pick.order_id][pick.line].line
    short = {entry.order_id for entry in basis.short}
    for entry in plan.unassigned:
        if entry.reason == "nothing_to_pick" and entry.order_id in short:
            entry.detail = "All of the order is out of stock."
    solved, batches = plan.batches, carry_on(plan.batches, basis, fleet, clock)
    plan.changes = [
        *basis.changes,
        *lost_orders(plan, rest, basis),
        *changes_between(basis.held + basis.waiting, held + batches),
    ]
    plan.batches = sorted(fixed + batches, key=lambda batch: batch.start_s)
    _sum_up(plan, solved, batches, fixed, window.fleet)
    if fixed or _keeps_chosen_bins(window, basis):  # A proof has taken those as given.
        plan.summary.optimal, plan.summary.lower_bound_s = False, None
    _list_the_late(plan, window, clock, {entry.order_id for entry in basis.cancelled})
    plan.at_s, plan.unavailable_agvs = basis.at_s, basis.unavailable_agvs
    plan.short, plan.cancelled = basis.short, basis.cancelled
    return plan


def _keeps_chosen_bins(window: Window, basis: Basis) -> bool:
    """Tell whether some open line stays at a bin that an earlier plan has chosen for it from the stock."""
    orders = window.orders if window.stock else ()
    return any(d.location and not stock_of(o.lines[d.line]) for o in orders for d in basis.open.get(o.id, ()))


def _open_window(window: Window, basis: Basis) -> Window:
    """Return the window of the open demands, each as a line."""

    def to_line(line: Line, demand: Demand) -> Line:
        code = None if line.location else read_code(line.bin or "")
        volume = code.unit_volume if code and line.unit_volume is None else line.unit_volume
        location = demand.location and Location.model_construct(**to_builtins(demand.location))
        return line.model_copy(
            update={"quantity": demand.quantity, "bin": demand.bin, "location": location, "unit_volume": volume}
        )

    started = {key for batch in basis.started + basis.held for key in batch.order_ids}
    orders = [
        order.model_copy(update={"current_batch": None, "lines": [to_line(order.lines[d.line], d) for d in demands]})
        for order in window.orders
        if (demands := basis.open.get(order.id, [])) or order.id not in started
    ]
    # Orders that the parent set aside stay so, whatever the options say now.
    options = window.options.model_copy(update={"unknown_bins": "unassign"})
    stock = window.stock and after_picks(window.stock, (p for batch in basis.started + basis.held for p in batch.picks))
    return window.model_copy(update={"orders": orders, "options": options, "stock": stock})


def _fleet_after_the_held(window: Window, basis: Basis, clock: Clock) -> tuple[solver.Fleet, list[Batch]]:
    """Return the fleet with the times at which its AGVs are free, and the held batches, which go out first."""
    fleet, held = to_fleet(window.fleet, clock), list[Batch]()
    free_s = [max(basis.at_s, seconds) for seconds in fleet.available_s or [0] * fleet.agvs]
    for batch in basis.started:
        free_s[batch.agv - 1] = max(free_s[batch.agv - 1], batch.end_s)
    release_s = {o.id: clock.seconds(o.release_at) for o in (window.orders if basis.held else ()) if o.release_at}
    for batch in basis.held:
        earliest_s = max(free_s[batch.agv - 1], *(release_s.get(key, 0) for key in batch.order_ids))
        in_the_way = stays_of(other for other in basis.started + held if other.end_s > earliest_s)
        held.append(fitted_in(batch, earliest_s, in_the_way, fleet.breaks, clock))
        free_s[batch.agv - 1] = held[-1].end_s
    for agv in basis.unavailable_agvs:
        free_s[agv - 1] = math.inf
    return replace(fleet, available_s=free_s), held


def _problem(rest: Window, basis: Basis, fleet: solver.Fleet, fixed: list[Batch], clock: Clock) -> solver.Problem:
    problem, done_s = to_problem(rest, clock), _done_times(fixed)

    def rest_of(order: solver.Order) -> solver.Order:
        """Its fixed part has made it this late already, so only the time beyond that counts."""
        return replace(order, has_begun=True, due_s=None if order.due_s is None else max(order.due_s, done_s[order.id]))

    def with_its_cuts(order: solver.Order) -> solver.Order:
        """A line that lies in several bins is still one line."""
        numbers = [None, *(demand.line for demand in basis.open.get(order.id, ()))]
        if len(set(numbers)) == len(numbers):
            return order
        return replace(
            order,
            lines=[
                replace(line, continues=a == b) for line, (a, b) in zip(order.lines, pairwise(numbers), strict=True)
            ],
        )

    orders = [with_its_cuts(rest_of(order) if order.id in done_s else order) for order in problem.orders]
    busy_until_s = max((batch.end_s for batch in fixed), default=0)
    occupied = stays_of(batch for batch in fixed if batch.end_s > basis.at_s)
    return solver.Problem(orders, fleet, problem.layout, list(_previous(basis)), busy_until_s, problem.stock, occupied)


def _previous(basis: Basis) -> Iterator[solver.PreviousBatch]:
    places = {(key, d.source): number for key, demands in basis.open.items() for number, d in enumerate(demands)}
    left = {(key, n): demand.quantity for key, demands in basis.open.items() for n, demand in enumerate(demands)}
    for batch in basis.waiting:
        picks, changed = [], False
        for pick in batch.picks:
            key, number = pick.order_id, places.get((pick.order_id, pick.source))
            if number is not None:
                picks.append((key, number, pick.quantity))
                left[key, number] -= pick.quantity
            changed |= number is None or left[key, number] < -1e-9
        yield solver.PreviousBatch(picks, batch.agv, changed)


def _done_times(batches: list[Batch]) -> dict[str, float]:
    return done_times((batch.done_s, batch.order_ids) for batch in batches)


def _count_in(summary: Summary, batches: list[Batch], fleet: Fleet, sign: int = 1) -> None:
    """Add the batches' driving and picking to the summary, or take them out. They count as planned, not as reported."""
    level_s = [0, *fleet.level_times_s] if fleet.level_times_s else None
    picks_s = math.fsum(
        fleet.line_time_s + pick.quantity * fleet.unit_time_s + (level_s[pick.location.level or 0] if level_s else 0)
        for batch in batches
        for pick in batch.picks
    )
    stops = sum(len({pick.path_index for pick in batch.picks}) for batch in batches)
    travel_s = math.fsum(metres / speed for batch in batches for metres, speed in batch.legs(fleet.speed_m_s))
    summary.distance_m = round(summary.distance_m + sign * math.fsum(batch.distance_m for batch in batches), 3)
    summary.travel_time_s = round(summary.travel_time_s + sign * travel_s, 3)
    summary.pick_time_s = round(summary.pick_time_s + sign * (picks_s + fleet.stop_time_s * stops), 3)


def _sum_up(plan: Plan, solved: list[Batch], kept: list[Batch], fixed: list[Batch], fleet: Fleet) -> None:
    """Make the solve's totals cover all batches. The fixed ones count in the baseline too, and so save nothing."""
    summary, baseline, batches = plan.summary, plan.baseline, plan.batches
    fixed_m = math.fsum(batch.distance_m for batch in fixed)
    baseline.distance_m = round(baseline.distance_m + fixed_m, 3)
    baseline.total_time_s = round(baseline.total_time_s + math.fsum(batch.duration_s for batch in fixed), 3)
    for stage in plan.stages:
        stage.distance_m = round(stage.distance_m + fixed_m, 3)
    on_old_routes = [(new, old) for new, old in zip(solved, kept, strict=True) if new.path != old.path]
    _count_in(summary, fixed, fleet)
    _count_in(summary, [old for _, old in on_old_routes], fleet)
    _count_in(summary, [new for new, _ in on_old_routes], fleet, -1)
    summary.batches, summary.orders = len(batches), len(_done_times(batches))
    summary.total_time_s = round(math.fsum(batch.duration_s for batch in batches), 3)
    summary.makespan_s = max((batch.end_s for batch in batches), default=0)
    summary.waiting_time_s = round(math.fsum(w.end_s - w.start_s for batch in batches for w in batch.waits), 3)


def _list_the_late(plan: Plan, window: Window, clock: Clock, cancelled: set[str]) -> None:
    due_s = {o.id: clock.seconds(o.due_at) for o in window.orders if o.due_at and o.id not in cancelled}
    plan.late = [Late(entry.order_id, entry.lateness_s) for entry in late_orders(due_s, _done_times(plan.batches))]
    plan.summary.late_orders = len(plan.late)
    plan.summary.lateness_s = round(math.fsum(entry.lateness_s for entry in plan.late), 3)
