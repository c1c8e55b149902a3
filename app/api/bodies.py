"""Reads requests. Routes do this themselves, so that it follows the check of the API key."""

from collections.abc import AsyncGenerator

from fastapi import Request
from starlette.formparsers import MultiPartException, MultiPartParser
from starlette.requests import ClientDisconnect

from solver import Fault, InputError
from solver.errors import not_available, refuse
from solver.formats.documents import too_large


async def read_body(request: Request, limit: int) -> bytes:
    return b"".join([chunk async for chunk in _counted(request, limit)])


async def read_upload(request: Request, limit: int) -> bytes:
    """The raw body, or the multipart field `file`."""
    if not request.headers.get("content-type", "").lower().startswith("multipart/form-data"):
        return await read_body(request, limit)
    parser = MultiPartParser(request.headers, _counted(request, limit), max_part_size=limit)
    try:
        form = await parser.parse()
    except InputError:
        raise
    except (MultiPartException, ValueError):
        raise InputError("invalid_file", "The multipart body is damaged. Send it again.") from None
    try:
        names = [name for name, _ in form.multi_items()]
        if "streets" in names:
            raise not_available("streets", "Reading OSM extracts", "Leave the field out.")
        if names != ["file"]:
            message = "Send exactly one multipart field, named file. Options go in the query."
            refuse("invalid_request", [Fault(field="file", message=message)])
        file = form["file"]
        return file.encode() if isinstance(file, str) else await file.read()
    finally:
        await form.close()


async def _counted(request: Request, limit: int) -> AsyncGenerator[bytes, None]:
    size = 0
    try:
        async for chunk in request.stream():
            size += len(chunk)
            if size > limit:
                raise too_large(limit)
            yield chunk
    except ClientDisconnect:
        raise InputError("invalid_file", "The upload broke off. Send it again.") from None
