"""What routes depend on: the service's parts, and who is calling."""

import ipaddress
import secrets
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated
from urllib.parse import urlsplit

from fastapi import Depends, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from app.settings import LOCAL_OWNER, Settings
from app.store import Store
from app.sweeper import Sweeper
from solver import InputError

if TYPE_CHECKING:
    from app.broker import Broker

_bearer = HTTPBearer(auto_error=False, description="Needed where DISTRICTER_API_KEYS is set.")


@dataclass(frozen=True)
class Parts:
    settings: Settings
    store: Store
    broker: "Broker | None"
    sweeper: Sweeper


async def _parts(request: Request) -> Parts:
    parts: Parts = request.app.state.parts
    return parts


Service = Annotated[Parts, Depends(_parts)]


def is_loopback(host: str | None) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host or "").is_loopback
    except ValueError:
        return False


async def _owner(
    request: Request,
    service: Service,
    credentials: Annotated[HTTPAuthorizationCredentials | None, Depends(_bearer)],
) -> str:
    owners = service.settings.owners
    if not owners:
        _refuse_strangers(request)
        return LOCAL_OWNER
    given = credentials.credentials.encode() if credentials else b""
    found = [name for key, name in owners.items() if secrets.compare_digest(key.encode(), given)]
    if not found:
        raise InputError("unauthorized", "Send a valid API key as Authorization: Bearer KEY.")
    return found[0]


def _refuse_strangers(request: Request) -> None:
    """Without keys, a page in the user's browser could otherwise drive the local service."""
    host, origin = request.headers.get("host", "localhost"), request.headers.get("origin")
    try:
        local = is_loopback(urlsplit(f"//{host}").hostname)
        local &= origin is None or urlsplit(origin).netloc == host
    except ValueError:
        local = False
    if not local:
        raise InputError(
            "forbidden",
            "Without API keys the service answers only at localhost, and no other site's pages. "
            "Set DISTRICTER_API_KEYS.",
        )


Owner = Annotated[str, Depends(_owner)]
