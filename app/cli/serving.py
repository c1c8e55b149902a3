"""`districter serve`."""

import gc
import logging
import signal
import socket
import sys
import threading

import uvicorn

from app.api.application import create_app
from app.api.context import Parts, is_loopback
from app.cli.demo import show_demo
from app.cli.migrating import migrate_database
from app.cli.workers import Workers
from app.logs import set_up_logging
from app.settings import SetupError, read_settings, warn_of_unknown_settings

log = logging.getLogger(__name__)

_GRACE_SECONDS = 3


class _Server(uvicorn.Server):
    def __init__(self, config: uvicorn.Config, parts: Parts) -> None:
        super().__init__(config)
        self._parts = parts

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        # A full collection would walk all that the libraries have loaded, and hold up every poll.
        gc.freeze()

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self._parts.release_waiting_callers()
        await super().shutdown(sockets)


def run_server(host: str, port: int, workers: int, demo: bool) -> None:
    settings = read_settings()
    set_up_logging(settings.log_format)
    warn_of_unknown_settings()
    if not settings.owners and not is_loopback(host):
        raise SetupError(
            f"Listening on {host} would let anyone on the network in. "
            "Set DISTRICTER_API_KEYS=owner:secret, or leave --host out."
        )
    listener = _listen(host, port)
    migrate_database(settings)
    app = create_app(settings)
    address = f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}"
    config = uvicorn.Config(
        app, log_config=None, access_log=not demo, timeout_graceful_shutdown=_GRACE_SECONDS
    )
    logging.getLogger("uvicorn.error").setLevel(logging.WARNING)
    # Uvicorn raises the signal again once it has stopped, and the workers must still be ended.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    with Workers("embedded", 0 if settings.broker_url else workers, settings) as own:
        app.state.workers_keep_ending = own.keep_ending
        log.info("Districter is at %s, and its API reference at %s/docs", address, address)
        if demo:
            threading.Thread(target=show_demo, args=(app.state.parts, address), daemon=True).start()
        _Server(config, app.state.parts).run([listener])


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        raise SetupError(
            f"Cannot listen on {host}:{port}: {error.strerror}. Choose another --port "
            "(make run PORT=8001)."
        ) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # connections inherit it
    return listener
