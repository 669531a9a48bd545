"""What runs in each process of the pool."""

import ctypes
import multiprocessing
import os
import signal
import time
from collections.abc import Callable
from multiprocessing.connection import Connection
from threading import Event, Thread

from app.db.engine import open_database
from app.jobs.queue import JobQueue
from app.logs import configure_logging
from app.settings import Settings

HAND_BACK_S = 2.0
PULSE_S = 0.5


def work(settings: Settings, name: str, pipe: Connection, pulse: ctypes.c_bool) -> None:
    """Say through the pipe when idle, and run the next job when the server answers."""
    leaving = Event()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches the whole group, and the server leads the way out.
    Thread(target=_follow_parent, args=(leaving,), daemon=True).start()
    configure_logging(settings)

    # Imported here, so that the server's own process never loads Numba.
    import solver
    from app.jobs.runner import JobRunner

    solver.warm_up()
    signal.signal(signal.SIGTERM, lambda *_: leaving.set())
    queue = JobQueue(open_database(settings.database_url), settings.lease_s)
    runner = JobRunner(queue, name, settings.max_time_limit_s, leaving)
    Thread(target=_beat, args=(pulse, runner.is_stuck), daemon=True).start()
    try:
        while not leaving.is_set():
            pipe.send(None)
            while not leaving.is_set() and not pipe.poll(0.1):
                pass
            if not leaving.is_set():
                pipe.recv()
                runner.run_next()
    except (EOFError, OSError):
        pass  # The server is gone.


def _beat(pulse: ctypes.c_bool, is_stuck: Callable[[], bool]) -> None:
    while not is_stuck():
        pulse.value = True
        time.sleep(PULSE_S)


def _follow_parent(leaving: Event) -> None:
    """End this process soon after the server, however that one ends."""
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    leaving.set()
    time.sleep(HAND_BACK_S)
    os._exit(1)
