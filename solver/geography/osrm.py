"""Travel times from the table service of an OSRM server."""

import http.client
import time
import urllib.error
import urllib.request
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from typing import Any

import numpy as np
import orjson

from solver.arrays import Floats
from solver.errors import Fault, InputError, refuse, shown
from solver.geography.streets import MAX_SNAP_KM

_TILE = 100  # OSRM's default limit is 100 by 100 cells, and this keeps a URL under 8 KB
_CONNECTIONS = 4
_TIMEOUT_SECONDS = 30
_PAUSES_SECONDS = (0.5, 2)  # before each further try
_BUSY = (408, 429)


def osrm_minutes(
    url: str, lonlat: Floats, names: list[str], report: Callable[[float], None]
) -> Floats:
    """Between all the places. `report` is told the share that is done."""
    size = len(lonlat)
    matrix, off_road = np.empty((size, size), np.float32), np.zeros(size)
    tiles = list(product([slice(k, k + _TILE) for k in range(0, size, _TILE)], repeat=2))

    def fill(rows: slice, columns: slice) -> None:
        answer = _table(url, lonlat[rows], lonlat[columns])
        try:
            seconds = np.array(answer["durations"], float).reshape(matrix[rows, columns].shape)
            matrix[rows, columns] = np.maximum(seconds, 0) / 60
            off_road[rows] = [source.get("distance", 0) / 1000 for source in answer["sources"]]
        except (KeyError, TypeError, ValueError, AttributeError):
            raise _failed("its answer is no table") from None

    pool = ThreadPoolExecutor(_CONNECTIONS)
    try:
        for done, future in enumerate([pool.submit(fill, *tile) for tile in tiles]):
            while True:
                report(done / len(tiles))
                try:
                    future.result(timeout=0.2)
                    break
                except TimeoutError:
                    continue
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
    np.fill_diagonal(matrix, 0)
    _check(matrix, off_road, names)
    return matrix


def _table(url: str, sources: Floats, destinations: Floats) -> Any:
    places = ";".join(
        f"{lon:.6f},{lat:.6f}" for lon, lat in [*sources.tolist(), *destinations.tolist()]
    )
    numbers = list(map(str, range(len(sources) + len(destinations))))
    first, second = numbers[: len(sources)], numbers[len(sources) :]
    query = f"sources={';'.join(first)}&destinations={';'.join(second)}"
    for pause in (0, *_PAUSES_SECONDS):
        time.sleep(pause)
        try:
            address = f"{url.rstrip('/')}/table/v1/driving/{places}?{query}"
            with urllib.request.urlopen(address, timeout=_TIMEOUT_SECONDS) as answer:
                return orjson.loads(answer.read())
        except urllib.error.HTTPError as error:
            problem = f"it answered {error.code}, {shown(error.read(200).decode(errors='replace'))}"
            if error.code < 500 and error.code not in _BUSY:
                break
        except (OSError, http.client.HTTPException, orjson.JSONDecodeError):
            problem = f"no whole answer came in {len(_PAUSES_SECONDS) + 1} tries"
    raise _failed(problem)


def _failed(problem: str) -> InputError:
    return InputError(
        "osrm_failed", f"OSRM gave no travel times: {problem}. Tell the operator, or try again."
    )


def _check(matrix: Floats, off_road: Floats, names: list[str]) -> None:
    message = "It is {:.1f} km from the nearest road that OSRM has. Check its position."
    far = np.flatnonzero(off_road > MAX_SNAP_KM)
    faults = [
        Fault(id=names[k], field="geometry", message=message.format(off_road[k])) for k in far
    ]
    # Every pair without a time is blamed on its end that has more of them.
    missing = np.isnan(matrix) | np.isnan(matrix.T)
    count = missing.sum(axis=1)
    message = "OSRM finds no drive between it and {:,} other places. Move it onto a connected road."
    cut_off = np.flatnonzero((missing & (count[:, None] >= count)).any(axis=1))
    faults += [
        Fault(id=names[k], field="geometry", message=message.format(count[k])) for k in cut_off
    ]
    refuse("unreachable", faults)
