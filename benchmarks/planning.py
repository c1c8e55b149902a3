"""What realigning gains, and how quickly points are located."""

import time

import numpy as np
import orjson

import solver
from benchmarks.cases import Case, Setup
from benchmarks.tables import Table
from solver.generate.city import demo_city
from solver.planning.locating import locate_features
from solver.reading.decoding import parse_document

_SHARES = (0.05, 0.1, 0.2)
_POINTS = 100_000


def realigning(setup: Setup) -> list[Table]:
    """Each instance whose customers have today's district in `van`, on routed days."""
    table = Table(
        [
            "case",
            "may move",
            "moved",
            "objective",
            "longest day",
            "route imbalance",
            "inside limits",
        ]
    )
    for case in setup.cases("balanced"):
        if "van" not in case.instance.property_names:
            continue
        asked = {
            "current_plan": "van",
            "districts": None,
            "workload": "route",
            "time_limit_seconds": setup.seconds or 30,
        }
        for share in (None, *_SHARES):
            result = case.solve(
                None, **asked, max_moved_share=share, method="auto" if share else "evaluate"
            ).result
            assert result.comparison is not None
            figures = result.metrics.model_dump()
            table.add(
                case.name,
                f"{share:.0%}" if share else "today",
                f"{result.comparison.moved_share:.1%}",
                f"{figures['objective']:.3f}",
                f"{figures['max_route_minutes']:.0f}",
                f"{figures['route_imbalance']:.1%}",
                "yes" if result.feasible else "no",
            )
    return [table, _locating()]


def _locating() -> Table:
    plan = (
        Case("city", solver.read_instance(demo_city(3000)), {"districts": 40})
        .solve(time_limit_seconds=1)
        .plan
    )
    points = demo_city(_POINTS, seed=1)
    for feature in points["features"][::5]:  # a fifth lie outside
        feature["geometry"]["coordinates"][0] += 0.5
    body, began = orjson.dumps(points), time.monotonic()
    located = locate_features(plan, parse_document(body))
    orjson.dumps(located)
    seconds, table = time.monotonic() - began, Table(["locate", "outside", "seconds"])
    outside = np.mean([not feature["properties"]["inside"] for feature in located["features"]])
    table.add(f"{_POINTS:,} points", f"{outside:.0%}", f"{seconds:.1f}")
    return table
