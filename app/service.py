"""The composition root: the parts of one server process, and their start and end."""

from app.db.engine import open_database
from app.jobs.dispatcher import Dispatcher
from app.jobs.pool import ProcessPool
from app.jobs.queue import JobQueue
from app.jobs.store import JobStore
from app.jobs.sweeper import Sweeper
from app.jobs.watcher import Watcher
from app.settings import Settings


class Service:
    """Nothing connects or runs before `start`."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.engine = open_database(settings.database_url)
        self.store = JobStore(self.engine)
        self.watcher = Watcher(self.store)
        queue = JobQueue(self.engine, settings.lease_s)
        self.dispatcher: Dispatcher = ProcessPool(settings, queue)
        self._sweeper = Sweeper(queue, self.dispatcher.wake)

    def start(self) -> None:
        self.dispatcher.start()
        self._sweeper.start()

    def close(self) -> None:
        self._sweeper.close()
        self.dispatcher.close()
        self.engine.dispose()
