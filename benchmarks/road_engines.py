"""Our contraction hierarchy beside routingkit-cch, and real OSRM at two table sizes."""

import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse.csgraph import dijkstra

from benchmarks.cases import Setup
from benchmarks.networks import networks, stops_along
from benchmarks.tables import Table
from benchmarks.ticking import ticking
from solver.arrays import Floats, Ints
from solver.roads import tables
from solver.roads.clusters import cluster_times
from solver.roads.graph import Roads
from solver.roads.hierarchy import Hierarchy
from solver.roads.osrm import Osrm, OsrmServer

_MILLISECONDS = 60_000  # in a minute; RoutingKit's weights are integers
_CHECKED_SOURCES = 5
_OSRM_STOPS = 1500


def side_by_side(setup: Setup) -> list[Table]:
    """Each engine gives the tables that the clustered times need. Seconds are of processor time."""
    columns = ["network", "stops", "engine", "prepare, s", "tables, s"]
    table = Table([*columns, "longest silence, s", "largest error, minutes"])
    engines: dict[str, Callable[[Roads], tables.Table]] = {"ours": _ours}
    if find_spec("routingkit_cch"):
        engines["routingkit-cch"] = _routingkit
    for name, streets, stops in networks(setup, generated_stops=50_000):
        places = stops_along(streets, stops)
        roads, sources = Roads(streets, places, 30), np.arange(_CHECKED_SOURCES)
        expected = dijkstra(roads.graph, indices=roads.starts[sources])[:, roads.ends]
        for engine, prepare in engines.items():
            with _silences() as silences:
                began = time.process_time()
                ask = prepare(roads)
                prepared = time.process_time()
                cluster_times(ask, places, 1, lambda _: None)
                seconds = prepared - began, time.process_time() - prepared, max(silences)
            error = np.abs(ask(sources, np.arange(stops)) - expected).max()
            table.add(name, f"{stops:,}", engine, *(f"{s:.1f}" for s in seconds), f"{error:.0e}")
    return [table]


def osrm_tables(setup: Setup) -> list[Table]:
    """For each .pbf file of the folder. It needs `make .venv/osrm`."""
    table = Table(["extract", "table size", "seconds", "our times over OSRM's: median"])
    for name, streets, _ in networks(setup):
        places, every = stops_along(streets, _OSRM_STOPS), np.arange(_OSRM_STOPS)
        ours = Hierarchy.of(Roads(streets, places, 30)).table(every, every)
        with real_osrm(Path(setup.folder or "", name), table_size=2000) as url:
            for size in (100, 2000):
                osrm = Osrm(OsrmServer(url, size), places, list(map(str, every)))
                began = time.monotonic()
                theirs = tables.full_table(osrm.table, every, every, lambda _: None, osrm.side)
                ratio = np.median(ours[theirs > 0] / theirs[theirs > 0])
                table.add(name, size, f"{time.monotonic() - began:.1f}", f"{ratio:.2f}")
    return [table]


@contextmanager
def real_osrm(extract: Path, table_size: int) -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder:
        server = import_module("tests.support.real_osrm").RealOsrm(
            extract, Path(folder), table_size
        )
        try:
            yield server.url
        finally:
            server.stop()


def _ours(roads: Roads) -> tables.Table:
    return Hierarchy.of(roads).table


def _routingkit(roads: Roads) -> tables.Table:
    kit: Any = import_module("routingkit_cch")
    arcs = roads.graph.tocoo()
    tail, head = arcs.row.tolist(), arcs.col.tolist()
    lon, lat = roads.lonlat.T.tolist()
    order = kit.compute_order_inertial(len(lon), tail, head, lat, lon)
    weights = (arcs.data * _MILLISECONDS).round().astype(int).tolist()
    metric = kit.CCHMetric(kit.CCH(order, tail, head, False), weights)
    own = threading.local()  # a query's buffers are as large as the graph, so they are kept

    def table(sources: Ints, targets: Ints) -> Floats:
        ends = roads.ends[targets].tolist()
        if hasattr(own, "query"):
            own.query.repin_targets(ends)
        else:
            own.query = kit.CCHOneToMany(metric, ends)
        rows = [own.query.distances_from(start) for start in roads.starts[sources].tolist()]
        return np.array(rows, np.float32) / _MILLISECONDS

    return table


@contextmanager
def _silences() -> Iterator[list[float]]:
    """The seconds for which a heartbeat on another thread was kept waiting."""
    silences, last = [0.0], time.monotonic()

    def beat() -> None:
        nonlocal last
        silences.append(time.monotonic() - last)
        last = time.monotonic()

    with ticking(0.05, beat):
        yield silences
