"""A copy of an instance whose customers have more properties, such as an edited plan."""

from fastapi import APIRouter, Request, Response

from app.api.bodies import read_body, read_model
from app.api.context import Owner, Parts, Service
from app.api.idempotency import IdempotencyKey, idempotency
from app.api.offloading import handled, stored_instance
from app.api.openapi import json_body
from app.api.schemas import CopyRequest, StoredInstance
from solver import Instance
from solver.errors import refuse_field, shown
from solver.language.words import simplified
from solver.properties import Column, Properties
from solver.reading.options import KNOWN

router = APIRouter(prefix="/v1/instances", tags=["instances"])


@router.post("/{instance_id}/copies", status_code=201, openapi_extra=json_body("CopyRequest"))
async def copy_instance(
    instance_id: str,
    request: Request,
    response: Response,
    owner: Owner,
    service: Service,
    idempotency_key: IdempotencyKey = None,
) -> StoredInstance:
    """Stores a copy whose customers have these properties too. It keeps the depots, units, streets
    and road times. Use it to send a plan that was edited customer by customer."""
    body = await read_body(request, service.settings.max_upload_bytes)
    stored = await handled(_store, service, body, owner, instance_id, idempotency_key)
    response.headers["Location"] = f"{router.prefix}/{stored.id}"
    return stored


def _store(
    service: Parts, body: bytes, owner: str, instance_id: str, key: str | None
) -> StoredInstance:
    instances, once = service.store.instances, idempotency(key, body, instance_id.encode())
    if first := instances.repeated(owner, once):
        return StoredInstance.of(first)
    original = stored_instance(service, owner, instance_id)
    asked = read_model(CopyRequest, body, service.settings.max_upload_bytes)
    copy = _with_properties(original, asked)
    row = instances.add(owner, instances.get(owner, instance_id)["name"], copy, once)
    instances.share_times(instance_id, row["id"])
    return StoredInstance.of(row)


def _with_properties(instance: Instance, asked: CopyRequest) -> Instance:
    count = len(instance.ids)
    columns = instance.table.columns()
    for name, values in asked.properties.items():
        if simplified(name) in KNOWN:
            message = f"{shown(name)} is read from a file. Change it there, and post that."
            refuse_field("invalid_request", "properties", message)
        if len(values) != count:
            message = f"{shown(name)} has {len(values):,} values. Give one for each of {count:,}."
            refuse_field("invalid_request", "properties", message)
        columns[name] = Column(values)
    return instance.changed(properties=Properties(count, columns))
