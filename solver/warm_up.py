"""Compile the kernels that a problem needs, or load them from their cache, ahead of any clock."""

from collections.abc import Iterable
from threading import Lock

from solver import samples
from solver.core.side_by_side import run_all
from solver.floors.factory import FloorKind, kind_of
from solver.model.layout import Layout
from solver.model.options import Options
from solver.model.problem import Problem
from solver.model.roadmap import Roadmap
from solver.search import exact_partition

# These run whole searches, so they come once the annealer is there.
_LAST = ("rest", "timelines", "tight_times")
_FOR_ANY_WINDOW = ("search", "stages", "routes", "schedules", "lists", "rest", "timelines")
_done, _one_thread = set[str](), Lock()


def warm_up(layout: Layout | Roadmap | None = None) -> None:
    """Compile the kernels, or load them from their cache. `solve` does this before it starts its clock.

    Those for two-way racks of up to four blocks always come. Other floors have their own, which come only when such a
    `layout` is given.
    """
    for kind in dict.fromkeys(("racks", kind_of(layout or Layout()))):
        _run(_FOR_ANY_WINDOW, kind)


def warm_up_for(problem: Problem, options: Options) -> None:
    """As `warm_up`, with just what this solve can reach."""
    orders, fleet = problem.orders, problem.fleet
    is_default, is_due = options.algorithm == "cwdp-bsa-plus", any(order.due_s is not None for order in orders)
    has_times = is_due or options.objective == "makespan" or problem.previous is not None or bool(problem.stock)
    has_times |= bool(fleet.breaks or fleet.available_s) or any(o.release_s or o.priority > 1 for o in orders)
    # Orders may yet be split, and a floor may not allow the exact search, so a small window is no sure thing.
    is_solved_exactly = len(orders) <= exact_partition.MOST_ORDERS and kind_of(problem.layout) == "racks"
    is_searched = is_default and (
        has_times or problem.has_zones or options.oversize == "split" or not is_solved_exactly
    )
    needs = {
        "search": is_searched,
        "stages": True,
        "routes": is_default or has_times or any(order.current_batch for order in orders),
        "schedules": has_times,
        "lists": is_default and has_times,
        "stock": bool(problem.stock),
        "traffic": problem.has_zones,
        "rest": is_searched,
        "timelines": is_searched and has_times,
        "tight_times": is_searched and is_due,
    }
    _run([work for work, is_needed in needs.items() if is_needed], kind_of(problem.layout))


def _run(works: Iterable[str], kind: FloorKind) -> None:
    with _one_thread:
        names = [f"{work}-{kind}" for work in works if f"{work}-{kind}" not in _done]
        first = [name for name in names if not name.startswith(_LAST)]
        run_all(first, [name for name in names if name not in first], samples.run_group, samples.__name__)
        _done.update(names)
