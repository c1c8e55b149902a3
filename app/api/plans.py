"""The routes under /v1/plans."""

import re
from datetime import datetime
from typing import Annotated, Any
from urllib.parse import quote

from fastapi import APIRouter, Path, Query, Request, Response
from pydantic import BaseModel, Field

from app.api.bodies import read_model, read_upload
from app.api.context import Owner, Parts, Service
from app.api.geojson_schemas import PlanCollection
from app.api.idempotency import IdempotencyKey, idempotency
from app.api.offloading import built, handled, stored_instance, stored_settings
from app.api.openapi import GeoJsonResponse, plan_body
from app.api.schemas import Crs, Encoding, NextCursor, PageQuery, PlanRequest, StoredDepot
from app.api.submission import ended_jobs_plan
from app.store.leniency import as_stored
from app.store.plans import NAME
from solver import Notice
from solver.arrays import Json
from solver.mornings.settings import PlanSettings
from solver.reading.options import Options, read_columns
from solver.reading.zones import read_plan
from solver.writing.downloads import GEOJSON, plan_geojson

router = APIRouter(prefix="/v1/plans", tags=["plans"])

PlanName = Annotated[str, Path(description="Such as north, or north@3 for one version.")]

# No file of polygons is a JSON object with no list in it.
_NAMES_A_JOB = re.compile(rb"\s*\{[^\[]*")


class PlanQuery(BaseModel, extra="forbid"):
    name: str = Field(pattern=f"^{NAME}$", description="Without / or @. A repeat adds a version.")
    columns: str | None = Field(None, description="district:NAME, the property that names them.")
    crs: Crs = None
    encoding: Encoding = None
    sheet: str | None = Field(None, description="The layer, if several have polygons.")


class StoredPlan(BaseModel):
    """One version of a named plan."""

    name: str
    version: int
    districts: int
    district_names: list[str]
    bbox: list[float] = Field(description="West, south, east, north.")
    job_id: str | None = Field(description="The job that it came from, which may be gone.")
    has_settings: bool = Field(False, description="Whether its mornings need only their orders.")
    warnings: list[Notice]
    created_at: datetime
    links: dict[str, str]

    @classmethod
    def of(cls, row: Json, root: str) -> "StoredPlan":
        path = root + _path(row)
        links = {
            "self": path,
            "versions": f"{path}/versions",
            "districts": f"{path}/districts.geojson",
        }
        links |= {name: f"{path}/{name}" for name in ("locate", "settings", "mornings", "replays")}
        return as_stored(cls, row | row["summary"] | {"links": links})


class StoredSettings(BaseModel):
    """What a plan's mornings take from it. All are empty for one that has only its districts."""

    parameters: dict[str, Any]
    options: dict[str, Any] = Field(description="Those that its file was read with.")
    columns: dict[str, str]
    depots: list[StoredDepot]
    has_streets: bool
    days: list[str] | None = Field(None, description="Of its cycle, in recurring rounds.")


class PlanPage(BaseModel):
    items: list[StoredPlan]
    next: NextCursor


@router.post("", status_code=201, openapi_extra=plan_body())
async def create_plan(
    request: Request,
    response: Response,
    owner: Owner,
    service: Service,
    query: Annotated[PlanQuery, Query()],
    idempotency_key: IdempotencyKey = None,
) -> StoredPlan:
    """Keeps a job's plan with its settings, or a file of polygons, under a name. Retention never
    deletes it."""
    data, _ = await read_upload(request, service.settings.max_upload_bytes)
    row = await handled(_store, service, data, owner, query, idempotency_key)
    response.headers["Location"] = _path(row)
    return StoredPlan.of(row, service.settings.root_path)


@router.get("")
def list_plans(owner: Owner, service: Service, query: Annotated[PageQuery, Query()]) -> PlanPage:
    """The newest version of each plan, newest first."""
    return _page(service, *service.store.plans.page(owner, query.limit, query.cursor))


@router.get("/{name}")
def get_plan(name: PlanName, owner: Owner, service: Service) -> StoredPlan:
    return StoredPlan.of(service.store.plans.get(owner, name), service.settings.root_path)


@router.delete("/{name}", status_code=204)
def delete_plan(name: PlanName, owner: Owner, service: Service) -> None:
    """Deletes one version, or without @ all of them. Jobs keep their own copies."""
    service.store.plans.delete(owner, name)


@router.get("/{name}/versions")
def list_plan_versions(
    name: PlanName, owner: Owner, service: Service, query: Annotated[PageQuery, Query()]
) -> PlanPage:
    """Newest first."""
    return _page(service, *service.store.plans.versions(owner, name, query.limit, query.cursor))


@router.get(
    "/{name}/districts.geojson", response_model=PlanCollection, response_class=GeoJsonResponse
)
def download_plan(name: PlanName, owner: Owner, service: Service) -> Response:
    """A polygon for each district, in a form that can be posted again."""
    plan, _ = service.store.plans.load(owner, name)
    return Response(plan_geojson(plan), media_type=GEOJSON)


@router.get("/{name}/settings")
async def get_plan_settings(name: PlanName, owner: Owner, service: Service) -> StoredSettings:
    return await built(_shown_settings, service, owner, name)


def _shown_settings(service: Parts, owner: str, name: str) -> StoredSettings:
    settings = stored_settings(service, owner, name)
    depots, streets, _, _ = settings.habits.surroundings
    return StoredSettings(
        parameters=settings.daily_parameters,
        options=settings.habits.options,
        columns=settings.habits.columns,
        depots=[StoredDepot(id=depot.id, position=list(depot.lonlat)) for depot in depots],
        has_streets=streets is not None,
        days=settings.regulars.rounds.days if settings.regulars else None,
    )


def _path(row: Json) -> str:
    return f"{router.prefix}/{quote(row['name'])}@{row['version']}"


def _page(service: Parts, rows: list[Json], cursor: str | None) -> PlanPage:
    items = [StoredPlan.of(row, service.settings.root_path) for row in rows]
    return PlanPage(items=items, next=cursor)


def _store(service: Parts, data: bytes, owner: str, query: PlanQuery, key: str | None) -> Json:
    plans, once = service.store.plans, idempotency(key, data, query)
    if first := plans.repeated(owner, once):
        return first
    if _NAMES_A_JOB.fullmatch(data):
        job_id = read_model(PlanRequest, data).job_id
        plan = ended_jobs_plan(service, owner, job_id)
        job = service.store.jobs.get(owner, job_id)
        instance = stored_instance(service, owner, job["instance_id"])
        settings = PlanSettings.of(instance, job["parameters"], plan.rounds)
        return plans.add(
            owner, query.name, plan, job_id=job_id, settings=settings, warnings=[], once=once
        )
    columns = read_columns(query.columns) if query.columns else {}
    name_column = columns.pop("district", None)
    options = Options(
        **query.model_dump(exclude={"name", "columns"}),
        columns=columns,
        max_bytes=service.settings.max_upload_bytes,
    )
    plan, warnings = read_plan(data, options, name_column)
    return plans.add(
        owner, query.name, plan, job_id=None, settings=None, warnings=warnings, once=once
    )
