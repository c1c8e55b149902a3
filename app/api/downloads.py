"""The files of a job's plan. While it runs, they give the best plan so far.

A file is a row of `_FILES` here and of `DOWNLOADS` in the solver. The fields of its query are
passed to its writer as keywords, but for those of `DownloadQuery`, which narrow the plan first.
"""

from collections.abc import Awaitable, Callable
from datetime import time
from typing import Annotated, Any, Literal, NamedTuple

from fastapi import APIRouter, Query, Request, Response
from pydantic import BaseModel, Field

from app.api.context import Owner, Parts, Service
from app.api.offloading import built, leave_to_helper, stored_instance, stored_solution
from app.api.openapi import BYTES, content_of
from solver import Result, read_parameters
from solver.arrays import Json
from solver.city.road_times import road_times, times_key
from solver.roads.large_times import LargeTimes
from solver.writing.downloads import DOWNLOADS
from solver.writing.selection import selected
from solver.writing.sheet_looks import POLICY
from solver.writing.vroom import MAX_MATRIX_PLACES, vroom_json

router = APIRouter(prefix="/v1/jobs/{job_id}", tags=["results"])

_FEW_CUSTOMERS = 1000  # whose matrix is quickly written
_SAVED = (".csv", ".xlsx", ".kml", ".gpx")  # a browser saves these, and shows the others


class DownloadQuery(BaseModel):
    district: str | None = Field(None, description="Only this district.")
    day: str | None = Field(None, description="Only the customers and routes of this day.")

    def options(self) -> Json:
        """The keywords for the file's writer."""
        return self.model_dump(exclude_defaults=True, exclude={"district", "day"})


class OutlineQuery(DownloadQuery, extra="forbid"):
    outline: Literal["full", "tight"] = Field(
        "full", description="full tiles the service area; tight is trimmed to the customers."
    )

    def options(self) -> Json:
        options = super().options()
        return options | {"tight": options.pop("outline", None) == "tight"}


class MapQuery(DownloadQuery):
    colour: Literal["district", "day"] = Field(
        "district", description="Of the customers' dots. day is for recurring rounds."
    )


class SheetsQuery(DownloadQuery, extra="forbid"):
    start: time | None = Field(
        None,
        description="When the vans leave, such as 08:00. Without it, times count from then. A job "
        "with windows, breaks or another rule on the clock keeps its own start_time.",
    )
    columns: str | None = Field(
        None,
        description="The customer properties to print, with commas between. By default those that "
        "look like a name, an address, a phone number or a note.",
    )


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
    "routes.gpx": _File(
        "download_gpx", "The stops of each district and day in order, for a satnav."
    ),
    "assignments.csv": _File(
        "download_assignments",
        "Every customer in input order, with `district`, `sequence` and `arrival_minutes`; and "
        "where days are timed, `trip` and `late_minutes`. UTF-8, with a byte-order mark.",
    ),
    "assignments.xlsx": _File(
        "download_workbook",
        "The same for Excel, with a second sheet for the districts; and in recurring rounds one "
        "for each van's weeks.",
    ),
    "visits.csv": _File(
        "download_visits",
        "A row for each visit: `id`, `district`, `day`, `sequence` and `arrival_minutes`.",
    ),
    "units.csv": _File(
        "download_units", "Each `unit` with its `district`. No rows if the instance has no units."
    ),
    "districts.kml": _File("download_kml", "The districts for Google Earth and My Maps."),
    "map.svg": _File("download_map", "A picture of the plan.", query=MapQuery),
    "sheets.html": _File(
        "download_sheets",
        "A page to print for each van and day: its map, its stops in order, and arrival times.",
        query=SheetsQuery,
    ),
}


def written(service: Parts, owner: str, job_id: str, name: str, query: DownloadQuery) -> bytes:
    job, options = service.store.jobs.get(owner, job_id), query.options()
    instance = stored_instance(service, owner, job["instance_id"])
    part = selected(instance, stored_solution(service, owner, job_id), query.district, query.day)
    if isinstance(query, SheetsQuery):
        options |= {"plan_name": job["parameters"].get("plan"), "made": job["created_at"]}
    return DOWNLOADS[name].write(*part, **options)


def _route(name: str, query_type: type[DownloadQuery]) -> Callable[..., Awaitable[Response]]:
    headers = {}
    if name.endswith(_SAVED):
        headers["Content-Disposition"] = f'attachment; filename="{name}"'
    if name.endswith(".html"):
        headers["Content-Security-Policy"] = POLICY

    async def download(
        job_id: str, request: Request, owner: Owner, service: Service, query: DownloadQuery
    ) -> Response:
        data = await built(written, service, owner, job_id, name, query)
        media_type = BYTES if request.headers.get("accept") == BYTES else DOWNLOADS[name].media_type
        return Response(data, headers=headers, media_type=media_type)

    download.__annotations__["query"] = Annotated[query_type, Query()]
    return download


class VroomQuery(BaseModel, extra="forbid"):
    day: str | None = Field(None, description="A day's label. By default the busiest.")
    district: str | None = Field(None, description="Only this one.")
    matrix: bool | None = Field(
        None, description=f"The job's travel times. By default, up to {MAX_MATRIX_PLACES:,} places."
    )
    windows: str | None = Field(
        None, description="FROM,TO: the customer properties that hold times such as 08:30."
    )
    hours: str | None = Field(None, description="When the vans work, such as 08:00,17:00.")


@router.get("/vroom.json", response_model=dict[str, Any])
async def download_vroom(
    job_id: str, owner: Owner, service: Service, query: Annotated[VroomQuery, Query()]
) -> Response:
    """One day as a VROOM problem, in which each van keeps to its district."""
    return Response(
        await built(_vroom, service, owner, job_id, query), media_type="application/json"
    )


def _vroom(service: Parts, owner: str, job_id: str, query: VroomQuery) -> bytes:
    """Unlike the other files, it needs the job's parameters and travel times."""
    job = service.store.jobs.get(owner, job_id)
    instance = stored_instance(service, owner, job["instance_id"])
    if len(instance.ids) > _FEW_CUSTOMERS:
        leave_to_helper(service)
    plan = stored_solution(service, owner, job_id).plan
    parameters = read_parameters(job["parameters"])
    key = times_key(instance, parameters)
    if key and (kept := service.store.instances.times(job["instance_id"], key)) is not None:
        instance.road_times[key] = kept
        if isinstance(kept, LargeTimes):
            leave_to_helper(service)  # its exact times need Numba
            road_times(instance, parameters, service.settings.osrm)
    return vroom_json(instance, plan, parameters, **query.model_dump())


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
