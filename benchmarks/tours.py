"""Tours with loads beside the published search, and plain tours beside PyVRP."""

import re
from pathlib import Path

import numpy as np

import solver
from benchmarks import peers
from benchmarks.cases import Case, Setup
from benchmarks.tables import Table
from solver.arrays import Floats
from solver.generate.city import city_positions
from solver.generate.collection import collection
from solver.geography.projection import Frame

_PAPERS_SECONDS = 600
_MAX_PUBLISHED_NODES = 100  # beyond this its 200 starts take minutes


def loaded(setup: Setup) -> list[Table]:
    files = sorted(setup.folder.glob("*.tsp")) if setup.folder else []
    cases = [_read_tsp(path) for path in files] or [_random(size) for size in (60, 100, 300)]
    table = Table(["case", "auto, mean", "auto, best", "seconds", "grasp_vnd, mean", "seconds"])
    for case in cases:
        seconds, cells = setup.seconds or 10, []
        ours = [
            case.solve(time_limit_seconds=seconds, seed=seed).result for seed in range(setup.seeds)
        ]
        if len(case.instance.ids) < _MAX_PUBLISHED_NODES:
            cells = _summary(
                [
                    case.solve(
                        method="grasp_vnd", time_limit_seconds=_PAPERS_SECONDS, seed=seed
                    ).result
                    for seed in range(setup.seeds)
                ]
            )[::2]
        table.add(case.name, *_summary(ours), *(cells or ["", ""]))
    return [table]


def plain(setup: Setup) -> list[Table]:
    """One thread each, since PyVRP has one."""
    seconds, random = setup.seconds or 5, np.random.default_rng(0)
    table = Table([f"mean length in {seconds:g} s", "auto", "PyVRP", "ratio"])
    layouts: dict[str, Floats] = {
        f"uniform {size}": random.uniform(-500, 500, (size, 2)) for size in (200, 1000)
    }
    layouts |= {f"city {size}": city_positions(size, 500, random) for size in (200, 1000)}
    for name, xy in layouts.items():
        case, lengths = _case(name, 10 * xy, np.zeros(len(xy)), None), []
        matrix = case.instance.travel_minutes
        assert matrix is not None
        for seed in range(setup.seeds):
            [route] = peers.pyvrp_routes(matrix, seconds, seed)
            nodes = np.pad(route + 1, 1)
            ours = case.solve(1, time_limit_seconds=seconds, seed=seed).result.metrics.objective
            lengths.append((ours, matrix[nodes[:-1], nodes[1:]].sum()))
        ours, theirs = np.mean(lengths, axis=0)
        table.add(name, f"{ours:,.0f}", f"{theirs:,.0f}", f"{ours / theirs:.4f}")
    return [table]


def _summary(results: list[solver.Result]) -> list[str]:
    lengths = [result.metrics.objective for result in results]
    mark = "*" * (not all(result.feasible for result in results))
    seconds = np.mean([result.timings.total_seconds for result in results])
    return [f"{np.mean(lengths):,.0f}{mark}", f"{min(lengths):,.0f}", f"{seconds:.1f}"]


def _read_tsp(path: Path) -> Case:
    """The format of Hernández-Pérez and Salazar-González. Node 1 is the depot."""
    text = path.read_text()

    def section(name: str, columns: int) -> Floats:
        numbers = re.split(r"[A-Z]{3}", text.split(name)[1])[0].split()
        return np.array(numbers, float).reshape(-1, columns)[:, 1:]

    capacity = float(text.split("CAPACITY")[1].strip(" :").split()[0])
    return _case(
        path.stem, section("NODE_COORD_SECTION", 3), section("DEMAND_SECTION", 2)[:, 0], capacity
    )


def _random(size: int) -> Case:
    """As that benchmark was made."""
    random = np.random.default_rng(size)
    load = random.integers(-10, 11, size)
    while abs(load[1:].sum()) > 10:
        load = random.integers(-10, 11, size)
    return _case(
        f"random {size}",
        np.vstack([[0, 0], random.uniform(-500, 500, (size - 1, 2))]),
        load.astype(float),
        10,
    )


def _case(name: str, xy: Floats, load: Floats, capacity: float | None) -> Case:
    document = collection(xy / 100, [{"load": own} for own in load[1:].tolist()], Frame(0, 0))
    document["travel_minutes"] = np.floor(np.linalg.norm(xy[:, None] - xy, axis=2) + 0.5).tolist()
    return Case(
        name, solver.read_instance(document), {"model": "tour", "vehicle_capacity": capacity}
    )
