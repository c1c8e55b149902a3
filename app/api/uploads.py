"""From a request's options and further files to what the readers take."""

from functools import partial

from pydantic import BaseModel

from app.api.context import Parts
from app.api.offloading import leave_large_data_to_helper
from app.api.schemas import UploadQuery
from solver import Instance
from solver.errors import refuse_field
from solver.mornings.settings import PlanSettings
from solver.reading.beside import Beside
from solver.reading.files import read_options
from solver.reading.habits import read_like
from solver.reading.options import PLAIN_OPTIONS, Options
from solver.roads.gazetteer import Gazetteer
from solver.writing.stored import dump_gazetteer, load_gazetteer

OPTIONS = {"depot", "columns", *PLAIN_OPTIONS}


def options_of(service: Parts, query: BaseModel) -> Options:
    return read_options(
        **query.model_dump(include=OPTIONS, exclude_none=True),
        max_bytes=service.settings.max_upload_bytes,
        max_customers=service.settings.max_customers,
    )


def beside_of(
    service: Parts,
    owner: str,
    streets_id: str | None,
    fields: dict[str, bytes],
    drives: bool = True,
) -> Beside:
    """Unless it `drives`, stored streets give only their addresses."""
    units, book = fields.get("units"), service.store.addresses.book(owner)
    if streets_id is None:
        return Beside(fields.get("streets"), units, book)
    if "streets" in fields:
        refuse_field("invalid_request", "streets_id", "Give this or the field streets, not both.")
    streets = service.store.streets.load(owner, streets_id) if drives else None
    return Beside(streets, units, book, partial(_gazetteer, service, owner, streets_id))


def read_for_plan(
    service: Parts,
    owner: str,
    settings: PlanSettings,
    data: bytes,
    query: UploadQuery,
    fields: dict[str, bytes],
) -> Instance:
    """As the plan's own file was read, but for the options that are given."""
    habits = settings.habits
    if query.skip_invalid is False:
        habits = habits.without("skip_invalid")
    beside = beside_of(service, owner, query.streets_id, fields)
    return read_like(data, habits, options_of(service, query), beside, query.accept_suggestions)


def packed_gazetteer(
    service: Parts, owner: str, streets_id: str | None, fields: dict[str, bytes], options: Options
) -> bytes | None:
    """For a geocoding to keep. A stored one is passed on as it is, unless units are to be added."""
    if streets_id is not None and not fields:
        return service.store.streets.gazetteer_data(owner, streets_id)
    beside = beside_of(service, owner, streets_id, fields, drives=False)
    gazetteer = beside.gazetteer(options, beside.unit_shapes(options))
    return gazetteer and dump_gazetteer(gazetteer)


def _gazetteer(service: Parts, owner: str, streets_id: str) -> Gazetteer | None:
    data = service.store.streets.gazetteer_data(owner, streets_id)
    leave_large_data_to_helper(service, data)
    return None if data is None else load_gazetteer(data)
