"""The parts of the OpenAPI document that FastAPI cannot work out from the routes."""

from fastapi.responses import JSONResponse, Response
from pydantic.json_schema import models_json_schema

from app.api.problems import MEDIA_TYPE, Problem
from app.api.schemas import JobChanges, JobRequest, PlanRequest
from app.api.study_tables import StudyRequest
from solver.arrays import Json
from solver.generate.city import demo_city
from solver.writing.downloads import GEOJSON, XLSX

_REF = "#/components/schemas/{model}"
_READ_BY_ROUTES = (JobRequest, JobChanges, PlanRequest, StudyRequest, Problem)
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


def file_answer(media_type: str, model: str | None) -> dict[int | str, Json]:
    """For a route's `responses`. A file with no model is text, or bytes where it is no text."""
    schema = _ref(model) if model else {"type": "string"}
    if model is None and not media_type.startswith("text/"):
        schema["format"] = "binary"
    return {200: {"content": {media_type: {"schema": schema}}}}


def json_body(model: str) -> Json:
    return _body({"application/json": {"schema": _ref(model)}})


def upload_body() -> Json:
    file = {"type": "string", "format": "binary"}
    return _body(
        {
            GEOJSON: {
                "schema": _ref("InstanceDocument"),
                "examples": {"town": {"summary": "Twelve customers", "value": _TOWN}},
            },
            "text/csv": {"schema": {"type": "string"}},
            XLSX: {"schema": file},
            "multipart/form-data": {
                "schema": {
                    "type": "object",
                    "properties": {"file": file, "streets": file},
                    "required": ["file"],
                }
            },
        }
    )


def plan_body() -> Json:
    return _body(
        {
            "application/json": {"schema": _ref("PlanRequest")},
            GEOJSON: {"schema": _ref("FeatureCollection")},
            "application/octet-stream": {"schema": {"type": "string", "format": "binary"}},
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
        [(model, "validation") for model in _READ_BY_ROUTES],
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
    return document


def _ref(model: str) -> Json:
    return {"$ref": _REF.format(model=model)}


def _body(content: Json) -> Json:
    return {"requestBody": {"required": True, "content": content}}
