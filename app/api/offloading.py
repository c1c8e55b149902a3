"""Reads large bodies in a process of their own.

Parsing holds the interpreter lock for seconds, and no poll would be answered meanwhile.
"""

import multiprocessing
import threading
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import Any, TypeVar

from starlette.concurrency import run_in_threadpool

from app.api.context import Parts
from app.settings import Settings
from app.store import Store
from app.sweeper import Sweeper
from solver import InputError

T = TypeVar("T")

_LARGE_BYTES = 16 * 2**20
_USUAL_COMPRESSION = 5
_slots = threading.Semaphore(2)  # each may take a gigabyte


async def handled(work: Callable[..., T], service: Parts, body: bytes, *arguments: Any) -> T:
    """Returns `work(service, body, *arguments)`."""
    size = len(body) * (_USUAL_COMPRESSION if body[:2] in (b"\x1f\x8b", b"PK") else 1)
    if size < _LARGE_BYTES:
        return await run_in_threadpool(work, service, body, *arguments)
    return await run_in_threadpool(_elsewhere, work, service.settings, body, *arguments)


def _elsewhere(work: Callable[..., T], settings: Settings, *arguments: Any) -> T:
    with _slots, ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        try:
            return pool.submit(_with_own_store, work, settings, *arguments).result()
        except (BrokenProcessPool, MemoryError):
            detail = "The service ran out of memory for this file. Send less, or try again later."
            raise InputError("file_too_large", detail) from None


def _with_own_store(work: Callable[..., T], settings: Settings, *arguments: Any) -> T:
    store = Store(settings.database)
    return work(Parts(settings, store, None, Sweeper(store, None, settings)), *arguments)
