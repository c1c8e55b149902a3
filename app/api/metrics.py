"""Figures for Prometheus. They come from the database, so every API process gives the same."""

from collections import Counter
from collections.abc import Iterator, Mapping

from fastapi import APIRouter, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from app.api.context import Owner, Service
from app.store.tables import Status
from app.store.upkeep import Activity

router = APIRouter(tags=["health"])

_RECENT_SECONDS = 3600


class _Figures(Collector):
    def __init__(self, activity: Activity, waiting_notices: int) -> None:
        self._activity = activity
        self._waiting_notices = waiting_notices

    def collect(self) -> Iterator[GaugeMetricFamily]:
        counts, oldest, durations, failures = self._activity
        yield _gauge(
            "jobs", "Stored jobs.", "status", {each.value: counts.get(each, 0) for each in Status}
        )
        yield GaugeMetricFamily(
            "districter_oldest_queued_seconds", "The longest wait so far.", oldest
        )
        yield GaugeMetricFamily(
            "districter_waiting_webhooks", "Notices not yet taken.", self._waiting_notices
        )
        ranked = sorted(durations)
        quantiles = {f"{q:g}": ranked[int(q * (len(ranked) - 1))] for q in (0.5, 0.9, 1) if ranked}
        yield _gauge(
            "job_seconds",
            "Run times of the jobs that ended in the last hour.",
            "quantile",
            quantiles,
        )
        yield _gauge(
            "recent_failures", "Jobs that failed in the last hour.", "code", Counter(failures)
        )


def _gauge(name: str, words: str, label: str, values: Mapping[str, float]) -> GaugeMetricFamily:
    gauge = GaugeMetricFamily(f"districter_{name}", words, labels=[label])
    for key, value in values.items():
        gauge.add_metric([key], value)
    return gauge


@router.get("/metrics", response_class=PlainTextResponse)
def get_metrics(_: Owner, service: Service) -> Response:
    """Queue depth, the oldest queued job, durations and failures, over all owners."""
    registry = CollectorRegistry()
    activity = service.store.upkeep.activity(_RECENT_SECONDS)
    registry.register(_Figures(activity, service.store.notices.count_waiting()))
    return Response(generate_latest(registry), media_type=CONTENT_TYPE_LATEST)
