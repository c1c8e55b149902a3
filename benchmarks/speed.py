"""Time and memory: the paper's budget, threads, and very large instances."""

import numpy as np
import orjson
import shapely

import solver
from benchmarks.cases import Case, Setup
from benchmarks.isolation import isolated, peak_mb
from benchmarks.tables import Table
from solver.generate.city import demo_city
from solver.writing.downloads import instance_geojson

_PAPERS_STARTS = 25


def papers_budget(setup: Setup) -> list[Table]:
    """25 starts of 2-IterLS, which at this size have 60 iterations each."""
    own = [
        case for case in setup.cases("balanced") if 1000 < len(case.instance.stops.lonlat) <= 1300
    ]
    table = Table(
        ["case", "25 starts, s", "peak MB", "starts in 10 s, 1 thread", "2 threads", "ratio"]
    )
    for case in [
        Case("city 1100 / 28", solver.read_instance(demo_city(1100)), {"districts": 28}),
        *own,
    ]:
        table.add(case.name, *isolated(_budget, case))
    return [table]


def scale(setup: Setup) -> list[Table]:
    """The largest instance and a tenth of it, from GeoJSON to polygons."""
    city = Case(
        "city", solver.read_instance(demo_city(125_000)), {"districts": 500, "delivery_minutes": 2}
    )
    case = max(setup.cases("balanced") or [city], key=lambda case: len(case.instance.ids))
    document = orjson.loads(instance_geojson(case.instance))
    depot, *customers = document["features"]
    table = Table(
        [
            case.name,
            "districts",
            "first valid plan, s",
            "total, s",
            "peak MB",
            "objective",
            "gap",
            "valid",
        ]
    )
    for step in (10, 1):
        data = orjson.dumps({"features": [depot, *customers[::step]]})
        parameters = case.parameters | {
            "districts": case.parameters["districts"] // step,
            "time_limit_seconds": (setup.seconds or 55) / step,
        }
        table.add(
            f"{len(customers[::step]):,} customers",
            parameters["districts"],
            *isolated(_large, data, parameters),
        )
    return [table]


def _budget(case: Case) -> list[str]:
    published = case._replace(
        parameters=case.parameters | {"method": "grasp_tabu", "max_imbalance": None}
    )
    seconds = published.solve(
        max_iterations=_PAPERS_STARTS, time_limit_seconds=600
    ).result.timings.total_seconds
    peak = peak_mb()
    one, two = (
        published.solve(threads, time_limit_seconds=10).result.iterations for threads in (1, 2)
    )
    return [f"{seconds:.1f}", f"{peak:.0f}", str(one), str(two), f"{two / one:.2f}"]


def _large(data: bytes, parameters: dict[str, object]) -> list[str]:
    instance = solver.read_instance(data)
    solution = solver.solve(
        instance, solver.read_parameters(parameters), on_solution=lambda _: None
    )
    result, shapes = solution.result, np.array(solution.plan.shapes)
    peak = peak_mb()
    holds = shapely.dwithin(
        shapes[solution.plan.labels], shapely.points(instance.lonlat), 1e-8
    ).all()
    valid = (
        result.feasible
        and holds
        and shapely.is_valid(shapes).all()
        and not shapely.get_num_geometries(shapes).max() > 1
    )
    first = next((point.seconds for point in result.trace if point.feasible), np.inf)
    figures = result.metrics.model_dump()
    gap = "none" if figures["gap"] is None else f"{figures['gap']:.1%}"
    return [
        f"{first:.2f}",
        f"{result.timings.total_seconds:.1f}",
        f"{peak:.0f}",
        f"{figures['objective']:.3f}",
        gap,
        "yes" if valid else "no",
    ]
