"""A job's figures, and the sorting of new addresses into its districts."""

import orjson
from fastapi import APIRouter, Request, Response

from app.api.bodies import read_body
from app.api.context import Owner, Parts, Service
from app.api.offloading import handled
from app.api.openapi import GeoJsonResponse, json_body
from app.api.schemas import FeatureCollection
from solver import Result
from solver.planning.locating import locate_features
from solver.reading.decoding import parse_document
from solver.writing.downloads import GEOJSON

router = APIRouter(prefix="/v1/jobs/{job_id}", tags=["results"])


@router.get("/result")
def get_result(job_id: str, owner: Owner, service: Service) -> Result:
    """The plan's figures. A 409 until there is a plan."""
    return service.store.jobs.result(owner, job_id)


@router.post(
    "/locate",
    response_model=FeatureCollection,
    response_class=GeoJsonResponse,
    openapi_extra=json_body("FeatureCollection"),
)
async def locate_points(job_id: str, request: Request, owner: Owner, service: Service) -> Response:
    """Points in, and the same out with `district` and `inside` (false: the nearest district)."""
    body = await read_body(request, service.settings.max_upload_bytes)
    return Response(await handled(_locate, service, body, owner, job_id), media_type=GEOJSON)


def _locate(service: Parts, body: bytes, owner: str, job_id: str) -> bytes:
    plan = service.store.jobs.solution(owner, job_id).plan
    return orjson.dumps(
        locate_features(plan, parse_document(body, service.settings.max_upload_bytes))
    )
