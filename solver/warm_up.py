"""Compile the kernels that a problem needs, or load them from their cache, ahead of any clock."""

from collections.abc import Set
from threading import Lock

from solver import samples
from solver.algorithms.strategy import Traits, kernels_for
from solver.core.side_by_side import run_all
from solver.floors.factory import FloorKind, kind_of
from solver.model.layout import Layout
from solver.model.options import Options
from solver.model.problem import Problem
from solver.model.roadmap import Roadmap

# The groups of `samples`, the longest first. The last ones run whole searches, so they come once the annealer is there.
_FIRST = ("search", "stages", "routes", "schedules", "lists", "stock", "traffic")
_LAST = ("rest", "timelines", "tight_times")
_FOR_ANY_WINDOW = {"search", "stages", "routes", "schedules", "lists", "rest", "timelines"}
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
    orders, fleet, windows = problem.orders, problem.fleet, list(Traits.possible(problem, options))
    is_default, is_timed = options.algorithm == "cwdp-bsa-plus", windows[0].is_timed
    has_times = is_timed or windows[0].has_priorities or bool(fleet.breaks or fleet.available_s)
    has_times |= any(order.release_s for order in orders)
    needs = {
        "stages": True,
        "routes": is_default or has_times or any(order.current_batch for order in orders),
        "schedules": has_times,
        "traffic": problem.has_zones,
        "tight_times": is_default and any(order.due_s is not None for order in orders),
    }
    searches = {name for window in windows for name in kernels_for(window) if is_default}
    _run(searches | {name for name, is_needed in needs.items() if is_needed}, kind_of(problem.layout))


def _run(works: Set[str], kind: FloorKind) -> None:
    with _one_thread:
        first, last = (
            [name for work in group if work in works and (name := f"{work}-{kind}") not in _done]
            for group in (_FIRST, _LAST)
        )
        run_all(first, last, samples.run_group, samples.__name__)
        _done.update(first, last)
