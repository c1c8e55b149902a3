"""The parts of the OpenAPI document that FastAPI cannot work out from the routes."""

from collections.abc import Iterator
from typing import Any

from fastapi.responses import JSONResponse, Response
from pydantic.json_schema import models_json_schema

from app.api import geojson_schemas
from app.api.problems import MEDIA_TYPE, STATUS_OF_CODE, Problem
from app.api.schemas import (
    CopyRequest,
    FeatureCollection,
    JobChanges,
    JobEnded,
    JobRequest,
    PlanRequest,
)
from app.api.study_tables import StudyRequest
from solver.arrays import Json
from solver.generate.city import demo_city
from solver.writing.downloads import GEOJSON, XLSX

BYTES = "application/octet-stream"

_FILE = {"type": "string", "format": "binary"}
_REF = "#/components/schemas/{model}"
_UNSEEN_BY_FASTAPI = (
    JobRequest,
    JobChanges,
    CopyRequest,
    PlanRequest,
    StudyRequest,
    Problem,
    JobEnded,
    FeatureCollection,
    geojson_schemas.DistrictCollection,
    geojson_schemas.CustomerCollection,
    geojson_schemas.RouteCollection,
    geojson_schemas.LocatedCollection,
)
_WEBHOOK = {
    "summary": "A job has ended",
    "description": "Signed as Standard Webhooks says. The operator sets the URL.",
    "responses": {"2XX": {"description": "Taken. After any other answer it is sent again."}},
}
_TOWN = demo_city(customers=12)
_EXAMPLES = {
    "balanced": ("Three balanced districts", {"districts": 3, "max_imbalance": 0.25}),
    "on_time": (
        "Two districts for delivery within an hour",
        {"model": "on_time", "districts": 2, "deadline_minutes": 60, "time_limit_seconds": 2},
    ),
    "tour": ("The shortest tour", {"model": "tour", "time_limit_seconds": 1}),
    "published": (
        "The published model and method",
        {"districts": 3, "method": "grasp_tabu", "max_imbalance": None, "max_iterations": 25},
    ),
}


class GeoJsonResponse(JSONResponse):
    media_type = GEOJSON


class CsvResponse(Response):
    media_type = "text/csv"


def content_of(media_type: str, model: str | None = None) -> Json:
    """Describes a file. One with no model is text, or bytes where it is no text."""
    if model:
        return {media_type: {"schema": _ref(model)}}
    if media_type.startswith("text/"):
        return {media_type: {"schema": {"type": "string"}}}
    # Client generators drop a media type that they do not know.
    return {media_type: {"schema": _FILE}, BYTES: {"schema": _FILE}}


def addresses_body(answer_in_kind: bool) -> Json:
    """A generated client reads one kind of answer, so it is offered any file only beside CSV."""
    points = content_of("application/json", "FeatureCollection")
    return _body(points | content_of("text/csv" if answer_in_kind else BYTES))


def json_body(model: str) -> Json:
    return _body({"application/json": {"schema": _ref(model)}})


def upload_body(**more_fields: Json) -> Json:
    fields = {"file": _FILE, "streets": _FILE, "units": _FILE, **more_fields}
    return _body(
        {
            GEOJSON: {
                "schema": _ref("InstanceDocument"),
                "examples": {"town": {"summary": "Twelve customers", "value": _TOWN}},
            },
            "text/csv": {"schema": {"type": "string"}},
            XLSX: {"schema": _FILE},
            BYTES: {"schema": _FILE},
            "multipart/form-data": {
                "schema": {"type": "object", "properties": fields, "required": ["file"]}
            },
        }
    )


def table_body(*more_fields: str) -> Json:
    form = {
        "type": "object",
        "properties": dict.fromkeys(("file", *more_fields), _FILE),
        "required": ["file"],
    }
    return _body(
        content_of("text/csv") | content_of(XLSX) | {"multipart/form-data": {"schema": form}}
    )


def orders_body() -> Json:
    parameters = {
        "type": "string",
        "description": "JSON: any of the CostParameters, which come before the plan's. null "
        "clears one.",
        "examples": ['{"absent": ["3"], "districts": "auto"}'],
    }
    body = upload_body(parameters=parameters)
    del body["requestBody"]["content"][GEOJSON]["examples"]  # it would need a plan
    body["requestBody"]["required"] = False
    del body["requestBody"]["content"]["multipart/form-data"]["schema"]["required"]
    return body


def plan_body() -> Json:
    return _body(
        {
            "application/json": {"schema": _ref("PlanRequest")},
            GEOJSON: {"schema": _ref("FeatureCollection")},
            BYTES: {"schema": _FILE},
        }
    )


def streets_body() -> Json:
    return _body(
        {
            "application/octet-stream": {"schema": {"type": "string", "format": "binary"}},
            GEOJSON: {"schema": _ref("FeatureCollection")},
        }
    )


def job_body() -> Json:
    examples = {
        name: {"summary": summary, "value": {"parameters": parameters, "instance": _TOWN}}
        for name, (summary, parameters) in _EXAMPLES.items()
    }
    return _body({"application/json": {"schema": _ref("JobRequest"), "examples": examples}})


def complete(document: Json) -> Json:
    """Adds the request's schemas, and problem+json in place of FastAPI's own errors."""
    schemas = document["components"]["schemas"]
    _, extra = models_json_schema(
        [(model, "validation") for model in _UNSEEN_BY_FASTAPI],
        ref_template=_REF,
    )
    for name, schema in extra["$defs"].items():
        schemas.setdefault(name, schema)
    for name in ("HTTPValidationError", "ValidationError"):
        schemas.pop(name, None)
    content = {MEDIA_TYPE: {"schema": _ref("Problem")}}
    for operations in document["paths"].values():
        for operation in operations.values():
            responses = operation["responses"]
            responses.pop("422", None)
            responses["4XX"] = {"description": "Refused; see `code`.", "content": content}
            responses["5XX"] = {"description": "Try again later.", "content": content}
    # FastAPI drops the nulls in examples, and null has a meaning in these.
    document["paths"]["/v1/jobs"]["post"] |= job_body()
    document["webhooks"] = {"job.ended": {"post": _WEBHOOK | json_body("JobEnded")}}
    _list_error_codes(schemas)
    for name, schema in schemas.items():
        for union in _unions(schema):
            _plain_constants(union)
            _discriminate(union, schemas, is_sent=name.endswith("Request"))
    return document


def _list_error_codes(schemas: Json) -> None:
    """The list is open, so that a client made today can read a later version's errors."""
    statuses = ", ".join(f"{code} ({status})" for code, status in STATUS_OF_CODE.items())
    schemas["ErrorCode"] = {
        "title": "ErrorCode",
        "type": "string",
        "enum": list(STATUS_OF_CODE),
        "description": f"With their statuses: {statuses}.",
    }
    for name in ("Problem", "JobError"):
        code = schemas[name]["properties"]["code"]
        code["anyOf"] = [_ref("ErrorCode"), {"type": code.pop("type")}]


def _unions(schema: Any) -> Iterator[Json]:
    if isinstance(schema, dict) and "anyOf" in schema:
        yield schema
    if isinstance(schema, dict | list):
        for part in list(schema.values() if isinstance(schema, dict) else schema):
            yield from _unions(part)


def _plain_constants(union: Json) -> None:
    """Beside a `const`, openapi-python-client refuses every other member of the union."""
    for member in union["anyOf"]:
        if "const" in member:
            member["enum"] = [member.pop("const")]


def _discriminate(union: Json, schemas: Json, is_sent: bool) -> None:
    """Names `model` as what tells a union's members apart, if it does."""
    mapping = {}
    for member in union["anyOf"]:
        target = schemas.get(member.get("$ref", "").rpartition("/")[2], {})
        model = target.get("properties", {}).get("model", {}).get("const")
        if model is None:
            return
        mapping[model] = member["$ref"]
    union["discriminator"] = {"propertyName": "model", "mapping": mapping}
    if not is_sent:  # a request may leave `model` out, and then fits several
        union["oneOf"] = union.pop("anyOf")


def _ref(model: str) -> Json:
    return {"$ref": _REF.format(model=model)}


def _body(content: Json) -> Json:
    return {"requestBody": {"required": True, "content": content}}
