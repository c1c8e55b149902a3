"""From the body of POST /v1/jobs to a queued job."""

import hashlib
from typing import Any

from pydantic import ValidationError

from app.api.context import Parts
from app.api.limits import check_queue, within_limits
from app.api.problems import refuse_fields
from app.api.schemas import JobRequest
from app.store.jobs import Idempotency
from app.store.rows import StoreError
from app.store.tables import Status
from solver import InputError, Instance, Parameters, Plan, check, read_parameters
from solver.arrays import Json
from solver.city.road_times import check_osrm
from solver.errors import refuse_field
from solver.reading.decoding import parse_document
from solver.reading.files import read_collection


def submit(service: Parts, body: bytes, owner: str, idempotency_key: str | None) -> Json:
    store = service.store
    once = (
        Idempotency(idempotency_key, hashlib.sha256(body).hexdigest()) if idempotency_key else None
    )
    if once and (job := store.jobs.repeated(owner, once)):
        return job
    check_queue(service, owner)
    request = _read_request(parse_document(body, service.settings.max_upload_bytes))
    instance, parameters = _read_both(service, owner, request)
    check_osrm(parameters, service.settings.osrm_url)
    plan = earlier_plan(service, owner, parameters.plan_job_id)
    parameters = within_limits(
        service.settings, instance, check(instance, parameters, plan), parameters
    )
    return store.jobs.submit(
        owner, request.name, instance, parameters, request.instance_id, once, plan
    )


def earlier_plan(service: Parts, owner: str, job_id: str | None) -> Plan | None:
    if job_id is None:
        return None
    if not Status(service.store.jobs.get(owner, job_id)["status"]).ended:
        raise StoreError("no_plan", f"Job {job_id} has not ended. Wait for it, or cancel it.")
    return service.store.jobs.solution(owner, job_id).plan


def _read_request(document: Any) -> JobRequest:
    if not isinstance(document, dict) or "features" in document:
        message = 'Send {"instance": FeatureCollection, "parameters": {...}}, or an instance_id.'
        refuse_field("invalid_request", "body", message)
    try:
        request = JobRequest.model_validate({"parameters": {}} | document)
    except ValidationError as error:
        refuse_fields(error.errors())
        raise
    if (request.instance is None) == (request.instance_id is None):
        message = "Give either instance or instance_id."
        refuse_field("invalid_request", "instance", message)
    return request


def _read_both(service: Parts, owner: str, request: JobRequest) -> tuple[Instance, Parameters]:
    """One refusal names the bad parameters and the bad records together."""
    values: Any = request.parameters
    refused = None
    try:
        if not isinstance(values, dict):
            refuse_field("invalid_parameters", "parameters", "Give an object.")
        parameters = read_parameters(values)
    except InputError as error:
        refused = error
    try:
        if request.instance_id is None:
            instance = read_collection(request.instance, service.settings.max_customers)
        else:
            instance = service.store.instances.load(owner, request.instance_id)
    except InputError as error:
        if refused is None:
            raise
        detail = f"{error.detail} Also: {refused.detail}"
        raise InputError(error.code, detail, refused.faults + error.faults) from None
    if refused:
        raise refused
    return instance, parameters
