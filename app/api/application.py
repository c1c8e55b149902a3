"""Puts the API together."""

import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import cache

from fastapi import FastAPI
from fastapi.middleware.gzip import GZipMiddleware
from fastapi_offline import FastAPIOffline

from app.api import (
    addresses,
    copies,
    downloads,
    driver_links,
    geocodings,
    health,
    instances,
    jobs,
    locating,
    metrics,
    mornings,
    page,
    plans,
    previews,
    streets,
    studies,
)
from app.api.context import Parts
from app.api.offloading import stop_helpers
from app.api.openapi import complete
from app.api.problems import handle_errors
from app.api.proxying import RootPath
from app.api.tracing import RequestIds
from app.settings import Settings
from app.webhooks import Webhooks
from solver import __version__

_DESCRIPTION = """Post customers, poll the job, and download compact, contiguous districts.

Coordinates are longitude, latitude (WGS 84). Every quantity names its unit, shares run from 0 to 1,
and times are UTC."""

_ROUTES = (
    instances,
    previews,
    copies,
    streets,
    geocodings,
    addresses,
    jobs,
    locating,
    downloads,
    studies,
    plans,
    mornings,
    driver_links,
    health,
    metrics,
    page,
)


def create_app(settings: Settings) -> FastAPI:
    parts = _parts(settings)

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        with parts.sweeper, Webhooks(parts.store, settings):
            yield
        stop_helpers()
        parts.store.database.engine.dispose()

    app: FastAPI = FastAPIOffline(
        title="Districter",
        version=__version__,
        description=_DESCRIPTION,
        lifespan=lifespan,
        redoc_url=None,
        separate_input_output_schemas=False,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.parts = parts
    app.state.began = time.monotonic()
    app.state.workers_keep_ending = lambda: False  # `serve` knows that of its own
    app.add_middleware(GZipMiddleware, minimum_size=10_000, compresslevel=1)
    app.add_middleware(RootPath, root=settings.root_path)
    app.add_middleware(RequestIds)
    handle_errors(app)
    for module in _ROUTES:
        app.include_router(module.router)
    page.mount_files(app)
    generated = app.openapi
    app.openapi = cache(lambda: complete(generated()))  # type: ignore[method-assign]
    return app


def _parts(settings: Settings) -> Parts:
    if settings.broker_url is None:
        return Parts.of(settings, broker=None)
    from app.broker import Broker  # Celery is slow to import, and often not needed

    return Parts.of(settings, Broker(settings.broker_url.get_secret_value()))
