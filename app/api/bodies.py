"""Reads requests. Routes do this themselves, so that it follows the check of the API key."""

from collections.abc import AsyncGenerator
from typing import TypeVar
from urllib.parse import unquote_to_bytes

from fastapi import Request
from pydantic import BaseModel, ValidationError
from starlette.formparsers import MultiPartException, MultiPartParser
from starlette.requests import ClientDisconnect

from app.api.problems import refuse_fields
from solver import InputError
from solver.errors import refuse_field
from solver.reading.decoding import parse_document, too_large

M = TypeVar("M", bound=BaseModel)

MAX_SMALL_BODY_BYTES = 2**20


def read_model(model: type[M], body: bytes, limit: int = MAX_SMALL_BODY_BYTES) -> M:
    """For a JSON body that holds no file."""
    try:
        return model.model_validate(parse_document(body, limit))
    except ValidationError as error:
        refuse_fields(error.errors())
        raise


async def read_body(request: Request, limit: int) -> bytes:
    return b"".join([chunk async for chunk in _counted(request, limit)])


async def read_upload(
    request: Request, limit: int, beside: tuple[str, ...] = (), needs_file: bool = True
) -> tuple[bytes, dict[str, bytes]]:
    """The raw body, or the multipart field `file`; and those of the fields `beside` that came."""
    media_type = request.headers.get("content-type", "").lower()
    if not media_type.startswith("multipart/form-data"):
        body = await read_body(request, limit)
        if not needs_file and body.startswith(
            b"parameters="
        ):  # as clients send a form with no file
            return b"", {
                "parameters": unquote_to_bytes(body.partition(b"=")[2].replace(b"+", b" "))
            }
        return body, {}
    parser = MultiPartParser(request.headers, _counted(request, limit), max_part_size=limit)
    try:
        form = await parser.parse()
    except InputError:
        raise
    except (MultiPartException, ValueError):
        raise InputError("invalid_file", "The multipart body is damaged. Send it again.") from None
    try:
        names = [name for name, _ in form.multi_items()]
        if (needs_file and "file" not in names) or len(set(names) & {"file", *beside}) < len(names):
            optional = f", and optionally {' and '.join(beside)}" if beside else ""
            message = f"Send the multipart field file{optional}. Options go in the query."
            refuse_field("invalid_request", "file", message)
        files = {
            name: each.encode() if isinstance(each, str) else await each.read()
            for name, each in form.items()
        }
        return files.pop("file", b""), files
    finally:
        await form.close()


async def _counted(request: Request, limit: int) -> AsyncGenerator[bytes, None]:
    declared, size = request.headers.get("content-length", ""), 0
    if declared.isdecimal() and float(declared) > limit:
        raise too_large(limit)
    try:
        async for chunk in request.stream():
            size += len(chunk)
            if size > limit:
                raise too_large(limit)
            yield chunk
    except ClientDisconnect:
        raise InputError("invalid_file", "The upload broke off. Send it again.") from None
