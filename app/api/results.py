"""The routes that hand out a job's plan. While it runs, they give the best plan so far."""

from typing import Annotated, Any

import orjson
from fastapi import APIRouter, Query, Request, Response

from app.api.bodies import read_body
from app.api.context import Owner, Parts, Service
from app.api.offloading import handled
from app.api.openapi import CsvResponse, GeoJsonResponse, json_body
from app.api.schemas import FeatureCollection, OutlineQuery
from solver import Instance, Result, Solution
from solver.planning.locating import locate_features
from solver.reading.decoding import parse_document
from solver.writing.downloads import DOWNLOADS, GEOJSON, KML, XLSX, districts_geojson

router = APIRouter(prefix="/v1/jobs/{job_id}", tags=["results"])

_GEOJSON: dict[str, Any] = {"response_model": FeatureCollection, "response_class": GeoJsonResponse}


class XlsxResponse(Response):
    media_type = XLSX


class KmlResponse(Response):
    media_type = KML


class SvgResponse(Response):
    media_type = "image/svg+xml"


@router.get("/result")
def get_result(job_id: str, owner: Owner, service: Service) -> Result:
    """The plan's figures. A 409 until there is a plan."""
    return service.store.jobs.result(owner, job_id)


@router.get("/districts.geojson", **_GEOJSON)
def download_districts(
    job_id: str, owner: Owner, service: Service, query: Annotated[OutlineQuery, Query()]
) -> Response:
    """A Polygon for each district, with its figures."""
    data = districts_geojson(*_load(service, owner, job_id), tight=query.outline == "tight")
    return Response(data, media_type=GEOJSON)


@router.get("/customers.geojson", **_GEOJSON)
def download_customers(job_id: str, owner: Owner, service: Service) -> Response:
    """Every customer in input order, with `district`."""
    return _download("customers.geojson", service, owner, job_id)


@router.get("/routes.geojson", **_GEOJSON)
def download_routes(job_id: str, owner: Owner, service: Service) -> Response:
    """A LineString for each district and day, with its customers and their arrival times."""
    return _download("routes.geojson", service, owner, job_id)


@router.get("/assignments.csv", response_class=CsvResponse)
def download_assignments(job_id: str, owner: Owner, service: Service) -> Response:
    """Every customer in input order, with `district`. UTF-8, with a byte-order mark."""
    return _download("assignments.csv", service, owner, job_id)


@router.get("/assignments.xlsx", response_class=XlsxResponse)
def download_workbook(job_id: str, owner: Owner, service: Service) -> Response:
    """The same for Excel, with a second sheet for the districts."""
    return _download("assignments.xlsx", service, owner, job_id)


@router.get("/districts.kml", response_class=KmlResponse)
def download_kml(job_id: str, owner: Owner, service: Service) -> Response:
    """The districts for Google Earth and My Maps."""
    return _download("districts.kml", service, owner, job_id)


@router.get("/map.svg", response_class=SvgResponse)
def download_map(job_id: str, owner: Owner, service: Service) -> Response:
    """A picture of the plan."""
    return _download("map.svg", service, owner, job_id)


@router.post("/locate", **_GEOJSON, openapi_extra=json_body("FeatureCollection"))
async def locate_points(job_id: str, request: Request, owner: Owner, service: Service) -> Response:
    """Points in, and the same out with `district` and `inside` (false: the nearest district)."""
    body = await read_body(request, service.settings.max_upload_bytes)
    return Response(await handled(_locate, service, body, owner, job_id), media_type=GEOJSON)


def _locate(service: Parts, body: bytes, owner: str, job_id: str) -> bytes:
    plan = service.store.jobs.solution(owner, job_id).plan
    return orjson.dumps(
        locate_features(plan, parse_document(body, service.settings.max_upload_bytes))
    )


def _load(service: Parts, owner: str, job_id: str) -> tuple[Instance, Solution]:
    store = service.store
    solution = store.jobs.solution(owner, job_id)
    return store.instances.load(owner, store.jobs.get(owner, job_id)["instance_id"]), solution


def _download(name: str, service: Parts, owner: str, job_id: str) -> Response:
    media_type, write = DOWNLOADS[name]
    saved = name.endswith((".csv", ".xlsx", ".kml"))
    headers = {"Content-Disposition": f'attachment; filename="{name}"'} if saved else None
    return Response(write(*_load(service, owner, job_id)), headers=headers, media_type=media_type)
