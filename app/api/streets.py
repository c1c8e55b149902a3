"""The routes under /v1/streets."""

from datetime import datetime
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from pydantic import BaseModel, Field

from app.api.bodies import read_upload
from app.api.context import Owner, Parts, Service
from app.api.idempotency import IdempotencyKey, idempotency
from app.api.offloading import handled
from app.api.openapi import streets_body
from app.api.schemas import Name, NextCursor, PageQuery
from solver.arrays import Json
from solver.reading.streets.networks import read_network

router = APIRouter(prefix="/v1/streets", tags=["streets"])


class StreetsQuery(BaseModel, extra="forbid"):
    name: Name | None = None
    crs: str | None = Field(None, description="Of projected lines, such as EPSG:32631.")


class StoredStreets(BaseModel):
    id: str = Field(description="For the option streets_id of POST /v1/instances.")
    name: str | None
    segments: int = Field(description="The straight pieces that a van may drive.")
    km: float = Field(description="Their length.")
    bbox: list[float] = Field(description="West, south, east, north.")
    addresses: int | None = Field(
        None,
        description="Its house numbers. Null for a map of lines, and for an extract that must "
        "be posted again to geocode.",
    )
    created_at: datetime

    @classmethod
    def of(cls, row: Json) -> "StoredStreets":
        return cls.model_validate(row | row["summary"])


class StreetsPage(BaseModel):
    items: list[StoredStreets]
    next: NextCursor


@router.post("", status_code=201, openapi_extra=streets_body())
async def create_streets(
    request: Request,
    response: Response,
    owner: Owner,
    service: Service,
    query: Annotated[StreetsQuery, Query()],
    idempotency_key: IdempotencyKey = None,
) -> StoredStreets:
    """Stores a street network, so that any of your instances can use it. An OSM extract (.pbf or
    .osm, gzipped, bzipped or not), or a map of lines."""
    data, _ = await read_upload(request, service.settings.max_upload_bytes)
    stored = await handled(_store, service, data, owner, query, idempotency_key)
    response.headers["Location"] = f"{router.prefix}/{stored.id}"
    return stored


@router.get("")
def list_streets(
    owner: Owner, service: Service, query: Annotated[PageQuery, Query()]
) -> StreetsPage:
    """Newest first."""
    rows, cursor = service.store.streets.page(owner, query.limit, query.cursor)
    return StreetsPage(items=list(map(StoredStreets.of, rows)), next=cursor)


@router.get("/{streets_id}")
def get_streets(streets_id: str, owner: Owner, service: Service) -> StoredStreets:
    return StoredStreets.of(service.store.streets.get(owner, streets_id))


@router.delete("/{streets_id}", status_code=204)
def delete_streets(streets_id: str, owner: Owner, service: Service) -> None:
    """The instances that were made with it keep their streets."""
    service.store.streets.delete(owner, streets_id)


def _store(
    service: Parts, data: bytes, owner: str, query: StreetsQuery, key: str | None
) -> StoredStreets:
    once = idempotency(key, data, query)
    if first := service.store.streets.repeated(owner, once):
        return StoredStreets.of(first)
    network, gazetteer = read_network(data, service.settings.max_upload_bytes, query.crs)
    return StoredStreets.of(service.store.streets.add(owner, query.name, network, gazetteer, once))
