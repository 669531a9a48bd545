"""Prometheus metrics. They come from the database, so every server reports the same ones."""

from collections import defaultdict
from collections.abc import Iterator

from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily, Metric
from prometheus_client.registry import Collector
from sqlalchemy import Engine, func, select

from app.db.tables import Now, jobs, totals
from app.jobs import tally
from app.jobs.presence import live_workers
from app.schemas.job import UNFINISHED, JobStatus


class JobMetrics(Collector):
    def __init__(self, engine: Engine) -> None:
        self._engine = engine

    def collect(self) -> Iterator[Metric]:
        unfinished = select(jobs.c.status, func.count(), Now() - func.min(jobs.c.created_at))
        with self._engine.connect() as connection:
            rows = connection.execute(unfinished.where(jobs.c.status.in_(UNFINISHED)).group_by(jobs.c.status)).all()
            total = defaultdict(float, {row.name: row.value for row in connection.execute(select(totals))})
            workers = live_workers(connection)
        found = {status: (count, age_s) for status, count, age_s in rows}
        (queued, age_s), (running, _) = (found.get(status, (0, 0)) for status in UNFINISHED)
        yield GaugeMetricFamily("pickwave_queue_length", "Jobs that wait for a worker.", queued)
        yield GaugeMetricFamily("pickwave_queue_age_seconds", "The age of the oldest queued job.", age_s)
        yield GaugeMetricFamily("pickwave_jobs_running", "Jobs that are being solved.", running)
        yield GaugeMetricFamily(
            "pickwave_workers", "Solving processes that are alive, and can be given a job.", workers
        )

        ended = CounterMetricFamily("pickwave_jobs_ended", "Jobs that have ended, by status.", labels=["status"])
        for status in JobStatus:
            if status not in UNFINISHED:
                ended.add_metric([status.value], total[status])
        yield ended
        yield CounterMetricFamily("pickwave_workers_lost", "Attempts whose worker died.", total[tally.WORKERS_LOST])

        buckets = [(str(float(bound)), total[name]) for bound, name in tally.SOLVE_BUCKETS.items()]
        buckets.append(("+Inf", total[JobStatus.SUCCEEDED]))
        yield HistogramMetricFamily("pickwave_solve_seconds", "The time of a solve.", buckets, total[tally.SOLVE_S])
        planned_m, baseline_m = total[tally.PLANNED_M], total[tally.BASELINE_M]
        yield CounterMetricFamily("pickwave_planned_meters", "The distance of all plans.", planned_m)
        yield CounterMetricFamily("pickwave_baseline_meters", "The distance of their baselines.", baseline_m)
        yield GaugeMetricFamily("pickwave_saved_meters", "The baselines less the plans.", baseline_m - planned_m)
