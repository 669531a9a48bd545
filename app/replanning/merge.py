"""Solve what a replan leaves open, and join the result with the batches that stay."""

import math
from collections.abc import Callable, Iterator
from dataclasses import asdict, replace
from itertools import pairwise

import solver
from app.floors.legs import legs
from app.floors.places import read_code
from app.floors.stock import after_picks
from app.planning.clock import Clock
from app.planning.plan import solve_to_document
from app.planning.problem import to_fleet, to_problem
from app.replanning.basis import Basis, demand_key
from app.replanning.retiming import unloaded_s
from app.replanning.succession import carry_on, changes_between
from app.replanning.traffic import fitted_in, stays_of
from app.schemas.plan import Document
from app.schemas.window import Fleet, Line, Location, Window
from solver.reporting.lateness import done_times, late_orders


def replan_window(
    window: Window,
    basis: Basis,
    stop: Callable[[], bool],
    on_progress: Callable[[solver.Progress], None],
    cores: Callable[[], int] | None = None,
) -> Document:
    clock, rest = Clock(window), _open_window(window, basis)
    fleet, held = _fleet_after_the_held(window, basis, clock)
    fixed = basis.started + held
    driven_m = math.fsum(batch["distance_m"] for batch in fixed)

    def report(progress: solver.Progress) -> None:
        distance_m, baseline_m = (round(driven_m + metres, 3) for metres in (progress.distance_m, progress.baseline_m))
        on_progress(replace(progress, distance_m=distance_m, baseline_m=baseline_m))

    plan = solve_to_document(rest, _problem(rest, basis, fleet, fixed, clock), clock, stop, report, cores)
    for batch in plan["batches"]:
        for pick in batch["picks"]:
            pick["line"] = basis.open[pick["order_id"]][pick["line"]]["line"]
    short = {entry["order_id"] for entry in basis.short}
    for entry in plan["unassigned"]:
        if entry["reason"] == "nothing_to_pick" and entry["order_id"] in short:
            entry["detail"] = "All of the order is out of stock."
    solved, batches = plan["batches"], carry_on(plan["batches"], basis, fleet, clock)
    changes = [*basis.changes, *changes_between(basis.held + basis.waiting, held + batches)]
    plan["batches"] = sorted(fixed + batches, key=lambda batch: batch["start_s"])
    _sum_up(plan, solved, batches, fixed, window.fleet)
    _list_the_late(plan, window, clock, {entry["order_id"] for entry in basis.cancelled})
    kept = {name: getattr(basis, name) for name in ("at_s", "unavailable_agvs", "short", "cancelled")}
    return plan | kept | {"changes": changes}


def _open_window(window: Window, basis: Basis) -> Window:
    """Return the window of the open demands, each as a line."""

    def to_line(line: Line, demand: Document) -> Line:
        code = None if line.location else read_code(line.bin or "")
        volume = code.unit_volume if code and line.unit_volume is None else line.unit_volume
        location = demand["location"] and Location.model_construct(**demand["location"])
        return line.model_copy(
            update={"quantity": demand["quantity"], "bin": demand["bin"], "location": location, "unit_volume": volume}
        )

    started = {key for batch in basis.started + basis.held for key in batch["order_ids"]}
    orders = [
        order.model_copy(update={"current_batch": None, "lines": [to_line(order.lines[d["line"]], d) for d in demands]})
        for order in window.orders
        if (demands := basis.open.get(order.id, [])) or order.id not in started
    ]
    # Orders that the parent set aside stay so, whatever the options say now.
    options = window.options.model_copy(update={"unknown_bins": "unassign"})
    stock = window.stock and after_picks(
        window.stock, (p for batch in basis.started + basis.held for p in batch["picks"])
    )
    return window.model_copy(update={"orders": orders, "options": options, "stock": stock})


def _fleet_after_the_held(window: Window, basis: Basis, clock: Clock) -> tuple[solver.Fleet, list[Document]]:
    """Return the fleet with the times at which its AGVs are free, and the held batches, which go out first."""
    fleet, held = to_fleet(window.fleet, clock), list[Document]()
    free_s = [max(basis.at_s, seconds) for seconds in fleet.available_s or [0] * fleet.agvs]
    for batch in basis.started:
        free_s[batch["agv"] - 1] = max(free_s[batch["agv"] - 1], batch["end_s"])
    release_s = {o.id: clock.seconds(o.release_at) for o in (window.orders if basis.held else ()) if o.release_at}
    for batch in basis.held:
        earliest_s = max(free_s[batch["agv"] - 1], *(release_s.get(key, 0) for key in batch["order_ids"]))
        in_the_way = stays_of(other for other in basis.started + held if other["end_s"] > earliest_s)
        held.append(fitted_in(batch, earliest_s, in_the_way, fleet.breaks, clock))
        free_s[batch["agv"] - 1] = held[-1]["end_s"]
    for agv in basis.unavailable_agvs:
        free_s[agv - 1] = math.inf
    return replace(fleet, available_s=free_s), held


def _problem(rest: Window, basis: Basis, fleet: solver.Fleet, fixed: list[Document], clock: Clock) -> solver.Problem:
    problem, done_s = to_problem(rest, clock), _done_times(fixed)

    def rest_of(order: solver.Order) -> solver.Order:
        """Its fixed part has made it this late already, so only the time beyond that counts."""
        return replace(order, has_begun=True, due_s=None if order.due_s is None else max(order.due_s, done_s[order.id]))

    def with_its_cuts(order: solver.Order) -> solver.Order:
        """A line that lies in several bins is still one line."""
        numbers = [None, *(demand["line"] for demand in basis.open.get(order.id, ()))]
        if len(set(numbers)) == len(numbers):
            return order
        return replace(
            order,
            lines=[
                replace(line, continues=a == b) for line, (a, b) in zip(order.lines, pairwise(numbers), strict=True)
            ],
        )

    orders = [with_its_cuts(rest_of(order) if order.id in done_s else order) for order in problem.orders]
    busy_until_s = max((batch["end_s"] for batch in fixed), default=0)
    occupied = stays_of(batch for batch in fixed if batch["end_s"] > basis.at_s)
    return solver.Problem(orders, fleet, problem.layout, list(_previous(basis)), busy_until_s, problem.stock, occupied)


def _previous(basis: Basis) -> Iterator[solver.PreviousBatch]:
    places = {(key, demand_key(d)): number for key, demands in basis.open.items() for number, d in enumerate(demands)}
    left = {(key, n): demand["quantity"] for key, demands in basis.open.items() for n, demand in enumerate(demands)}
    for batch in basis.waiting:
        picks, changed = [], False
        for pick in batch["picks"]:
            key, number = pick["order_id"], places.get((pick["order_id"], demand_key(pick)))
            if number is not None:
                picks.append((key, number, pick["quantity"]))
                left[key, number] -= pick["quantity"]
            changed |= number is None or left[key, number] < -1e-9
        yield solver.PreviousBatch(picks, batch["agv"], changed)


def _done_times(batches: list[Document]) -> dict[str, float]:
    return done_times((unloaded_s(batch), batch["order_ids"]) for batch in batches)


def _totals(batches: list[Document], fleet: Fleet) -> dict[str, float]:
    """Driving and picking count as planned, whatever was reported."""
    level_s = [0, *fleet.level_times_s] if fleet.level_times_s else None
    picks_s = (
        fleet.line_time_s
        + p["quantity"] * fleet.unit_time_s
        + (level_s[p["location"].get("level", 0)] if level_s else 0)
        for batch in batches
        for p in batch["picks"]
    )
    stops = sum(len({pick["path_index"] for pick in batch["picks"]}) for batch in batches)
    return {
        "distance_m": math.fsum(batch["distance_m"] for batch in batches),
        "total_time_s": math.fsum(batch["end_s"] - batch["start_s"] for batch in batches),
        "travel_time_s": math.fsum(m / speed for batch in batches for m, speed in legs(batch["path"], fleet.speed_m_s)),
        "pick_time_s": math.fsum(picks_s) + fleet.stop_time_s * stops,
    }


def _add(totals: Document, amounts: dict[str, float], sign: int = 1) -> None:
    totals.update({name: round(totals[name] + sign * amount, 3) for name, amount in amounts.items() if name in totals})


def _sum_up(plan: Document, solved: list[Document], kept: list[Document], fixed: list[Document], fleet: Fleet) -> None:
    """The fixed batches count in the baseline as they are, so that the saving is what this solve has gained."""
    summary, of_the_fixed = plan["summary"], _totals(fixed, fleet)
    for totals in (summary, plan["baseline"], *plan["stages"]):
        _add(totals, of_the_fixed)
    on_old_routes = [(new, old) for new, old in zip(solved, kept, strict=True) if new["path"] != old["path"]]
    _add(summary, _totals([old for _, old in on_old_routes], fleet))
    _add(summary, _totals([new for new, _ in on_old_routes], fleet), -1)
    batches = plan["batches"]
    summary["batches"], summary["orders"] = len(batches), len(_done_times(batches))
    summary["total_time_s"] = round(math.fsum(batch["end_s"] - batch["start_s"] for batch in batches), 3)
    summary["makespan_s"] = max((batch["end_s"] for batch in batches), default=0)
    waits = (wait for batch in batches for wait in batch.get("waits", ()))
    summary["waiting_time_s"] = round(math.fsum(wait["end_s"] - wait["start_s"] for wait in waits), 3)
    if fixed:
        summary["optimal"], summary["lower_bound_s"] = False, None


def _list_the_late(plan: Document, window: Window, clock: Clock, cancelled: set[str]) -> None:
    due_s = {o.id: clock.seconds(o.due_at) for o in window.orders if o.due_at and o.id not in cancelled}
    plan["late"] = [asdict(entry) for entry in late_orders(due_s, _done_times(plan["batches"]))]
    plan["summary"]["late_orders"] = len(plan["late"])
    plan["summary"]["lateness_s"] = round(math.fsum(entry["lateness_s"] for entry in plan["late"]), 3)
