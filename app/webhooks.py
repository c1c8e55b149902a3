"""Posts the notice of each ended job to its owner's URLs, signed as Standard Webhooks says."""

import base64
import hmac
import logging
import random
import threading
import time
import urllib.request
from collections import Counter, defaultdict
from contextlib import suppress
from email.utils import mktime_tz, parsedate_tz
from http import HTTPStatus
from http.client import HTTPException
from typing import Any, NamedTuple, Self
from urllib.error import HTTPError

from app.api.schemas import Job, JobEnded
from app.chores import Chore
from app.settings import LOCAL_OWNER, PREFIX, Settings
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
_LONGEST_RETRY_AFTER_SECONDS = 86400


class _Refusal(NamedTuple):
    reason: str
    is_final: bool = False  # the receiver wants no more notices
    wait_seconds: float = 0  # that it asks for


class Webhooks:
    """Part of the API process. Several may share a database, if they have the same settings."""

    def __init__(self, store: Store, settings: Settings) -> None:
        self._notices = store.notices
        self._urls = settings.webhook_urls
        self._keys = settings.webhook_keys
        self._root = settings.root_path
        self._sending: dict[Receiver, set[int]] = defaultdict(set)  # the notices' serials
        self._gone: set[Receiver] = set()
        self._resting_until: dict[Receiver, float] = defaultdict(float)
        _warn_of_slips(settings)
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
            elif (receiver := Receiver(owner, position)) in self._gone or position >= len(urls):
                log.warning("A webhook of %s is gone or not set; its notices are dropped.", owner)
                self._notices.remove_all(receiver)
            elif time.monotonic() >= self._resting_until[receiver]:
                self._start(receiver, urls[position])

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
            job = Job.of(delivery.job, self._root)
            body = JobEnded(timestamp=delivery.job["finished_at"], data=job).model_dump_json()
            refusal = _post(url, delivery.id, body.encode(), self._keys[receiver.owner])
            self._settle(receiver, delivery, refusal)
        except STORAGE_ERRORS as error:
            log.warning("%s will be sent again, as its try was not noted: %s", delivery.id, error)
        finally:
            self._sending[receiver].discard(delivery.serial)
            self._chore.wake()

    def _settle(self, receiver: Receiver, delivery: Delivery, refusal: _Refusal | None) -> None:
        if refusal is None:
            self._notices.remove(delivery)
            return
        # The URL may hold a token, and so is not logged.
        job_id = delivery.job["id"]
        failure = f"A webhook of {receiver.owner} did not take {job_id} ({refusal.reason})"
        if refusal.wait_seconds:
            self._resting_until[receiver] = time.monotonic() + refusal.wait_seconds
        if refusal.is_final:
            log.error("%s, and is sent no more until the service starts again.", failure)
            self._gone.add(receiver)
            self._notices.remove_all(receiver)
        elif delivery.tries >= _MAX_TRIES:
            log.error("%s, and after %d tries it is given up.", failure, delivery.tries)
            self._notices.remove(delivery)
        else:
            seconds = max(pause_after(delivery.tries), refusal.wait_seconds)
            log.warning("%s; trying again in %.0f s.", failure, seconds)
            self._notices.postpone(delivery, seconds)


def _warn_of_slips(settings: Settings) -> None:
    keys = settings.webhook_keys
    for owner in keys.keys() - (set(settings.owners.values()) or {LOCAL_OWNER}):
        log.warning("%sWEBHOOKS names %s, but no caller is that owner.", PREFIX, owner)
    holders = Counter(key for own in keys.values() for key in set(own))
    if sharing := [owner for owner, own in keys.items() if any(holders[key] > 1 for key in own)]:
        log.warning(
            "%s share a webhook secret, and so can sign each other's notices. Give each its own "
            "in %sWEBHOOK_SECRETS.",
            " and ".join(sharing),
            PREFIX,
        )


def pause_after(tries: int) -> float:
    """Doubles, with some chance in it so that a backlog does not come back all at once."""
    seconds = min(_FIRST_PAUSE_SECONDS * 2 ** (tries - 1), _LONGEST_PAUSE_SECONDS)
    return seconds * random.uniform(1, 1.2)


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """Only the operator names the hosts that the service calls."""

    def redirect_request(self, *_: Any, **__: Any) -> None:
        return None


def _post(url: str, message_id: str, body: bytes, keys: list[bytes]) -> _Refusal | None:
    """Returns why the receiver did not take it, if it did not."""
    timestamp = str(int(time.time()))
    signed = f"{message_id}.{timestamp}.".encode() + body
    signatures = (base64.b64encode(hmac.digest(key, signed, "sha256")).decode() for key in keys)
    headers = {
        "Content-Type": "application/json",
        "User-Agent": f"Districter/{__version__}",
        "webhook-id": message_id,
        "webhook-timestamp": timestamp,
        "webhook-signature": " ".join(f"v1,{signature}" for signature in signatures),
    }
    request = urllib.request.Request(url, body, headers)
    try:
        urllib.request.build_opener(_NoRedirects).open(request, timeout=_TIMEOUT_SECONDS).close()
    except HTTPError as error:
        with error:
            seconds = min(
                _asked_seconds(error.headers["Retry-After"]), _LONGEST_RETRY_AFTER_SECONDS
            )
            return _Refusal(str(error), error.code == HTTPStatus.GONE, seconds)
    except (OSError, HTTPException, ValueError) as error:
        return _Refusal(str(error) or type(error).__name__)
    return None


def _asked_seconds(retry_after: str | None) -> float:
    """The header has seconds or a date. One that cannot be read asks for nothing."""
    text = (retry_after or "").strip()
    with suppress(ValueError, OverflowError):
        if text.isdecimal():
            return float(text)
        if date := parsedate_tz(text):
            return max(mktime_tz(date) - time.time(), 0)
    return 0
