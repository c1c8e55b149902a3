"""Liveness and readiness. Neither needs an API key."""

import logging
import time

from fastapi import APIRouter, Request

from app.api.context import Service
from app.api.schemas import Health
from solver import InputError, __version__
from solver.compiling import KernelError

log = logging.getLogger(__name__)
router = APIRouter(tags=["health"])

# A service that is not ready may be sent no job to show that it is mended, so a failure lapses.
_FAILURE_SECONDS = 600


@router.head("/healthz", include_in_schema=False)
@router.get("/healthz")
async def check_liveness() -> Health:
    """The process answers."""
    return Health(version=__version__)


@router.head("/readyz", include_in_schema=False)
@router.get("/readyz")
def check_readiness(request: Request, service: Service) -> Health:
    """The database takes writes and is migrated; the broker, if there is one, answers; and no
    worker is known to be unable to run jobs."""
    if not service.store.database.is_current():
        raise InputError("unavailable", "The database is not migrated. Run districter migrate.")
    if service.broker:
        try:
            service.broker.backlog()
        except Exception as error:
            log.warning("The broker did not answer: %s", error)
            detail = "The broker did not answer. New jobs are kept until it does."
            raise InputError("unavailable", detail) from None
    state = request.app.state
    if state.workers_keep_ending():
        raise InputError("unavailable", "The workers end as they start. The log has the cause.")
    last = service.store.upkeep.last_error(min(time.monotonic() - state.began, _FAILURE_SECONDS))
    if last and last["code"] == KernelError.code:
        detail = "A worker could not load the search. The last job's error has the cause."
        raise InputError("unavailable", detail)
    return Health(version=__version__)
