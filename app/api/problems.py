"""Turns every error into RFC 9457 problem+json."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, Field
from sqlalchemy import exc
from starlette.exceptions import HTTPException

from app.api.waiting import StoredButUnreadableError
from app.store.rows import StoreError
from solver import Fault, InputError
from solver.errors import Suggestion, refuse

log = logging.getLogger(__name__)

MEDIA_TYPE = "application/problem+json"

# Every code of an error. The OpenAPI document and docs/api.md list them.
STATUS_OF_CODE = {
    "unauthorized": 401,
    "forbidden": 403,
    "not_found": 404,
    "instance_not_found": 404,
    "job_not_found": 404,
    "study_not_found": 404,
    "plan_not_found": 404,
    "streets_not_found": 404,
    "geocoding_not_found": 404,
    "address_not_found": 404,
    "method_not_allowed": 405,
    "instance_in_use": 409,
    "no_plan": 409,
    "no_result": 409,
    "file_too_large": 413,
    "invalid_request": 422,
    "invalid_file": 422,
    "ambiguous_file": 422,
    "invalid_instance": 422,
    "invalid_parameters": 422,
    "impossible_limits": 422,
    "too_large": 422,
    "idempotency_key_reused": 422,
    "not_available": 422,
    "unreachable": 422,
    "osrm_failed": 422,
    "geocoder_failed": 422,
    "queue_full": 429,
    "internal_error": 500,
    "kernels_failed": 500,
    "out_of_memory": 500,
    "worker_lost": 500,
    "unavailable": 503,
}
_HEADERS = {
    "unauthorized": {"WWW-Authenticate": "Bearer"},
    "queue_full": {"Retry-After": "30"},
    "unavailable": {"Retry-After": "5"},
}


class Problem(BaseModel):
    """An error, as RFC 9457 describes it."""

    type: str = "about:blank"
    title: str
    status: int
    code: str = Field(description="Stable; branch on this.")
    detail: str = Field(description="What to change.")
    errors: list[Fault] = Field(description="Each bad record or parameter, up to 100.")
    columns: list[str] | None = Field(None, description="Of a table whose position must be picked.")
    job_id: str | None = Field(None, description="Of a job that was stored before a 503.")
    study_id: str | None = Field(None, description="Of a study that was stored before a 503.")
    geocoding_id: str | None = Field(None, description="Of one that was stored before a 503.")
    suggestions: list[Suggestion] | None = Field(
        None, description="Options that may read the file."
    )


def problem(
    code: str,
    detail: str,
    faults: Iterable[Fault] = (),
    headers: Mapping[str, str] | None = None,
    **members: Any,
) -> Response:
    status = HTTPStatus(STATUS_OF_CODE.get(code, 422))
    body = Problem(
        title=status.phrase,
        status=status,
        code=code,
        detail=detail,
        errors=list(faults),
        **members,
    )
    return Response(
        body.model_dump_json(exclude_none=True), status, headers or _HEADERS.get(code), MEDIA_TYPE
    )


def refuse_fields(errors: Sequence[Mapping[str, Any]], skip: int = 0) -> None:
    """Raises Pydantic's errors as ours. They quote no input, which may not be printable."""
    refuse(
        "invalid_request",
        [
            Fault(field=".".join(map(str, each["loc"][skip:])) or "body", message=f"{each['msg']}.")
            for each in errors
        ],
    )


def handle_errors(app: FastAPI) -> None:
    @app.exception_handler(InputError)
    def bad_input(_: Request, error: InputError) -> Response:
        return problem(
            error.code,
            error.detail,
            error.faults,
            columns=error.columns or None,
            suggestions=error.suggestions or None,
        )

    @app.exception_handler(StoreError)
    def refused(_: Request, error: StoreError) -> Response:
        return problem(error.code, error.detail)

    @app.exception_handler(RequestValidationError)
    def bad_request(request: Request, error: RequestValidationError) -> Response:
        try:
            refuse_fields(error.errors(), skip=1)
        except InputError as refusal:
            return bad_input(request, refusal)
        raise error

    @app.exception_handler(HTTPException)
    def no_route(request: Request, error: HTTPException) -> Response:
        if error.status_code == HTTPStatus.METHOD_NOT_ALLOWED:
            detail = f"This route does not take {request.method}. See /docs."
            return problem("method_not_allowed", detail, headers=error.headers)
        if error.status_code == HTTPStatus.NOT_FOUND:
            return problem("not_found", "There is no such route. See /docs.")
        return problem("invalid_request", str(error.detail))

    @app.exception_handler(exc.OperationalError)
    @app.exception_handler(exc.TimeoutError)
    @app.exception_handler(OSError)
    def storage_away(_: Request, error: Exception) -> Response:
        log.warning("Storage is away or full: %s", error)
        return problem("unavailable", "The service's storage is away or full. Try again later.")

    @app.exception_handler(StoredButUnreadableError)
    def stored_first(_: Request, error: StoredButUnreadableError) -> Response:
        detail = (
            f"The {error.kind} {error.row_id} was stored, and then storage went away. Ask for it "
            "later; do not submit it again."
        )
        headers = _HEADERS["unavailable"] | {"Location": error.path}
        return problem("unavailable", detail, [], headers, **{f"{error.kind}_id": error.row_id})
