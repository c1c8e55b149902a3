"""Travel times over streets at size, and the plans that are made on them."""

import time

import numpy as np
from scipy.sparse.csgraph import dijkstra

import solver
from benchmarks.cases import Setup
from benchmarks.isolation import isolated, peak_mb
from benchmarks.networks import instance_on, networks, stops_along
from benchmarks.tables import Table
from solver.arrays import Json
from solver.city.road_times import MAX_MATRIX_STOPS, road_times, times_key
from solver.roads.clusters import cluster_times
from solver.roads.graph import Roads
from solver.roads.hierarchy import Hierarchy
from solver.roads.large_times import LargeTimes
from solver.roads.streets import Streets
from solver.writing.stored_times import dump_times

_CHECKED_SOURCES, _NEAREST = 50, 10
_PLANS: dict[str, Json] = {
    "balanced": {"districts": 40},
    "balanced on routes": {"districts": 40, "workload": "route"},
}


def street_times(setup: Setup) -> list[Table]:
    """From a network and a table of stops to the times, with errors against SciPy's Dijkstra."""
    columns = ["network", "segments", "stops", "seconds", "processor, s", "peak MB", "kept, MB"]
    table = Table([*columns, f"exact to the nearest {_NEAREST}", "mean error"])
    for name, streets, stops in networks(setup, generated_stops=200_000):
        table.add(name, f"{len(streets.ends):,}", f"{stops:,}", *isolated(_times, streets, stops))
    return [table]


def plans_on_clusters(setup: Setup) -> list[Table]:
    """At the size of the largest full matrix. Every plan is scored on that matrix."""
    table = Table(["network", "plan", "on the matrix", "on clusters", "ratio"])
    for name, streets, _ in networks(setup):
        places = stops_along(streets, MAX_MATRIX_STOPS)
        full, clustered = instance_on(streets, places), instance_on(streets, places)
        exact = Hierarchy.of(Roads(full.streets or streets, full.places, 30))
        clusters = cluster_times(exact.table, full.places, 1, lambda _: None)
        key = times_key(full, solver.TourParameters()) or ""
        clustered.road_times[key] = LargeTimes(clusters, 1, exact)
        for plan, parameters in _PLANS.items():
            asked = parameters | {"time_limit_seconds": setup.seconds or 20}
            scores = [
                np.mean([_score(own, full, asked | {"seed": k}) for k in range(setup.seeds)])
                for own in (full, clustered)
            ]
            table.add(name, plan, *(f"{s:.4f}" for s in [*scores, scores[1] / scores[0]]))
    return [table]


def _score(designed_on: solver.Instance, scored_on: solver.Instance, asked: Json) -> float:
    plan = solver.solve(designed_on, solver.read_parameters(asked)).plan
    scoring = solver.read_parameters(asked | {"method": "evaluate"})
    return solver.solve(scored_on, scoring, plan=plan).result.metrics.objective


def _times(streets: Streets, stops: int) -> list[str]:
    places, began, used = stops_along(streets, stops), time.monotonic(), time.process_time()
    instance = instance_on(streets, places)
    times = road_times(instance, solver.TourParameters())
    assert times is not None and instance.streets is not None
    seconds, used = time.monotonic() - began, time.process_time() - used
    kept_mb, peak = len(dump_times(times)) / 1e6, peak_mb()

    roads, every = Roads(instance.streets, instance.places, 30), np.arange(len(instance.places))
    sources = np.random.default_rng(0).choice(every, _CHECKED_SOURCES)
    expected = dijkstra(roads.graph, indices=roads.starts[sources])[:, roads.ends]
    error = np.abs(times[sources[:, None], every] - expected)
    nearest = np.take_along_axis(error, np.argsort(expected)[:, 1 : 1 + _NEAREST], axis=1)
    return [
        *(f"{figure:,.0f}" for figure in (seconds, used, peak, kept_mb)),
        f"{(nearest < 1e-3).mean():.1%}",
        f"{error.mean() / expected.mean():.1%}",
    ]
