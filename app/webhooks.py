"""Posts the notice of each ended job to its owner's URLs, signed as Standard Webhooks says."""

import base64
import hmac
import logging
import random
import threading
import time
import urllib.request
from collections import defaultdict
from http.client import HTTPException
from typing import Any, Self

from app.api.schemas import Job, JobEnded
from app.chores import Chore
from app.settings import Settings
from app.store import Store
from app.store.database import STORAGE_ERRORS
from app.store.notices import Delivery, Receiver
from solver import __version__

log = logging.getLogger(__name__)

_ROUND_SECONDS = 0.25
_ROUND_SECONDS_WITHOUT_RECEIVERS = 5  # notices are then only deleted
_AT_ONCE = 4  # for each receiver, so that a slow one delays only its own notices
_TIMEOUT_SECONDS = 15
_LEASE_SECONDS = 40  # for connecting, for the answer, and for recording it
_FIRST_PAUSE_SECONDS = 1
_LONGEST_PAUSE_SECONDS = 3600
_MAX_TRIES = 100  # over three days


class Webhooks:
    """Part of the API process. Several may share a database, if they have the same settings."""

    def __init__(self, store: Store, settings: Settings) -> None:
        self._notices = store.notices
        self._urls = settings.webhook_urls
        self._key = settings.webhook_key
        self._root = settings.root_path
        self._sending: dict[Receiver, set[int]] = defaultdict(set)  # the notices' serials
        seconds = _ROUND_SECONDS if self._urls else _ROUND_SECONDS_WITHOUT_RECEIVERS
        self._chore = Chore("Sending webhooks", self._start_what_is_due, seconds)

    def __enter__(self) -> Self:
        self._chore.__enter__()
        return self

    def __exit__(self, *_: object) -> None:
        self._chore.__exit__()

    def _start_what_is_due(self) -> None:
        for owner, position in self._notices.due_receivers():
            urls = self._urls.get(owner, [])
            if position is None:
                self._notices.address(owner, len(urls))
                self._chore.wake()
            elif position < len(urls):
                self._start(Receiver(owner, position), urls[position])
            else:
                log.warning("A webhook of %s is not set any more; its notices are dropped.", owner)
                self._notices.remove_all(Receiver(owner, position))

    def _start(self, receiver: Receiver, url: str) -> None:
        sending = self._sending[receiver]
        if (free := _AT_ONCE - len(sending)) <= 0:
            return
        for delivery in self._notices.take(receiver, free, _LEASE_SECONDS):
            if delivery.serial not in sending:  # else its last try has outlasted its lease
                sending.add(delivery.serial)
                arguments = receiver, url, delivery
                threading.Thread(target=self._deliver, args=arguments, daemon=True).start()

    def _deliver(self, receiver: Receiver, url: str, delivery: Delivery) -> None:
        try:
            notice = JobEnded(data=Job.of(delivery.job, self._root))
            refusal = _post(url, delivery.id, notice.model_dump_json().encode(), self._key)
            self._settle(receiver, delivery, refusal)
        except STORAGE_ERRORS as error:
            log.warning("%s will be sent again, as its try was not noted: %s", delivery.id, error)
        finally:
            self._sending[receiver].discard(delivery.serial)
            self._chore.wake()

    def _settle(self, receiver: Receiver, delivery: Delivery, refusal: str | None) -> None:
        if refusal is None:
            self._notices.remove(delivery)
            return
        # The URL may hold a token, and so is not logged.
        failure = f"A webhook of {receiver.owner} did not take {delivery.job['id']} ({refusal})"
        if delivery.tries >= _MAX_TRIES:
            log.error("%s, and after %d tries it is given up.", failure, delivery.tries)
            self._notices.remove(delivery)
        else:
            seconds = pause_after(delivery.tries)
            log.warning("%s; trying again in %.0f s.", failure, seconds)
            self._notices.postpone(delivery, seconds)


def pause_after(tries: int) -> float:
    """Doubles, with some chance in it so that a backlog does not come back all at once."""
    seconds = min(_FIRST_PAUSE_SECONDS * 2 ** (tries - 1), _LONGEST_PAUSE_SECONDS)
    return seconds * random.uniform(1, 1.2)


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """Only the operator names the hosts that the service calls."""

    def redirect_request(self, *_: Any, **__: Any) -> None:
        return None


def _post(url: str, message_id: str, body: bytes, key: bytes) -> str | None:
    """Returns why the receiver did not take it, if it did not."""
    timestamp = str(int(time.time()))
    signature = hmac.digest(key, f"{message_id}.{timestamp}.".encode() + body, "sha256")
    headers = {
        "Content-Type": "application/json",
        "User-Agent": f"Districter/{__version__}",
        "webhook-id": message_id,
        "webhook-timestamp": timestamp,
        "webhook-signature": f"v1,{base64.b64encode(signature).decode()}",
    }
    request = urllib.request.Request(url, body, headers)
    try:
        urllib.request.build_opener(_NoRedirects).open(request, timeout=_TIMEOUT_SECONDS).close()
    except (OSError, HTTPException, ValueError) as error:
        return str(error) or type(error).__name__
    return None
