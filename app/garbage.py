"""Keep Python's garbage collector out of work on a large window."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Lock

_SWITCH = Lock()


@contextmanager
def without_garbage_collection() -> Iterator[None]:
    """A large window is millions of small objects with no cycles. Scanning them again and again triples the time."""
    with _SWITCH:
        was_enabled = gc.isenabled()
        gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            with _SWITCH:
                gc.enable()
