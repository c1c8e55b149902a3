"""The outermost layer: every request gets an id, and an answer in the API's own form."""

import asyncio
import logging
import re
import secrets

from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.api.problems import problem
from app.logs import about

log = logging.getLogger(__name__)

_PLAIN_ID = re.compile(r"[\w.-]{1,100}", re.ASCII)


class RequestIds:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        given = Headers(scope=scope).get("x-request-id", "")
        request_id = given if _PLAIN_ID.fullmatch(given) else secrets.token_hex(8)
        answered = False

        async def sending(message: Message) -> None:
            nonlocal answered
            if message["type"] == "http.response.start":
                answered = True
                MutableHeaders(scope=message).update(
                    {"X-Request-Id": request_id, "X-Content-Type-Options": "nosniff"}
                )
            await send(message)

        with about(request_id=request_id):
            try:
                await self._app(scope, receive, sending)
            except asyncio.CancelledError:  # the server is stopping, and its grace has run out
                if answered:
                    raise
                detail = "The service stopped during this request. Send it again."
                await problem("unavailable", detail)(scope, receive, sending)
            except Exception:
                if answered:
                    raise
                log.exception("Request %s failed.", request_id)
                detail = f"The service failed. Its log has the cause, under {request_id}."
                await problem("internal_error", detail)(scope, receive, sending)
