"""POST /v1/previews."""

from typing import Annotated

from fastapi import APIRouter, Query, Request
from pydantic import Field

from app.api.bodies import read_upload
from app.api.context import Owner, Parts, Service
from app.api.offloading import handled
from app.api.openapi import upload_body
from app.api.schemas import UploadQuery
from app.api.uploads import beside_of, options_of
from solver.reading.preview import Preview, preview

router = APIRouter(prefix="/v1/previews", tags=["instances"])

_MOST_ROWS = 1000


class PreviewQuery(UploadQuery):
    first: int = Field(5, ge=0, le=_MOST_ROWS, description="How many records to show.")
    row: list[int] = Field([], max_length=_MOST_ROWS, description="More rows, by their numbers.")


@router.post("", openapi_extra=upload_body())
async def preview_file(
    request: Request, owner: Owner, service: Service, query: Annotated[PreviewQuery, Query()]
) -> Preview:
    """Shows a file's first rows, and how an upload with these options would read its columns.
    Nothing is stored."""
    data, _beside = await read_upload(request, service.settings.max_upload_bytes)
    return await handled(_preview, service, data, owner, query)


def _preview(service: Parts, data: bytes, owner: str, query: PreviewQuery) -> Preview:
    options = options_of(service, query)
    if query.geocode:
        options = beside_of(service, owner, query.streets_id, {}, drives=False).geocoding(
            options, []
        )
    return preview(data, options, query.accept_suggestions, query.first, set(query.row))
