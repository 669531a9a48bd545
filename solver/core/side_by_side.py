"""Compile on two cores, and each kernel once.

Numba compiles in one thread at a time. So processes share the work by locks, and hand their kernels over through the
cache. A process that finds the cache cold starts a second one.
"""

import gc
import logging
import os
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import joblib
from filelock import FileLock, Timeout
from numba.core import event

from solver.core.kernel_cache import cache_root

# By then, the process that holds the lock must be stuck.
LONGEST_WAIT_S = 600
# Compiling makes millions of objects that live on, and scanning them again and again takes a tenth of its time.
OBJECTS_BETWEEN_COLLECTIONS = 500_000
logger = logging.getLogger("solver")


def run_unless_taken(name: str, task: Callable[[str], None]) -> bool:
    """Return false, having done nothing, if another process is at it."""
    with ExitStack() as stack:
        try:
            _lock(stack, name, wait_s=0)
        except Timeout:
            return False
        task(name)
    return True


def run_all(shared: Sequence[str], last: Sequence[str], task: Callable[[str], None], helper_module: str) -> None:
    """Run the task for every name. The module, run with the `shared` ones as arguments, calls `run_unless_taken`."""
    with _helped_if_cold([sys.executable, "-m", helper_module, *shared] if len(shared) > 1 else None):
        for name in [name for name in shared if not run_unless_taken(name, task)] + list(last):
            with ExitStack() as stack:
                with suppress(Timeout):
                    _lock(stack, name, LONGEST_WAIT_S)
                task(name)


def _lock(stack: ExitStack, name: str, wait_s: float) -> None:
    if root := cache_root():
        try:
            stack.enter_context(FileLock(root / f"{name}.lock", timeout=wait_s))
        except Timeout:
            raise
        except (OSError, NotImplementedError):
            pass  # A folder that cannot be locked only costs time.


class _FirstMiss(event.Listener):  # type: ignore[misc]
    def __init__(self, command: list[str] | None) -> None:
        self._command, self._has_missed = command, False
        self.helper: subprocess.Popen[bytes] | None = None

    def on_start(self, _: Any) -> None:
        if self._has_missed:
            return
        self._has_missed = True
        logger.warning("Compiling the solver for this kind of window. That takes up to a minute, and happens once.")
        if self._command and cache_root() and joblib.cpu_count() > 1:
            silent, paths = subprocess.DEVNULL, [str(Path(__file__).parents[2]), os.environ.get("PYTHONPATH", "")]
            variables = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, paths)), "PYTHONSAFEPATH": "1"}
            with suppress(OSError):
                self.helper = subprocess.Popen(self._command, env=variables, stdin=silent, stdout=silent, stderr=silent)

    def on_end(self, _: Any) -> None:
        pass


@contextmanager
def _helped_if_cold(command: list[str] | None) -> Iterator[None]:
    listener = _FirstMiss(command)
    try:
        with event.install_listener("numba:compile", listener), rare_collections():
            yield
    finally:
        if listener.helper:
            listener.helper.kill()
            listener.helper.wait()


@contextmanager
def rare_collections() -> Iterator[None]:
    usual = gc.get_threshold()
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    try:
        yield
    finally:
        gc.set_threshold(*usual)
