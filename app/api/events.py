"""A job as server-sent events."""

import math
import random
import time
from collections.abc import AsyncIterator
from contextlib import suppress

from fastapi.responses import StreamingResponse

from app.api.schemas import Job
from app.api.waiting import POLL_SECONDS, Watcher
from app.store.database import STORAGE_ERRORS
from app.store.rows import StoreError

# The id of a job's last event. EventSource reconnects with it, and stops only at a 204.
LAST_EVENT = "ended"

_KEEP_ALIVE_SECONDS = 15
# For all listeners together, so that many of them do not slow the other requests.
_MAX_EVENTS_PER_SECOND = 150


class EventStream(StreamingResponse):
    media_type = "text/event-stream"


async def job_events(watcher: Watcher[Job], job: Job) -> AsyncIterator[str]:
    """Until the job ends or is deleted, or the server stops. It outlasts the database's absence."""
    sent, sent_at = None, -math.inf
    with watcher.watching(job) as latest, suppress(StoreError):
        while not job.status.ended:
            if job is not sent and job != sent:
                yield f"data: {job.model_dump_json()}\n\n"
                sent_at = time.monotonic()
            elif time.monotonic() > sent_at + _KEEP_ALIVE_SECONDS:
                yield ": waiting\n\n"
                sent_at = time.monotonic()
            sent = job
            if watcher.closing:
                return
            # Listeners that came together would all wake together, ahead of every other request.
            turn_seconds = random.uniform(0.5, 1.5) * watcher.callers / _MAX_EVENTS_PER_SECOND
            await watcher.pause(max(2 * POLL_SECONDS, turn_seconds))
            with suppress(*STORAGE_ERRORS):
                job = latest()
        yield f"data: {job.model_dump_json()}\nid: {LAST_EVENT}\n\n"
