"""Travel times from the table service of an OSRM server."""

import errno
import http.client
import socket
import time
import urllib.error
import urllib.request
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
import orjson

from solver.arrays import Floats, Ints
from solver.errors import Fault, InputError, refuse, shown
from solver.roads.streets import MAX_SNAP_KM
from solver.roads.tables import Report, full_table, part_of, tiles

DEFAULT_TABLE_SIZE = 100  # OSRM's own, which also keeps a URL under 8 KB

# A server sizes its longest URL for one list of --max-table-size places, and a tile has two.
_URL_SHARE = 0.75
_MAX_SIDE = 1500  # no other thread runs while an answer is parsed
_TIMEOUT_SECONDS = 30
_SECONDS_A_PLACE = 0.1  # a large table may take longer
_PAUSES_SECONDS = (0.5, 2)  # before each further try
_BUSY = (408, 429)
_RESTART_SECONDS = 120  # for which a server that is away is awaited, while it loads its map
_POLL_SECONDS = 0.25
_AWAY = (502, 503)  # as a proxy in front of it says so


class OsrmServer(NamedTuple):
    url: str
    table_size: int = DEFAULT_TABLE_SIZE  # its --max-table-size


class Osrm:
    """The times between some places, of which the first is a depot."""

    def __init__(self, server: OsrmServer, lonlat: Floats, names: list[str]) -> None:
        side = max(DEFAULT_TABLE_SIZE, int(_URL_SHARE * server.table_size))
        self.side = min(side, server.table_size, _MAX_SIDE)
        self._url, self._lonlat, self._names = server.url.rstrip("/"), lonlat, names
        self._off_road_km = np.zeros(len(lonlat))
        self._should_stop: Callable[[], bool] | None = None

    @contextmanager
    def awaited(self, should_stop: Callable[[], bool]) -> Iterator[None]:
        """Inside, a request waits for a server that restarts, unless `should_stop`. One that is
        left waiting on another thread gives up when the block ends."""
        self._should_stop = should_stop
        try:
            yield
        finally:
            self._should_stop = None

    def _is_awaited(self) -> bool:
        should_stop = self._should_stop
        return should_stop is not None and not should_stop()

    def check(self, report: Report) -> None:
        """Refuses all the places that are far from a road or cut off, before the long work."""
        depot, every = np.zeros(1, int), np.arange(len(self._lonlat))
        out = full_table(self._ask, depot, every, part_of(report, 0, 0.5), self.side)
        back = full_table(self._ask, every, depot, part_of(report, 0.5, 1), self.side)
        message = "It is {:.1f} km from the nearest road that OSRM has. Check its position."
        faults = [
            self._fault(k, message.format(self._off_road_km[k]))
            for k in np.flatnonzero(self._off_road_km > MAX_SNAP_KM).tolist()
        ]
        cut_off = np.flatnonzero(np.isnan(out[0] + back[:, 0]))
        if len(cut_off) > len(every) / 2:
            faults.append(self._no_drive(0, f"{len(cut_off):,} other places"))
        else:
            faults += [self._no_drive(k, self._names[0]) for k in cut_off.tolist()]
        refuse("unreachable", faults)

    def table(self, sources: Ints, targets: Ints) -> Floats:
        """In as few requests as the server allows."""
        minutes = np.empty((len(sources), len(targets)), np.float32)
        height, width = self._tile(len(sources), len(targets))
        for rows, columns in tiles(len(sources), len(targets), height, width):
            minutes[rows, columns] = self._ask(sources[rows], targets[columns])
        for row, column in np.argwhere(np.isnan(minutes))[:1].tolist():
            refuse("unreachable", [self._no_drive(sources[row], self._names[targets[column]])])
        return minutes

    def _tile(self, rows: int, columns: int) -> tuple[int, int]:
        """A request names up to twice `side` places, so a flat tile may be wider."""
        if rows < self.side:
            return max(rows, 1), 2 * self.side - rows
        if columns < self.side:
            return 2 * self.side - columns, max(columns, 1)
        return self.side, self.side

    def _ask(self, sources: Ints, targets: Ints) -> Floats:
        """One request. NaN where there is no drive."""
        places, numbers = np.unique(np.append(sources, targets), return_inverse=True)
        if len(places) == 1:  # which OSRM takes for no table
            return np.zeros((len(sources), len(targets)))
        positions = ";".join(f"{lon:.6f},{lat:.6f}" for lon, lat in self._lonlat[places].tolist())
        first, second = (";".join(map(str, own)) for own in np.split(numbers, [len(sources)]))
        answer = _fetch(
            f"{self._url}/table/v1/driving/{positions}?sources={first}&destinations={second}",
            max(_TIMEOUT_SECONDS, _SECONDS_A_PLACE * len(places)),
            self._is_awaited,
        )
        try:
            seconds = np.array(answer["durations"], float).reshape(len(sources), len(targets))
            metres = [source.get("distance", 0) for source in answer["sources"]]
            self._off_road_km[sources] = np.divide(metres, 1000)
        except (KeyError, TypeError, ValueError, AttributeError):
            raise _failed("its answer is no table") from None
        return np.where(sources[:, None] == targets, 0, np.maximum(seconds, 0) / 60)

    def _no_drive(self, place: int, other: str) -> Fault:
        message = f"OSRM finds no drive between it and {other}. Move it onto a connected road."
        return self._fault(place, message)

    def _fault(self, place: int, message: str) -> Fault:
        return Fault(id=self._names[place], field="geometry", message=message)


def _fetch(address: str, timeout_seconds: float, is_awaited: Callable[[], bool]) -> Any:
    pauses, deadline = list(_PAUSES_SECONDS), None
    while True:
        try:
            with urllib.request.urlopen(address, timeout=timeout_seconds) as answer:
                return orjson.loads(answer.read())
        except urllib.error.HTTPError as error:
            text = error.read(200).decode(errors="replace")
            problem, is_away = f"it answered {error.code}, {shown(text)}", error.code in _AWAY
            if "TooBig" in text:
                problem = "DISTRICTER_OSRM_TABLE_SIZE is above the server's --max-table-size"
            if error.code < 500 and error.code not in _BUSY:
                raise _failed(problem) from None
        except (OSError, http.client.HTTPException, orjson.JSONDecodeError) as error:
            is_away = _is_away(error)
            problem = f"no whole answer came in {len(_PAUSES_SECONDS) + 1} tries"
            problem = "it cannot be reached" if is_away else problem
        deadline = deadline or time.monotonic() + _RESTART_SECONDS
        if is_away and time.monotonic() < deadline and is_awaited():
            time.sleep(_POLL_SECONDS)
        elif pauses:
            time.sleep(pauses.pop(0))
        else:
            raise _failed(problem)


def _is_away(error: Exception) -> bool:
    """While a container restarts, its name and its address may be gone too."""
    cause = error.reason if isinstance(error, urllib.error.URLError) else error
    has_no_route = isinstance(cause, OSError) and cause.errno == errno.EHOSTUNREACH
    return has_no_route or isinstance(cause, ConnectionError | socket.gaierror)


def _failed(problem: str) -> InputError:
    return InputError(
        "osrm_failed", f"OSRM gave no travel times: {problem}. Tell the operator, or try again."
    )
