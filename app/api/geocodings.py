"""The routes under /v1/geocodings."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from starlette.concurrency import run_in_threadpool

from app.api.address_schemas import Geocoding, GeocodingPage, GeocodingQuery
from app.api.bodies import read_upload
from app.api.context import Owner, Parts, Service
from app.api.idempotency import IdempotencyKey, idempotency
from app.api.offloading import handled
from app.api.openapi import CsvResponse, table_body
from app.api.schemas import PageQuery, WaitQuery
from app.api.uploads import OPTIONS, options_of, packed_gazetteer
from app.api.waiting import CANCEL_SECONDS
from solver import InputError, Notice
from solver.arrays import Json
from solver.reading.addresses.columns import address_columns
from solver.reading.addresses.tables import read_address_table

router = APIRouter(prefix="/v1/geocodings", tags=["addresses"])

_BESIDE = ("streets", "units")
_NO_MAP = Notice(
    code="no_map",
    message="There is no map with addresses and no geocoder, so only the address book is used. "
    "Post an OpenStreetMap extract to /v1/streets, and give its id as streets_id.",
)


@router.post("", status_code=202, openapi_extra=table_body(*_BESIDE))
async def create_geocoding(
    request: Request,
    response: Response,
    owner: Owner,
    service: Service,
    query: Annotated[GeocodingQuery, Query()],
    idempotency_key: IdempotencyKey = None,
) -> Geocoding:
    """Places a table of addresses: by the row's own position, the address book, the extract, the
    operator's geocoder, or the unit of its postcode."""
    data, beside = await read_upload(request, service.settings.max_upload_bytes, _BESIDE)
    row = await handled(_submit, service, data, owner, query, beside, idempotency_key)
    path = response.headers["Location"] = f"{router.prefix}/{row['id']}"
    made = Geocoding.of(row, service.settings.root_path)
    return await service.geocoding_watcher.until_new_ended(request, made, path, query.wait)


@router.get("")
def list_geocodings(
    owner: Owner, service: Service, query: Annotated[PageQuery, Query()]
) -> GeocodingPage:
    """Newest first."""
    rows, cursor = service.store.geocodings.page(owner, query.limit, query.cursor)
    return GeocodingPage(
        items=[Geocoding.of(row, service.settings.root_path) for row in rows], next=cursor
    )


@router.get("/{geocoding_id}")
async def get_geocoding(
    geocoding_id: str,
    request: Request,
    owner: Owner,
    service: Service,
    query: Annotated[WaitQuery, Query()],
) -> Geocoding:
    return await _wait(request, service, owner, geocoding_id, query.wait)


@router.post("/{geocoding_id}/cancel")
async def cancel_geocoding(
    geocoding_id: str, request: Request, owner: Owner, service: Service
) -> Geocoding:
    """The operator's geocoder is asked no more, and the table has what was found so far."""
    await run_in_threadpool(service.store.geocodings.cancel, owner, geocoding_id)
    return await _wait(request, service, owner, geocoding_id, CANCEL_SECONDS)


@router.delete("/{geocoding_id}", status_code=204)
def delete_geocoding(geocoding_id: str, owner: Owner, service: Service) -> None:
    """Stops it too. What the geocoder found stays in the address book."""
    service.store.geocodings.delete(owner, geocoding_id)


@router.get("/{geocoding_id}/customers.csv", response_class=CsvResponse)
def download_geocoded(geocoding_id: str, owner: Owner, service: Service) -> Response:
    """Every row in order, with `longitude`, `latitude`, `matched_address`, `precision` and any
    `candidates`. It can be posted as an instance, and once corrected to the address book."""
    return CsvResponse(service.store.geocodings.result(owner, geocoding_id))


async def _wait(
    request: Request, service: Parts, owner: str, geocoding_id: str, seconds: float
) -> Geocoding:
    row = await run_in_threadpool(service.store.geocodings.get, owner, geocoding_id)
    found = Geocoding.of(row, service.settings.root_path)
    return await service.geocoding_watcher.until_ended(request, found, seconds)


def _submit(
    service: Parts,
    data: bytes,
    owner: str,
    query: GeocodingQuery,
    fields: dict[str, bytes],
    key: str | None,
) -> Json:
    geocodings, settings = service.store.geocodings, service.settings
    once = idempotency(key, data, query.model_copy(update={"wait": 0}), *map(fields.get, _BESIDE))
    if first := geocodings.repeated(owner, once):
        return first
    if geocodings.count_open(owner) >= settings.max_queued_jobs:
        detail = (
            f"You have {settings.max_queued_jobs} geocodings open. Wait for some, or delete them."
        )
        raise InputError("queue_full", detail)
    options = options_of(service, query)
    gazetteer = packed_gazetteer(service, owner, query.streets_id, fields, options)
    table = read_address_table(data, options)
    warnings = table.warnings + ([] if gazetteer or settings.geocoder else [_NO_MAP])
    summary = {
        "rows": table.records.count,
        "columns": address_columns(table.records, options.columns),
        "warnings": [warning.model_dump() for warning in warnings],
    }
    row = {"owner": owner, "name": query.name, "summary": summary}
    row["options"] = query.model_dump(include=OPTIONS, exclude_none=True)
    return geocodings.submit(row, data, gazetteer, once)
