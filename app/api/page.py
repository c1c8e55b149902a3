"""Serves the map page. It is plain files, and does its work through the public API."""

import mimetypes
from importlib.resources import files
from pathlib import Path
from urllib.parse import urlsplit

import orjson
from fastapi import APIRouter, FastAPI, Response
from fastapi.responses import FileResponse
from starlette.staticfiles import StaticFiles
from starlette.types import Scope

from app.api.context import Service
from app.settings import Settings
from solver.generate.city import demo_city
from solver.writing.downloads import GEOJSON
from solver.writing.sheet_looks import SCRIPT_SOURCE, STYLE_SOURCE

router = APIRouter(include_in_schema=False)

_WEB = Path(__file__).parents[1] / "web"
_OPENSTREETMAP = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
_FRESH = {"Cache-Control": "no-cache"}  # so that an upgrade never mixes old modules with new
# The system's own table may be wrong, and a browser refuses a script or a style of another type.
_MEDIA_TYPES = {
    ".css": "text/css",
    ".html": "text/html",
    ".js": "text/javascript",
    ".png": "image/png",
    ".svg": "image/svg+xml",
}


class _Files(StaticFiles):
    async def get_response(self, path: str, scope: Scope) -> Response:
        response = await super().get_response(path, scope)
        response.headers.update(_FRESH)
        return response


def mount_files(app: FastAPI) -> None:
    for suffix, media_type in _MEDIA_TYPES.items():  # also for the files of the API reference
        mimetypes.add_type(media_type, suffix)
    app.mount("/web", _Files(directory=_WEB))
    app.mount("/leaflet", _Files(directory=str(files("js_lib_leaflet") / "static/js_lib_leaflet")))


@router.get("/")
async def page(service: Service) -> Response:
    tiles = urlsplit((_tile_url(service.settings) or "").replace("{s}", "*"))
    images = f" {tiles.scheme}://{tiles.netloc}" if tiles.netloc else ""
    # Drivers' sheets open in a tab that inherits this policy.
    policy = (
        f"default-src 'self'; img-src 'self' data:{images}; style-src 'self' {STYLE_SOURCE}; "
        f"script-src 'self' {SCRIPT_SOURCE}; "
        "object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
    )
    return FileResponse(_WEB / "index.html", headers=_FRESH | {"Content-Security-Policy": policy})


@router.get("/page.json")
async def page_settings(service: Service) -> dict[str, str | bool | None]:
    settings = service.settings
    return {
        "tile_url": _tile_url(settings),
        "tile_attribution": settings.tile_attribution,
        "base_map": settings.base_map or ("on" if settings.tile_url else "click"),
        "has_osrm": settings.osrm_url is not None,
    }


def _tile_url(settings: Settings) -> str | None:
    return None if settings.base_map == "off" else settings.tile_url or _OPENSTREETMAP


@router.get("/example.geojson")
def example() -> Response:
    return Response(orjson.dumps(demo_city()), media_type=GEOJSON)
