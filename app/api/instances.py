"""The routes under /v1/instances."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from pydantic import Field

from app.api.bodies import read_upload
from app.api.context import Owner, Parts, Service
from app.api.idempotency import IdempotencyKey, idempotency
from app.api.offloading import built, handled, stored_instance, stored_settings
from app.api.openapi import GeoJsonResponse, upload_body
from app.api.schemas import InstanceDocument, InstancePage, PageQuery, StoredInstance, UploadQuery
from app.api.uploads import beside_of, options_of, read_for_plan
from solver.reading.files import instance_of
from solver.reading.formats.detection import read_layers
from solver.writing.downloads import instance_geojson

router = APIRouter(prefix="/v1/instances", tags=["instances"])


class InstanceQuery(UploadQuery):
    plan: str | None = Field(
        None,
        description="A named plan. The file is read as its mornings' are: with its columns, "
        "depots, streets and addresses.",
    )


@router.post("", status_code=201, openapi_extra=upload_body())
async def create_instance(
    request: Request,
    response: Response,
    owner: Owner,
    service: Service,
    query: Annotated[InstanceQuery, Query()],
    idempotency_key: IdempotencyKey = None,
) -> StoredInstance:
    """Stores customers, so that several jobs can use them. The format is told from the bytes:
    CSV, a workbook, GeoJSON, JSON, a zipped Shapefile, GeoPackage, KML or GPX."""
    limit = service.settings.max_upload_bytes
    data, beside = await read_upload(request, limit, beside=("streets", "units"))
    stored = await handled(_store, service, data, owner, query, beside, idempotency_key)
    response.headers["Location"] = f"{router.prefix}/{stored.id}"
    return stored


@router.get("")
def list_instances(
    owner: Owner, service: Service, query: Annotated[PageQuery, Query()]
) -> InstancePage:
    """Newest first."""
    rows, cursor = service.store.instances.page(owner, query.limit, query.cursor)
    return InstancePage(items=list(map(StoredInstance.of, rows)), next=cursor)


@router.get("/{instance_id}")
def get_instance(instance_id: str, owner: Owner, service: Service) -> StoredInstance:
    return StoredInstance.of(service.store.instances.get(owner, instance_id))


@router.delete("/{instance_id}", status_code=204)
def delete_instance(instance_id: str, owner: Owner, service: Service) -> None:
    """A 409 while any job uses the instance."""
    service.store.instances.delete(owner, instance_id)


@router.get(
    "/{instance_id}/features.geojson",
    response_model=InstanceDocument,
    response_class=GeoJsonResponse,
)
async def download_features(instance_id: str, owner: Owner, service: Service) -> Response:
    """The instance as it was understood, in a form that can be posted again."""
    data = await built(_features, service, owner, instance_id)
    return Response(data, media_type=GeoJsonResponse.media_type)


def _features(service: Parts, owner: str, instance_id: str) -> bytes:
    return instance_geojson(stored_instance(service, owner, instance_id))


def _store(
    service: Parts,
    data: bytes,
    owner: str,
    query: InstanceQuery,
    beside: dict[str, bytes],
    key: str | None,
) -> StoredInstance:
    streets, units = beside.get("streets"), beside.get("units")
    once = idempotency(key, data, query, streets, units)
    if first := service.store.instances.repeated(owner, once):
        return StoredInstance.of(first)
    if query.plan:
        settings = stored_settings(service, owner, query.plan)
        instance = read_for_plan(service, owner, settings, data, query, beside)
    else:
        options = options_of(service, query)
        others = beside_of(service, owner, query.streets_id, beside)
        instance = instance_of(
            read_layers(data, options), options, others, query.accept_suggestions, query.geocode
        )
    return StoredInstance.of(service.store.instances.add(owner, query.name, instance, once))
