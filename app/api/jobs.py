"""The routes that submit, follow and end jobs."""

import asyncio
import logging
import math
import time
from collections.abc import AsyncIterator
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import StreamingResponse
from starlette.concurrency import run_in_threadpool

from app.api.bodies import MAX_SMALL_BODY_BYTES, read_body, read_model
from app.api.context import Owner, Parts, Service
from app.api.idempotency import IdempotencyKey
from app.api.offloading import handled
from app.api.openapi import job_body, json_body
from app.api.schemas import Job, JobChanges, JobPage, JobQuery, WaitQuery
from app.api.submission import submit
from app.api.waiting import CANCEL_SECONDS, POLL_SECONDS, until_ended
from app.logs import about
from app.store.rows import StoreError

log = logging.getLogger(__name__)
router = APIRouter(prefix="/v1/jobs", tags=["jobs"])

_KEEP_ALIVE_SECONDS = 15


class EventStream(StreamingResponse):
    media_type = "text/event-stream"


@router.post("", status_code=202, openapi_extra=job_body())
async def create_job(
    request: Request,
    response: Response,
    owner: Owner,
    service: Service,
    query: Annotated[WaitQuery, Query()],
    idempotency_key: IdempotencyKey = None,
) -> Job:
    """Checks the instance and the parameters, and queues the search."""
    body = await read_body(request, service.settings.max_upload_bytes)
    row = await handled(submit, service, body, owner, idempotency_key)
    job = Job.of(row, service.settings.root_path)
    service.sweeper.wake()
    with about(job_id=job.id):
        log.info("Queued %s.", job.id)
    response.headers["Location"] = f"{router.prefix}/{job.id}"
    return await _wait(request, service, owner, job.id, query.wait) if query.wait else job


@router.get("")
def list_jobs(owner: Owner, service: Service, query: Annotated[JobQuery, Query()]) -> JobPage:
    """Newest first."""
    rows, cursor = service.store.jobs.page(owner, **query.model_dump())
    return JobPage(items=[Job.of(row, service.settings.root_path) for row in rows], next=cursor)


@router.get("/{job_id}")
async def get_job(
    job_id: str,
    request: Request,
    owner: Owner,
    service: Service,
    query: Annotated[WaitQuery, Query()],
) -> Job:
    """The job's status and progress, and the figures of its best plan so far."""
    return await _wait(request, service, owner, job_id, query.wait)


@router.patch("/{job_id}", openapi_extra=json_body("JobChanges"))
async def change_job(job_id: str, request: Request, owner: Owner, service: Service) -> Job:
    """Renames the job, or replaces its metadata."""
    changes = read_model(JobChanges, await read_body(request, MAX_SMALL_BODY_BYTES))
    row = await run_in_threadpool(
        service.store.jobs.relabel, owner, job_id, changes.model_dump(exclude_unset=True)
    )
    return Job.of(row, service.settings.root_path)


@router.delete("/{job_id}", status_code=204)
def delete_job(job_id: str, owner: Owner, service: Service) -> None:
    """Deletes the job and its result, and stops it if it is running. Its instance stays."""
    service.store.jobs.delete(owner, job_id)


@router.post("/{job_id}/cancel")
async def cancel_job(job_id: str, request: Request, owner: Owner, service: Service) -> Job:
    """Stops the search and keeps its best plan. A job that has ended stays as it is."""
    await run_in_threadpool(service.store.jobs.cancel, owner, job_id)
    return await _wait(request, service, owner, job_id, CANCEL_SECONDS)


@router.get("/{job_id}/events", response_class=EventStream)
async def follow_job(job_id: str, owner: Owner, service: Service) -> Response:
    """Server-sent events. Each holds the job; one is sent when it changes, until it ends."""
    job = await _read(service, owner, job_id)
    headers = {"Cache-Control": "no-store", "X-Accel-Buffering": "no"}
    return EventStream(_events(service, owner, job), headers=headers)


async def _read(service: Parts, owner: str, job_id: str) -> Job:
    return Job.of(
        await run_in_threadpool(service.store.jobs.get, owner, job_id), service.settings.root_path
    )


async def _wait(request: Request, service: Parts, owner: str, job_id: str, seconds: float) -> Job:
    return await until_ended(
        request,
        lambda: Job.of(service.store.jobs.get(owner, job_id), service.settings.root_path),
        seconds,
    )


async def _events(service: Parts, owner: str, job: Job) -> AsyncIterator[str]:
    sent, sent_at = None, -math.inf
    while True:
        if job != sent or time.monotonic() > sent_at + _KEEP_ALIVE_SECONDS:
            yield ": waiting\n\n" if job == sent else f"data: {job.model_dump_json()}\n\n"
            sent, sent_at = job, time.monotonic()
        if job.status.ended:
            return
        await asyncio.sleep(2 * POLL_SECONDS)
        try:
            job = await _read(service, owner, job.id)
        except StoreError:  # deleted
            return
