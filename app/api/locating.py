"""The routes that sort new addresses into the districts of a job or of a named plan."""

from collections.abc import Callable
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from pydantic import BaseModel, Field

from app.api.bodies import read_upload
from app.api.context import Owner, Parts, Service
from app.api.offloading import handled
from app.api.openapi import CsvResponse, addresses_body, content_of
from app.api.plans import PlanName
from app.api.schemas import Crs, Encoding
from app.api.uploads import options_of
from solver import Plan
from solver.planning.locating import locate_file
from solver.writing.downloads import GEOJSON
from solver.writing.located import CSV, located_file

router = APIRouter()


class LocateOptions(BaseModel):
    """As for an upload."""

    crs: Crs = None
    columns: str | None = Field(None, description="Such as longitude:X,latitude:Y.")
    encoding: Encoding = None
    sheet: str | None = Field(None, description="The sheet or layer, if several have positions.")
    skip_invalid: bool = Field(False, description="Gives a bad record back with no district.")


LocateQuery = Annotated[LocateOptions, Query()]

_IN_KIND: dict[str, Any] = {
    "description": "Any file of customers in, and the same out with `district`, `inside` (false: "
    "the district is only the nearest) and `distance_km`. A table comes back as CSV, and a map as "
    "GeoJSON.",
    "response_class": Response,
    "responses": {200: {"content": content_of(GEOJSON, "LocatedCollection") | content_of(CSV)}},
    "openapi_extra": addresses_body(answer_in_kind=True),
}
_AS_CSV: dict[str, Any] = {
    "description": "The same as locate, with CSV for an answer whatever is sent.",
    "response_class": CsvResponse,
    "openapi_extra": addresses_body(answer_in_kind=False),
}


@router.post("/v1/jobs/{job_id}/locate", tags=["results"], **_IN_KIND)
async def locate_points(
    job_id: str, request: Request, owner: Owner, service: Service, query: LocateQuery
) -> Response:
    return await _answer(request, service, (_jobs_plan, owner, job_id), query)


@router.post("/v1/jobs/{job_id}/locate.csv", tags=["results"], **_AS_CSV)
async def locate_table(
    job_id: str, request: Request, owner: Owner, service: Service, query: LocateQuery
) -> Response:
    return await _answer(request, service, (_jobs_plan, owner, job_id), query, CSV)


@router.post("/v1/plans/{name}/locate", tags=["plans"], **_IN_KIND)
async def locate_points_in_plan(
    name: PlanName, request: Request, owner: Owner, service: Service, query: LocateQuery
) -> Response:
    return await _answer(request, service, (_named_plan, owner, name), query)


@router.post("/v1/plans/{name}/locate.csv", tags=["plans"], **_AS_CSV)
async def locate_table_in_plan(
    name: PlanName, request: Request, owner: Owner, service: Service, query: LocateQuery
) -> Response:
    return await _answer(request, service, (_named_plan, owner, name), query, CSV)


# How to load the plan, its owner, and its name or its job's id.
_Source = tuple[Callable[[Parts, str, str], Plan], str, str]


def _jobs_plan(service: Parts, owner: str, job_id: str) -> Plan:
    return service.store.jobs.solution(owner, job_id).plan


def _named_plan(service: Parts, owner: str, name: str) -> Plan:
    plan, _ = service.store.plans.load(owner, name)
    return plan


async def _answer(
    request: Request,
    service: Parts,
    source: _Source,
    query: LocateOptions,
    media_type: str | None = None,
) -> Response:
    data, *_ = await read_upload(request, service.settings.max_upload_bytes)
    answer, media_type = await handled(_locate, service, data, source, query, media_type)
    return Response(answer, media_type=media_type)


def _locate(
    service: Parts, data: bytes, source: _Source, query: LocateOptions, media_type: str | None
) -> tuple[bytes, str]:
    load, owner, name = source
    options = options_of(service, query)
    return located_file(locate_file(load(service, owner, name), data, options), media_type)
