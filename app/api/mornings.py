"""The routes that dispatch a named plan: on today's orders, or on each day of a history."""

from typing import Annotated, NamedTuple

from fastapi import APIRouter, Query, Request, Response
from pydantic import Field

from app.api.bodies import MAX_SMALL_BODY_BYTES, read_upload
from app.api.context import Owner, Parts, Service
from app.api.idempotency import IdempotencyKey, idempotency
from app.api.jobs import queued_job
from app.api.limits import check_queue
from app.api.offloading import handled, stored_instance, stored_settings
from app.api.openapi import orders_body
from app.api.plans import PlanName
from app.api.schemas import Job, Name, UploadQuery, WaitQuery
from app.api.studies import queued_study
from app.api.study_tables import Study
from app.api.submission import accepted, ended_jobs_plan
from app.api.uploads import OPTIONS, read_for_plan
from app.store.idempotency import Idempotency
from app.store.jobs import Label, Start
from app.store.plans import Reference
from app.store.studies import Member
from solver import InputError, Instance, Parameters
from solver.arrays import Json
from solver.errors import refuse_field
from solver.mornings.orders import noted, todays_orders
from solver.mornings.parameters import amending_parameters, morning_parameters, with_origins
from solver.mornings.regulars import due_orders
from solver.mornings.replays import check_not_amending, each_day
from solver.reading.decoding import parse_document

router = APIRouter(prefix="/v1/plans/{name}", tags=["mornings"])

_BESIDE = ("parameters", "streets", "units")
_MAX_STORED_SEGMENTS = 50_000_000  # of streets, in all the days of a replay


class ReplayQuery(UploadQuery, WaitQuery):
    """An option that is left out is as the plan's file had it, where it can apply."""

    skip_invalid: bool | None = Field(  # type: ignore[assignment]
        None, description="Drops bad orders, and names them in the result's `left_out`."
    )
    geocode: bool = Field(
        True, description="Has no effect: orders with no position always go by their address."
    )
    instance_id: str | None = Field(None, description="Orders that are stored, in place of a file.")


class MorningQuery(ReplayQuery):
    day: Name | None = Field(
        None,
        min_length=1,
        description="One of the file's days; a date for a file that has none; or with no file, a "
        "date or a day of the plan's cycle.",
    )
    keep_settings: bool = Field(
        False, description="Gives the plan this morning's options, depots, streets and parameters."
    )


class _Sent(NamedTuple):
    """All of a request but its file."""

    owner: str
    plan: str
    query: ReplayQuery
    beside: dict[str, bytes]
    key: str | None

    def once(self, data: bytes) -> Idempotency | None:
        parts = [self.beside.get(name) for name in _BESIDE]
        options = self.query.model_copy(update={"wait": 0})
        return idempotency(self.key, data, self.plan.encode(), options, *parts)


@router.post("/mornings", status_code=202, openapi_extra=orders_body())
async def create_morning(
    name: PlanName,
    request: Request,
    response: Response,
    owner: Owner,
    service: Service,
    query: Annotated[MorningQuery, Query()],
    idempotency_key: IdempotencyKey = None,
) -> Job:
    """Lays today's orders on the plan, and hands some over where that pays. They are sent as an
    upload is. With no parameters the plan's vans all go out, up to a tenth of the customers may
    move, and it takes 3 s. A plan of recurring rounds needs only the `day`."""
    limit = service.settings.max_upload_bytes
    data, beside = await read_upload(request, limit, _BESIDE, needs_file=False)
    row = await handled(_morning, service, data, _Sent(owner, name, query, beside, idempotency_key))
    return await queued_job(request, response, service, row, query.wait)


@router.post("/replays", status_code=202, openapi_extra=orders_body())
async def create_replay(
    name: PlanName,
    request: Request,
    response: Response,
    owner: Owner,
    service: Service,
    query: Annotated[ReplayQuery, Query()],
    idempotency_key: IdempotencyKey = None,
) -> Study:
    """A study with a morning for each day of the file, up to 400. With districts "auto" its summary
    says how many vans a usual day needs, and the worst."""
    limit = service.settings.max_upload_bytes
    data, beside = await read_upload(request, limit, _BESIDE, needs_file=not query.instance_id)
    study = await handled(
        _replay, service, data, _Sent(owner, name, query, beside, idempotency_key)
    )
    return await queued_study(request, response, service, study, query.wait)


def _morning(service: Parts, data: bytes, sent: _Sent) -> Json:
    assert isinstance(sent.query, MorningQuery)
    jobs, once = service.store.jobs, sent.once(data)
    if first := jobs.repeated(sent.owner, once):
        return first
    check_queue(service, sent.owner)
    desk = _Desk(service, sent)
    orders = desk.orders(data, sent.query.day)
    parameters = desk.accepted(orders)
    label, stored_id = Label(sent.query.name), desk.stored_id(orders)
    job = jobs.submit(sent.owner, label, orders, parameters, stored_id, once, desk.start)
    if sent.query.keep_settings:
        settings = desk.settings.replaced_by(orders, job["parameters"])
        service.store.plans.keep_settings(sent.owner, desk.version, settings)
    return job


def _replay(service: Parts, data: bytes, sent: _Sent) -> Study:
    studies, once = service.store.studies, sent.once(data)
    if first := studies.repeated(sent.owner, once):
        return Study.of(first)
    check_queue(service, sent.owner)
    desk = _Desk(service, sent)
    check_not_amending(desk.start.amends)
    history = desk.noted(desk.read(data))
    days = each_day(history)
    _check_streets(history)
    check_queue(service, sent.owner, len(days))
    study = {
        "owner": sent.owner,
        "instance_id": None,
        "name": sent.query.name,
        "metadata": None,
        "vary": {"day": list(days)},
        "replay": {"plan": desk.version, "left_out_rows": history.skipped_rows},
    }
    return Study.of(studies.submit(study, history, _members(desk, days), desk.start, once))


def _members(desk: "_Desk", days: dict[str, Instance]) -> list[Member]:
    """A day that its vans cannot carry is queued too. Its job says why, and the others run."""
    members, refusals = [], []
    for day, orders in days.items():
        try:
            members.append(Member({"day": day}, desk.accepted(orders), orders))
        except InputError as error:
            refusals.append(InputError(error.code, f"On {day}: {error.detail}", error.faults))
            if error.code != "impossible_limits" or len(refusals) == len(days):
                raise refusals[-1] from None
            members.append(Member({"day": day}, desk.parameters(orders), orders))
    return members


def _check_streets(history: Instance) -> None:
    most = _MAX_STORED_SEGMENTS // len(history.streets.ends) if history.streets else None
    if most is not None and history.day_count > most:
        message = f"On so many streets a replay takes up to {most} days. Send fewer at a time."
        refuse_field("too_large", "day", message)


class _Desk:
    """The plan of a request, with its settings and the caller's parameters."""

    def __init__(self, service: Parts, sent: _Sent) -> None:
        self._service, self._sent = service, sent
        self._stored: Instance | None = None
        self._asked = _read_parameters(sent.beside.get("parameters", b""))
        self._earlier = self._amended_job()
        reference = self._earlier["parameters"]["plan"] if self._earlier else sent.plan
        self._plan, version = service.store.plans.load(sent.owner, reference)
        self.version = str(version)
        self.settings = stored_settings(service, sent.owner, self.version)
        amends = (
            ended_jobs_plan(service, sent.owner, self._earlier["id"]) if self._earlier else None
        )
        self.start = Start(self._plan, self.version, amends)

    def read(self, data: bytes) -> Instance:
        service, (owner, _, query, beside, _) = self._service, self._sent
        if query.instance_id is None:
            return read_for_plan(service, owner, self.settings, data, query, beside)
        options = query.model_dump(include={*OPTIONS, "streets_id"}, exclude_defaults=True)
        if data or options or beside.keys() - {"parameters"}:
            message = "Those orders have been read. Send no file, and no option for reading one."
            refuse_field("invalid_request", "instance_id", message)
        self._stored = stored_instance(service, owner, query.instance_id)
        return self._stored

    def stored_id(self, orders: Instance) -> str | None:
        """If these are the stored orders as they stand, whose road times then serve again."""
        own = self._stored
        is_same = own is not None and (own.days, own.warnings) == (orders.days, orders.warnings)
        return self._sent.query.instance_id if is_same else None

    def orders(self, data: bytes, day: str | None) -> Instance:
        if not data and self._sent.query.instance_id is None:
            return self.noted(due_orders(self.settings, day))
        return self.noted(todays_orders(self.read(data), day))

    def noted(self, orders: Instance) -> Instance:
        return noted(orders, self.settings, self._asked)

    def parameters(self, orders: Instance) -> Parameters:
        if self._earlier:
            parameters = amending_parameters(self._earlier["parameters"], self._asked)
        else:
            parameters = morning_parameters(self.settings, orders, self._plan, self._asked)
        return parameters.model_copy(update={"plan": self.version})

    def accepted(self, orders: Instance) -> Parameters:
        try:
            return accepted(self._service, orders, self.parameters(orders), self.start)
        except InputError as error:
            raise with_origins(error, self.settings, self._asked) from None

    def _amended_job(self) -> Json | None:
        """It keeps its version of the plan, though a newer one has been adopted since."""
        if not isinstance(job_id := self._asked.get("amends"), str):
            return None
        job, named = (
            self._service.store.jobs.get(self._sent.owner, job_id),
            Reference.read(self._sent.plan),
        )
        own = Reference.read(job["parameters"].get("plan") or "none")
        if own.version is None or named not in (own, own._replace(version=None)):
            message = f"That job is no morning of the plan {named}. Send this to its own plan."
            refuse_field("invalid_parameters", "amends", message)
        return job


def _read_parameters(field: bytes) -> Json:
    cure = 'Give a JSON object, such as {"absent": ["3"]}.'
    try:
        asked = parse_document(field, MAX_SMALL_BODY_BYTES) if field.strip() else {}
    except InputError as error:
        refuse_field("invalid_parameters", "parameters", f"{error.detail} {cure}")
    if not isinstance(asked, dict) or len(field) > MAX_SMALL_BODY_BYTES:
        refuse_field("invalid_parameters", "parameters", cure)
    return asked
