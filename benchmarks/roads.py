"""Travel times over the streets of an OSM extract, checked against NetworkX."""

import time
from pathlib import Path

import networkx
import numpy as np

import solver
from benchmarks.cases import Setup
from benchmarks.isolation import isolated, peak_mb
from benchmarks.tables import Table
from solver.city.city import City
from solver.geography.streets import Roads, main_part
from solver.reading.options import MAX_FILE_BYTES
from solver.reading.osm import read_osm

_SOURCES = 5


def street_times(setup: Setup) -> list[Table]:
    """For each .pbf file of the folder, with stops drawn along its streets."""
    table = Table(
        [
            "extract",
            "segments",
            "stops",
            "prepare, s",
            "peak MB",
            "pairs that differ by direction",
            "largest error, minutes",
        ]
    )
    for path in sorted(setup.folder.glob("*.pbf")) if setup.folder else []:
        for stops in (500, 5000):
            table.add(path.name, *isolated(_prepare, path, stops))
    return [table]


def _prepare(path: Path, stops: int) -> list[str]:
    streets, random = (
        main_part(read_osm(path.read_bytes(), None, MAX_FILE_BYTES)),
        np.random.default_rng(0),
    )
    ends = streets.lonlat[streets.ends[random.integers(len(streets.ends), size=stops)]]
    places = (
        ends[:, 0]
        + random.random((stops, 1)) * (ends[:, 1] - ends[:, 0])
        + random.normal(0, 1e-4, (stops, 2))
    )
    table = "\n".join(["x,y", *(f"{x},{y}" for x, y in places.tolist())]).encode()

    began = time.monotonic()
    instance = solver.read_instance(table, streets=path, depot=tuple(places[0]))
    travel = City(instance, solver.BalancedParameters()).travel
    seconds, peak = time.monotonic() - began, peak_mb()

    assert instance.streets is not None and travel.matrix is not None
    roads, error = Roads(instance.streets, travel.lonlat, 30), 0.0
    graph = networkx.from_scipy_sparse_array(roads.graph, create_using=networkx.DiGraph)
    for row in random.integers(stops, size=_SOURCES):
        expected = networkx.single_source_dijkstra_path_length(graph, roads.nodes[row])
        error = max(
            error, np.abs(travel.matrix[row] - [expected[node] for node in roads.nodes]).max()
        )
    one_way = (np.abs(travel.matrix - travel.matrix.T) > 0.01).mean()
    return [
        f"{len(instance.streets.ends):,}",
        f"{stops:,}",
        f"{seconds:.1f}",
        f"{peak:.0f}",
        f"{one_way:.0%}",
        f"{error:.0e}",
    ]
