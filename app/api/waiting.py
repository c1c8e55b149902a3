"""`?wait=` and event streams. However many callers wait, one query at a time serves them all."""

import asyncio
import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

from fastapi import Request
from starlette.concurrency import run_in_threadpool

from app.store.database import STORAGE_ERRORS
from app.store.rows import not_found
from app.store.tables import Status
from solver.arrays import Json

POLL_SECONDS = 0.1
CANCEL_SECONDS = 3


class _Awaited(Protocol):
    id: str
    status: Status


T = TypeVar("T", bound=_Awaited)


class StoredButUnreadableError(Exception):
    """Storage went away after a job or a study was stored. The caller must not send it again."""

    def __init__(self, kind: str, row_id: str, path: str) -> None:
        super().__init__(kind, row_id, path)
        self.kind = kind
        self.row_id = row_id
        self.path = path


@dataclass
class _Watch(Generic[T]):
    callers: int = 0
    row: Json | None = None
    latest: T | None = None  # made from `row`; None once that is deleted


class Watcher(Generic[T]):
    """Keeps the jobs, or the studies, that callers wait for. They take turns to read them all."""

    def __init__(
        self, kind: str, read: Callable[[list[str]], list[Json]], build: Callable[[Json], T]
    ) -> None:
        self.closing = False  # set as the server stops, so that every caller is answered
        self._kind = kind
        self._read = read
        self._build = build
        self._watches: dict[str, _Watch[T]] = {}
        self._reading = False
        self._read_at = -math.inf  # when the last finished reading began
        self._error: Exception | None = None  # of that reading

    @property
    def callers(self) -> int:
        return sum(watch.callers for watch in self._watches.values())

    @contextmanager
    def watching(self, first: T) -> Iterator[Callable[[], T]]:
        """Gives a function for the latest state. `first` is what the caller has just read."""
        watch = self._watches.setdefault(first.id, _Watch())
        watch.callers += 1
        joined_at = time.monotonic()

        def latest() -> T:
            if self._read_at <= joined_at:
                return first
            if self._error:
                raise self._error.with_traceback(None)
            if watch.latest is None:
                raise not_found(self._kind, first.id)
            return watch.latest

        try:
            yield latest
        finally:
            watch.callers -= 1
            if not watch.callers:
                del self._watches[first.id]

    async def pause(self, seconds: float) -> None:
        """Sleeps, and then reads for everyone unless another caller just has."""
        await asyncio.sleep(seconds)
        began = time.monotonic()
        if self._reading or began < self._read_at + POLL_SECONDS:
            return
        self._reading = True
        try:
            self._error = await run_in_threadpool(self._refresh, dict(self._watches))
            self._read_at = began
        finally:
            self._reading = False

    async def until_ended(self, request: Request, found: T, seconds: float) -> T:
        deadline = time.monotonic() + seconds
        with self.watching(found) as latest:
            while not (found.status.ended or self.closing):
                left = deadline - time.monotonic()
                if left <= 0 or await request.is_disconnected():
                    break
                await self.pause(min(POLL_SECONDS, left))
                found = latest()
        return found

    async def until_new_ended(self, request: Request, made: T, path: str, seconds: float) -> T:
        try:
            return await self.until_ended(request, made, seconds)
        except STORAGE_ERRORS as error:
            raise StoredButUnreadableError(self._kind, made.id, path) from error

    def _refresh(self, watches: dict[str, _Watch[T]]) -> Exception | None:
        try:
            rows = {row["id"]: row for row in self._read(list(watches))}
        except STORAGE_ERRORS as error:
            return error
        for row_id, watch in watches.items():
            row = rows.get(row_id)
            if row != watch.row:
                watch.latest = None if row is None else self._build(row)
                watch.row = row
        return None
