"""Runs one geocoding. Each answer of the server is kept at once, so none is asked for twice."""

import logging
import threading
import time

from sqlalchemy.exc import IntegrityError, OperationalError

from app.chores import Chore
from app.settings import Settings
from app.store import Store
from app.store.attempts import MAX_STALLS
from app.store.geocodings import Turn
from app.store.tables import Status
from solver.reading.addresses.address import Address, Match, counts_of
from solver.reading.addresses.book import Entry
from solver.reading.addresses.geocoder import Geocoder
from solver.reading.addresses.servers import Client
from solver.reading.addresses.tables import read_address_table
from solver.reading.files import read_options
from solver.writing.located import geocoded_csv
from solver.writing.stored import load_gazetteer
from worker.run_job import explained

log = logging.getLogger(__name__)

_BEAT_SECONDS = 0.25
_TURN_SECONDS = 30  # of asking the server, while another geocoding waits
_LOST = {
    "code": "worker_lost",
    "detail": f"{MAX_STALLS} workers in turn stopped answering. They may have run out of memory.",
}


def run_next_geocoding(store: Store, settings: Settings, leaving: threading.Event) -> bool:
    turn = None if leaving.is_set() else store.geocodings.claim(settings.stall_seconds)
    if turn is None:
        return False
    if turn.stalls >= MAX_STALLS:
        store.geocodings.end(turn, Status.FAILED, {"error": _LOST})
        return True
    log.info("Started %s, attempt %d.", turn.id, turn.attempt)
    try:
        _Run(store, settings, turn, leaving).run()
    except (_StoppedError, OperationalError, IntegrityError):  # the last if it has been deleted
        store.geocodings.hand_back(turn)
    except Exception as error:
        log.exception("%s failed.", turn.id)
        store.geocodings.end(turn, Status.FAILED, {"error": explained(error, "geocoding")})
    return True


class _StoppedError(Exception):
    """Another worker, or a later turn, goes on with it."""


class _Run:
    def __init__(
        self, store: Store, settings: Settings, turn: Turn, leaving: threading.Event
    ) -> None:
        self._store, self._settings, self._turn, self._leaving = store, settings, turn, leaving
        self._progress, self._asking_since = 0.0, float("inf")
        self._news = store.geocodings.beat(turn, 0)
        self._room = settings.max_customers - store.addresses.size(turn.owner)  # in the book
        server = settings.geocoding_server
        self._client = server and Client(server, self._wait)

    def run(self) -> None:
        store, turn, settings = self._store, self._turn, self._settings
        with Chore(f"The heartbeat of {turn.id}", self._beat, _BEAT_SECONDS):
            upload, gazetteer = store.geocodings.files(turn)
            options = read_options(
                **turn.options,
                max_bytes=settings.max_upload_bytes,
                max_customers=settings.max_customers,
            )
            geocoder = Geocoder(
                lambda: load_gazetteer(gazetteer) if gazetteer else None,
                store.addresses.book(turn.owner, turn.id),
                self._ask if self._client else None,
                self._going_on,
            )
            table = read_address_table(upload, options)
            matches = table.geocoded(geocoder, options)
            status = Status.CANCELLED if self._news.is_cancelled else Status.SUCCEEDED
            counts = counts_of(match.precision for match in matches)
            store.geocodings.end(turn, status, {"counts": counts}, geocoded_csv(table, matches))

    def _beat(self) -> None:
        self._news = self._store.geocodings.beat(self._turn, self._progress)

    def _going_on(self, share: float) -> bool:
        self._progress = share
        if self._leaving.is_set() or not self._news.is_current:
            raise _StoppedError
        return not self._news.is_cancelled

    def _ask(self, address: Address) -> Match:
        assert self._client is not None
        self._asking_since = min(self._asking_since, time.monotonic())
        if self._news.waiting and time.monotonic() > self._asking_since + _TURN_SECONDS:
            raise _StoppedError
        self._client.sharers = self._news.running
        match = self._client(address)
        is_lasting = match.lonlat is not None and self._room > 0
        self._room -= is_lasting
        entries = [Entry(address, match, is_own=False)]
        self._store.addresses.keep(self._turn.owner, entries, None if is_lasting else self._turn.id)
        return match

    def _wait(self, seconds: float) -> None:
        """A cancel ends the wait for a server that is away; the next turn then writes the table."""
        deadline = time.monotonic() + seconds
        while (left := deadline - time.monotonic()) > 0:
            self._leaving.wait(min(left, _BEAT_SECONDS))
            if not self._going_on(self._progress):
                raise _StoppedError
