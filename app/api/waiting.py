"""`?wait=`: holds an answer until a job or a study ends."""

import asyncio
import time
from collections.abc import Callable
from typing import Protocol, TypeVar

from fastapi import Request
from starlette.concurrency import run_in_threadpool

from app.store.tables import Status

POLL_SECONDS = 0.1
CANCEL_SECONDS = 3


class _HasStatus(Protocol):
    status: Status


T = TypeVar("T", bound=_HasStatus)


async def until_ended(request: Request, read: Callable[[], T], seconds: float) -> T:
    deadline = time.monotonic() + seconds
    while True:
        found, left = await run_in_threadpool(read), deadline - time.monotonic()
        if found.status.ended or left <= 0 or await request.is_disconnected():
            return found
        await asyncio.sleep(min(POLL_SECONDS, left))
