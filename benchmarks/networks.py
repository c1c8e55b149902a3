"""Street networks and stops for the road benchmarks."""

from collections.abc import Iterator

import numpy as np

import solver
from benchmarks.cases import Setup
from solver.arrays import Floats
from solver.reading.options import MAX_FILE_BYTES
from solver.reading.streets.osm import read_osm
from solver.roads.streets import Streets, main_part

_BLOCK_DEGREES = 0.001  # 110 m
_MISSING_SHARE, _ONE_WAY_SHARE = 0.2, 0.25  # of the side streets
_MAIN_ROADS = ((8, 35), (32, 55), (96, 80))  # every so many streets, at this speed
_JUNCTIONS_A_STOP = 1.5
_RIVER_EVERY = 150  # blocks; only the faster roads cross one


def networks(setup: Setup, generated_stops: int = 0) -> Iterator[tuple[str, Streets, int]]:
    """Those of the folder's .pbf files, and a generated one; each with a number of stops."""
    for path in sorted(setup.folder.glob("*.pbf")) if setup.folder else []:
        yield path.name, main_part(read_osm(path.read_bytes(), None, MAX_FILE_BYTES)), 20_000
    if generated_stops:
        side = round((_JUNCTIONS_A_STOP * generated_stops) ** 0.5)
        yield "generated", generated_streets(side), generated_stops


def generated_streets(side: int, seed: int = 0) -> Streets:
    """A bent grid of `side` by `side` junctions, with gaps, one-ways, main roads and rivers."""
    random = np.random.default_rng(seed)
    node = np.arange(side * side).reshape(side, side)
    row, column = np.divmod(node.ravel(), side)
    blocks = np.column_stack([column, row]) + random.uniform(-0.3, 0.3, (side * side, 2))
    east = np.column_stack([node[:, :-1].ravel(), node[:, 1:].ravel()])
    north = np.column_stack([node[:-1].ravel(), node[1:].ravel()])
    ends, line = np.vstack([east, north]), np.append(row[east[:, 0]], column[north[:, 0]])
    speed = np.full(len(ends), 20.0)
    for every, kmh in _MAIN_ROADS:
        speed[line % every == 0] = kmh
    side_street = speed == 20
    crosses_river = np.diff(row[ends] // _RIVER_EVERY)[:, 0] != 0
    missing = side_street & (random.random(len(ends)) < _MISSING_SHARE)
    missing |= crosses_river & (speed < 50)
    ends = np.where(random.random((len(ends), 1)) < 0.5, ends, ends[:, ::-1])
    one_way = side_street & (random.random(len(ends)) < _ONE_WAY_SHARE)
    streets = Streets(blocks * _BLOCK_DEGREES, ends, speed, one_way, np.zeros(len(ends), np.int8))
    return main_part(streets.part(~missing))


def stops_along(streets: Streets, count: int, seed: int = 0) -> Floats:
    """About ten metres beside random points of random segments."""
    random = np.random.default_rng(seed)
    a, b = streets.lonlat[streets.ends[random.integers(len(streets.ends), size=count)].T]
    return a + random.random((count, 1)) * (b - a) + random.normal(0, 1e-4, (count, 2))


def instance_on(streets: Streets | None, places: Floats) -> solver.Instance:
    """A customer at each place, and the depot at the one nearest to their middle."""
    rows = "\n".join(["longitude,latitude", *(f"{x},{y}" for x, y in places.tolist())])
    lon, lat = places[np.linalg.norm(places - np.median(places, axis=0), axis=1).argmin()]
    return solver.read_instance(rows.encode(), streets=streets, depot=(lon, lat))
