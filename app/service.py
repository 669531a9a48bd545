"""The composition root: the parts of one server process, and their start and end."""

from anyio import CapacityLimiter

from app.db.engine import open_database
from app.jobs.broker import BrokerDispatcher
from app.jobs.dispatcher import Dispatcher
from app.jobs.plan_index import PlanIndexes
from app.jobs.pool import ProcessPool
from app.jobs.presence import Presence
from app.jobs.queue import JobQueue
from app.jobs.store import JobStore
from app.jobs.sweeper import Sweeper
from app.jobs.watcher import Watcher
from app.settings import Settings
from app.warehouses.store import WarehouseStore

LARGE_READS_AT_ONCE = 2


class Service:
    """Nothing connects or runs before `start`."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.engine = open_database(settings.database_url)
        self.store = JobStore(self.engine, settings.max_queued_jobs)
        self.warehouses = WarehouseStore(self.engine)
        self.plans = PlanIndexes(self.store)
        self.watcher = Watcher(self.store)
        self.storage_has_failed = False
        self.large_reads = CapacityLimiter(LARGE_READS_AT_ONCE)
        self._queue = queue = JobQueue(self.engine, settings.lease_s)
        self.dispatcher = _dispatcher(settings, queue)
        self._sweeper = Sweeper(queue, settings.retention_days, self.dispatcher.wake)
        self._presence = Presence(self.engine, self.dispatcher.workers)

    def start(self) -> None:
        self.dispatcher.start()
        self._sweeper.start()
        self._presence.start()

    def check_storage(self) -> None:
        """Raise if a window could not be stored. A write is tried only after one has failed."""
        self._queue.try_locking()
        if self.storage_has_failed:
            self._queue.try_writing()
            self.storage_has_failed = False

    def close(self) -> None:
        self._presence.close()
        self._sweeper.close()
        self.dispatcher.close()
        self.engine.dispose()


def _dispatcher(settings: Settings, queue: JobQueue) -> Dispatcher:
    return BrokerDispatcher(settings, queue) if settings.broker_url else ProcessPool(settings, queue)
