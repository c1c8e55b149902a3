"""Liveness and readiness. Neither needs an API key."""

import logging

from fastapi import APIRouter

from app.api.context import Service
from app.api.schemas import Health
from solver import InputError, __version__

log = logging.getLogger(__name__)
router = APIRouter(tags=["health"])


@router.head("/healthz", include_in_schema=False)
@router.get("/healthz")
async def check_liveness() -> Health:
    """The process answers."""
    return Health(version=__version__)


@router.head("/readyz", include_in_schema=False)
@router.get("/readyz")
def check_readiness(service: Service) -> Health:
    """The database takes writes and is migrated, and the broker, if there is one, answers."""
    if not service.store.database.is_current():
        raise InputError("unavailable", "The database is not migrated. Run districter migrate.")
    if service.broker:
        try:
            service.broker.backlog()
        except Exception as error:
            log.warning("The broker did not answer: %s", error)
            detail = "The broker did not answer. New jobs are kept until it does."
            raise InputError("unavailable", detail) from None
    return Health(version=__version__)
