"""Does heavy work in helper processes: reading large bodies, and anything with a large instance.

Such work holds the interpreter lock for seconds, and no poll would be answered meanwhile.
"""

import asyncio
import dataclasses
import multiprocessing
import os
import signal
import threading
import time
import traceback
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from multiprocessing.connection import Connection
from typing import Any, TypeVar

from starlette.concurrency import run_in_threadpool

from app.api.context import Parts
from app.processes import yield_the_cores
from app.settings import Settings
from solver import InputError, Instance, Solution
from solver.mornings.settings import NO_SETTINGS, PlanSettings
from solver.writing.stored import load_settings

T = TypeVar("T")

_LARGE_BODY_BYTES = 16 * 2**20
_USUAL_COMPRESSION = 5
_LARGE_CUSTOMERS = 10_000
_LARGE_STORED_BYTES = 2 * 2**20  # with fewer customers: a matrix, or streets
# A helper takes over a second to start, so it stays for the next request; then it frees its memory.
_IDLE_SECONDS = 60
_NAME = "districter-helper"

# Each helper may take a gigabyte. Downloads have their own, so that they hold up no submission.
_for_bodies = ThreadPoolExecutor(2, "bodies")
_for_downloads = ThreadPoolExecutor(2, "downloads")
_own = threading.local()  # each of those threads keeps one helper


class _TooHeavyError(Exception):
    """The work must start again in a helper."""


async def handled(work: Callable[..., T], service: Parts, body: bytes, *arguments: Any) -> T:
    """Returns `work(service, body, *arguments)`."""
    packed = body[:2] in (b"\x1f\x8b", b"PK", b"BZ") or b"OSMHeader" in body[:99]
    size = len(body) * (_USUAL_COMPRESSION if packed else 1)
    if size < _LARGE_BODY_BYTES:
        with suppress(_TooHeavyError):
            return await run_in_threadpool(work, service, body, *arguments)
    return await _elsewhere(_for_bodies, work, service, body, *arguments)


async def built(work: Callable[..., T], service: Parts, *arguments: Any) -> T:
    """Returns `work(service, *arguments)`, a download."""
    with suppress(_TooHeavyError):
        return await run_in_threadpool(work, service, *arguments)
    return await _elsewhere(_for_downloads, work, service, *arguments)


def leave_to_helper(service: Parts) -> None:
    """Starts work under `handled` or `built` again in a helper. It must not have written yet."""
    if not service.in_helper:
        raise _TooHeavyError


def stored_instance(service: Parts, owner: str, instance_id: str) -> Instance:
    """Loads it; a large one only in a helper. See `leave_to_helper`."""
    customers, stored_bytes = service.store.instances.size(owner, instance_id)
    if customers > _LARGE_CUSTOMERS or stored_bytes > _LARGE_STORED_BYTES:
        leave_to_helper(service)
    return service.store.instances.load(owner, instance_id)


def stored_solution(service: Parts, owner: str, job_id: str) -> Solution:
    """Likewise. Recurring rounds make a large plan of few customers."""
    jobs = service.store.jobs
    if jobs.plan_bytes(jobs.get(owner, job_id)["id"]) > _LARGE_STORED_BYTES:
        leave_to_helper(service)
    return jobs.solution(owner, job_id)


def stored_settings(service: Parts, owner: str, plan: str) -> PlanSettings:
    """Likewise: those with many streets only in a helper."""
    data = service.store.plans.settings_data(owner, plan)
    leave_large_data_to_helper(service, data)
    return NO_SETTINGS if data is None else load_settings(data)


def leave_large_data_to_helper(service: Parts, stored: bytes | None) -> None:
    if len(stored or b"") > _LARGE_STORED_BYTES:
        leave_to_helper(service)


def stop_helpers() -> None:
    for process in multiprocessing.active_children():
        if process.name == _NAME:
            process.kill()


async def _elsewhere(
    threads: ThreadPoolExecutor, work: Callable[..., T], service: Parts, *arguments: Any
) -> T:
    return await asyncio.wrap_future(threads.submit(_ask, work, service.settings, arguments))


def _ask(work: Callable[..., T], settings: Settings, arguments: tuple[Any, ...]) -> T:
    helper: _Helper | None = getattr(_own, "helper", None)
    if helper is None or not helper.is_waiting():
        helper = _own.helper = _Helper()
    try:
        return helper.call(work, settings, arguments)
    except (EOFError, ConnectionError, MemoryError):
        _own.helper = None
        detail = "The service ran out of memory for this file. Send less, or try again later."
        raise InputError("file_too_large", detail) from None


class _Helper:
    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, theirs = context.Pipe()
        self._process = context.Process(target=_serve, args=[theirs], name=_NAME, daemon=True)
        self._process.start()
        assert self._process.pid is not None
        yield_the_cores(self._process.pid)  # also during its imports
        theirs.close()
        self._used_at = time.monotonic()

    def is_waiting(self) -> bool:
        """False well before it leaves, so that it never does so under a request."""
        return self._process.is_alive() and time.monotonic() < self._used_at + _IDLE_SECONDS / 2

    def call(self, work: Callable[..., T], settings: Settings, arguments: tuple[Any, ...]) -> T:
        self._pipe.send((work, settings, arguments))
        answer, error = self._pipe.recv()
        self._used_at = time.monotonic()
        if error is not None:
            raise error
        return answer


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the API decides when to stop
    threading.Thread(target=_follow_parent, daemon=True).start()
    with suppress(EOFError, ConnectionError):
        while pipe.poll(_IDLE_SECONDS):
            pipe.send(_answer(pipe))


def _answer(pipe: Connection) -> tuple[Any, Exception | None]:
    work, settings, arguments = pipe.recv()
    try:
        return work(_parts(settings), *arguments), None
    except Exception as error:
        error.add_note(traceback.format_exc())
        return None, error


@cache
def _parts(settings: Settings) -> Parts:
    return dataclasses.replace(Parts.of(settings, broker=None), in_helper=True)


def _follow_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)
