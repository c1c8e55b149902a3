"""The files of a job's plan. While it runs, they give the best plan so far.

A file is a row of `_FILES` here and of `DOWNLOADS` in the solver. The fields of its query are
passed to its writer as keywords, so an option of all files is a field of `DownloadQuery`.
"""

from collections.abc import Awaitable, Callable
from typing import Annotated, Literal, NamedTuple

from fastapi import APIRouter, Query, Request, Response
from pydantic import BaseModel, Field

from app.api.context import Owner, Parts, Service
from app.api.offloading import built, stored_instance
from app.api.openapi import BYTES, content_of
from solver import Result
from solver.arrays import Json
from solver.writing.downloads import DOWNLOADS

router = APIRouter(prefix="/v1/jobs/{job_id}", tags=["results"])

_SAVED = (".csv", ".xlsx", ".kml")  # a browser saves these, and shows the others


class DownloadQuery(BaseModel):
    def options(self) -> Json:
        """The keywords for the file's writer."""
        return self.model_dump(exclude_defaults=True)


class OutlineQuery(DownloadQuery, extra="forbid"):
    outline: Literal["full", "tight"] = Field(
        "full", description="full tiles the service area; tight is trimmed to the customers."
    )

    def options(self) -> Json:
        options = super().options()
        return options | {"tight": options.pop("outline", None) == "tight"}


class _File(NamedTuple):
    operation: str  # the name of its function in a generated client
    description: str
    schema: str | None = None  # of a JSON file
    query: type[DownloadQuery] = DownloadQuery


_FILES = {
    "districts.geojson": _File(
        "download_districts",
        "A Polygon for each district, with its figures.",
        "DistrictCollection",
        OutlineQuery,
    ),
    "customers.geojson": _File(
        "download_customers",
        "Every customer in input order, with `district`.",
        "CustomerCollection",
    ),
    "routes.geojson": _File(
        "download_routes",
        "A LineString for each district and day, with its customers and their arrival times.",
        "RouteCollection",
    ),
    "assignments.csv": _File(
        "download_assignments",
        "Every customer in input order, with `district`. UTF-8, with a byte-order mark.",
    ),
    "assignments.xlsx": _File(
        "download_workbook", "The same for Excel, with a second sheet for the districts."
    ),
    "districts.kml": _File("download_kml", "The districts for Google Earth and My Maps."),
    "map.svg": _File("download_map", "A picture of the plan."),
}


def _write(service: Parts, owner: str, job_id: str, name: str, options: Json) -> bytes:
    jobs = service.store.jobs
    instance = stored_instance(service, owner, jobs.get(owner, job_id)["instance_id"])
    return DOWNLOADS[name].write(instance, jobs.solution(owner, job_id), **options)


def _route(name: str, query_type: type[DownloadQuery]) -> Callable[..., Awaitable[Response]]:
    headers = {}
    if name.endswith(_SAVED):
        headers["Content-Disposition"] = f'attachment; filename="{name}"'

    async def download(
        job_id: str, request: Request, owner: Owner, service: Service, query: DownloadQuery
    ) -> Response:
        data = await built(_write, service, owner, job_id, name, query.options())
        media_type = BYTES if request.headers.get("accept") == BYTES else DOWNLOADS[name].media_type
        return Response(data, headers=headers, media_type=media_type)

    download.__annotations__["query"] = Annotated[query_type, Query()]
    return download


@router.get("/result")
def get_result(job_id: str, owner: Owner, service: Service) -> Result:
    """The plan's figures. A 409 until there is a plan."""
    return service.store.jobs.result(owner, job_id)


for _name, _file in _FILES.items():
    router.add_api_route(
        f"/{_name}",
        _route(_name, _file.query),
        name=_file.operation,
        description=_file.description,
        response_class=Response,
        responses={200: {"content": content_of(DOWNLOADS[_name].media_type, _file.schema)}},
    )
