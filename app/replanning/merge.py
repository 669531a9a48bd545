"""Solve what a replan leaves open, and join the result with the batches that stay."""

import math
from collections import defaultdict, deque
from collections.abc import Callable, Iterator
from dataclasses import asdict, replace

import solver
from app.floors.legs import legs
from app.floors.places import read_code
from app.planning.clock import Clock
from app.planning.plan import solve_to_document
from app.planning.problem import to_problem
from app.replanning.basis import Basis, demand_key
from app.schemas.plan import Document
from app.schemas.window import Line, Location, Window
from solver.reporting.lateness import done_times, late_orders

# Times are rounded to milliseconds, so a schedule that is run again drifts by about that.
SAME_S = 0.01


def replan_window(
    window: Window,
    basis: Basis,
    stop: Callable[[], bool],
    on_progress: Callable[[solver.Progress], None],
    cores: Callable[[], int] | None = None,
) -> Document:
    clock, rest = Clock(window), _open_window(window, basis)
    driven_m = math.fsum(batch["distance_m"] for batch in basis.started)

    def report(progress: solver.Progress) -> None:
        distance_m, baseline_m = (round(driven_m + metres, 3) for metres in (progress.distance_m, progress.baseline_m))
        on_progress(replace(progress, distance_m=distance_m, baseline_m=baseline_m))

    plan = solve_to_document(rest, _problem(rest, basis, clock), clock, stop, report, cores)
    for batch in plan["batches"]:
        for pick in batch["picks"]:
            pick["line"] = basis.open[pick["order_id"]][pick["line"]]["line"]
    short = {entry["order_id"] for entry in basis.short}
    for entry in plan["unassigned"]:
        if entry["reason"] == "nothing_to_pick" and entry["order_id"] in short:
            entry["detail"] = "All of the order is out of stock."
    changes = [*basis.changes, *_give_ids(plan["batches"], basis)]
    plan["batches"] = basis.started + plan["batches"]
    _count_the_started(plan, basis.started, window)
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

    started = {key for batch in basis.started for key in batch["order_ids"]}
    orders = [
        order.model_copy(update={"current_batch": None, "lines": [to_line(order.lines[d["line"]], d) for d in demands]})
        for order in window.orders
        if (demands := basis.open.get(order.id, [])) or order.id not in started
    ]
    # Orders that the parent set aside stay so, whatever the options say now.
    return window.model_copy(
        update={"orders": orders, "options": window.options.model_copy(update={"unknown_bins": "unassign"})}
    )


def _problem(rest: Window, basis: Basis, clock: Clock) -> solver.Problem:
    problem, done_s = to_problem(rest, clock), _done_times(basis.started)
    available_s = [max(basis.at_s, seconds) for seconds in problem.fleet.available_s or [0] * problem.fleet.agvs]
    for batch in basis.started:
        available_s[batch["agv"] - 1] = max(available_s[batch["agv"] - 1], batch["end_s"])
    for agv in basis.unavailable_agvs:
        available_s[agv - 1] = math.inf
    # An order's started part has made it this late already, so only the time beyond that counts.
    orders = [
        replace(order, due_s=max(order.due_s, done_s[order.id]))
        if order.id in done_s and order.due_s is not None
        else order
        for order in problem.orders
    ]
    fleet = replace(problem.fleet, available_s=available_s)
    busy_until_s = max((batch["end_s"] for batch in basis.started), default=0)
    return solver.Problem(orders, fleet, problem.layout, list(_previous(basis)), busy_until_s)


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


def _content(batch: Document) -> frozenset[tuple[object, ...]]:
    return frozenset((pick["order_id"], pick["quantity"], *demand_key(pick)) for pick in batch["picks"])


def _give_ids(batches: list[Document], basis: Basis) -> Iterator[Document]:
    """A batch with the picks of a waiting one takes its id, and any other a new one. Yield the changes."""
    # By content and AGV. The full parts of a split order are all alike.
    waiting: dict[frozenset[tuple[object, ...]], dict[int, deque[Document]]] = defaultdict(lambda: defaultdict(deque))
    for batch in basis.waiting:
        waiting[_content(batch)][batch["agv"]].append(batch)
    next_id = basis.next_batch_id
    for index, batch in enumerate(batches):
        twins = waiting.get(_content(batch))
        if not twins:
            batch["id"], next_id = next_id, next_id + 1
            yield {"kind": "batch_added", "batch_id": batch["id"], "agv": batch["agv"], "detail": "It is new."}
            continue
        agv = batch["agv"] if batch["agv"] in twins else next(iter(twins))
        old = twins[agv].popleft()
        if not twins[agv]:
            del twins[agv]
        if old["agv"] == batch["agv"] and all(abs(old[name] - batch[name]) < SAME_S for name in ("start_s", "end_s")):
            batches[index] = old
        else:
            batch["id"], detail = old["id"], f"It was to start at {old['start_s']:.15g} s, on AGV {old['agv']}."
            yield {"kind": "batch_moved", "batch_id": batch["id"], "agv": batch["agv"], "detail": detail}
    for batch_id in sorted(batch["id"] for twins in waiting.values() for queue in twins.values() for batch in queue):
        yield {"kind": "batch_removed", "batch_id": batch_id, "detail": "It must not be started."}


def _done_times(batches: list[Document]) -> dict[str, float]:
    return done_times(
        (batch["unloaded_s" if "unloaded_s" in batch else "end_s"], batch["order_ids"]) for batch in batches
    )


def _count_the_started(plan: Document, started: list[Document], window: Window) -> None:
    """They count in the baseline as they are, so that the saving is what this solve has gained."""
    fleet, summary = window.fleet, plan["summary"]
    distance_m = math.fsum(batch["distance_m"] for batch in started)
    added = {
        "distance_m": distance_m,
        "total_time_s": math.fsum(batch["end_s"] - batch["start_s"] for batch in started),
        "travel_time_s": math.fsum(m / speed for batch in started for m, speed in legs(batch["path"], fleet.speed_m_s)),
        "pick_time_s": math.fsum(
            fleet.line_time_s + p["quantity"] * fleet.unit_time_s for b in started for p in b["picks"]
        ),
    }
    for totals in (summary, plan["baseline"], *plan["stages"]):
        totals.update({name: round(totals[name] + amount, 3) for name, amount in added.items() if name in totals})
    summary["batches"], summary["orders"] = len(plan["batches"]), len(_done_times(plan["batches"]))
    summary["makespan_s"] = max((batch["end_s"] for batch in plan["batches"]), default=0)
    summary["optimal"] &= not started


def _list_the_late(plan: Document, window: Window, clock: Clock, cancelled: set[str]) -> None:
    due_s = {o.id: clock.seconds(o.due_at) for o in window.orders if o.due_at and o.id not in cancelled}
    plan["late"] = [asdict(entry) for entry in late_orders(due_s, _done_times(plan["batches"]))]
    plan["summary"]["late_orders"] = len(plan["late"])
    plan["summary"]["lateness_s"] = round(math.fsum(entry["lateness_s"] for entry in plan["late"]), 3)
