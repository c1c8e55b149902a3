"""The routes under /v1/studies."""

import math
from itertools import product
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from pydantic import ValidationError
from starlette.concurrency import run_in_threadpool

from app.api.bodies import read_body
from app.api.context import Owner, Parts, Service
from app.api.limits import check_queue, within_limits
from app.api.openapi import CsvResponse, json_body
from app.api.problems import refuse_fields
from app.api.schemas import PageQuery, WaitQuery
from app.api.study_tables import MAX_JOBS, Study, StudyPage, StudyRequest
from app.api.submission import earlier_plan
from app.api.waiting import CANCEL_SECONDS, until_ended
from solver import InputError, check, read_parameters
from solver.city.road_times import check_osrm
from solver.errors import refuse_field, shown
from solver.reading.decoding import parse_document

router = APIRouter(prefix="/v1/studies", tags=["studies"])

_MAX_BODY_BYTES = 2**20


@router.post("", status_code=202, openapi_extra=json_body("StudyRequest"))
async def create_study(
    request: Request,
    response: Response,
    owner: Owner,
    service: Service,
    query: Annotated[WaitQuery, Query()],
) -> Study:
    """Queues a job for each combination of the values in `vary`."""
    study = await run_in_threadpool(
        _submit, service, owner, await read_body(request, _MAX_BODY_BYTES)
    )
    response.headers["Location"] = f"{router.prefix}/{study.id}"
    return await _wait(request, service, owner, study.id, query.wait) if query.wait else study


@router.get("")
def list_studies(owner: Owner, service: Service, query: Annotated[PageQuery, Query()]) -> StudyPage:
    """Newest first."""
    found, cursor = service.store.studies.page(owner, query.limit, query.cursor)
    return StudyPage(items=list(map(Study.of, found)), next=cursor)


@router.get("/{study_id}")
async def get_study(
    study_id: str,
    request: Request,
    owner: Owner,
    service: Service,
    query: Annotated[WaitQuery, Query()],
) -> Study:
    """One row for each job, with the rows that no other beats marked."""
    return await _wait(request, service, owner, study_id, query.wait)


@router.get("/{study_id}/rows.csv", response_class=CsvResponse)
def download_study(study_id: str, owner: Owner, service: Service) -> Response:
    headers = {"Content-Disposition": 'attachment; filename="study.csv"'}
    return CsvResponse(
        Study.of(service.store.studies.get(owner, study_id)).as_csv(), headers=headers
    )


@router.post("/{study_id}/cancel")
async def cancel_study(study_id: str, request: Request, owner: Owner, service: Service) -> Study:
    """Cancels each of its jobs."""
    await run_in_threadpool(service.store.studies.cancel, owner, study_id)
    return await _wait(request, service, owner, study_id, CANCEL_SECONDS)


@router.delete("/{study_id}", status_code=204)
def delete_study(study_id: str, owner: Owner, service: Service) -> None:
    """Deletes the study and its jobs."""
    service.store.studies.delete(owner, study_id)


async def _wait(
    request: Request, service: Parts, owner: str, study_id: str, seconds: float
) -> Study:
    return await until_ended(
        request, lambda: Study.of(service.store.studies.get(owner, study_id)), seconds
    )


def _submit(service: Parts, owner: str, body: bytes) -> Study:
    try:
        asked = StudyRequest.model_validate(parse_document(body, _MAX_BODY_BYTES))
    except ValidationError as error:
        refuse_fields(error.errors())
        raise
    if not 1 <= (size := math.prod(map(len, asked.vary.values()))) <= MAX_JOBS:
        refuse_field(
            "invalid_request",
            "vary",
            f"That makes {min(size, 10**9):,} jobs. Give values for 1 to {MAX_JOBS}.",
        )
    if "plan_job_id" in asked.vary:
        refuse_field(
            "invalid_request",
            "vary",
            "A study starts from one plan. Put plan_job_id in parameters.",
        )
    check_queue(service, owner, size)
    instance, plan, runs = service.store.instances.load(owner, asked.instance_id), None, []
    for values in product(*asked.vary.values()):
        varied = dict(zip(asked.vary, values, strict=True))
        try:
            parameters = read_parameters(asked.parameters | varied)
            check_osrm(parameters, service.settings.osrm_url)
            plan = plan or earlier_plan(service, owner, parameters.plan_job_id)
            understood = parameters.model_dump(mode="json")
            runs.append(
                (
                    {name: understood[name] for name in varied},
                    within_limits(
                        service.settings, instance, check(instance, parameters, plan), parameters
                    ),
                )
            )
        except InputError as error:
            raise InputError(
                error.code, f"With {shown(varied)}: {error.detail}", error.faults
            ) from None
    vary = {name: [own[name] for own, _ in runs] for name in asked.vary}
    vary = {
        name: [value for k, value in enumerate(own) if value not in own[:k]]
        for name, own in vary.items()
    }
    study = {"owner": owner, "instance_id": asked.instance_id, "name": asked.name, "vary": vary}
    stored = service.store.studies.submit(study, instance, runs, plan)
    service.sweeper.wake()
    return Study.of(stored)
