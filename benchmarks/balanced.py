"""`auto` beside the published searches and its peers."""

import time
from statistics import geometric_mean
from typing import NamedTuple, get_args

import numpy as np

import solver
from benchmarks import peers
from benchmarks.cases import Case, Setup
from benchmarks.isolation import isolated, peak_mb, reset_peak
from benchmarks.tables import Table
from solver.arrays import Ints
from solver.city.city import City
from solver.generate.city import demo_city
from solver.generate.thesis import Family, generate
from solver.models.balanced.evaluate import Figures
from solver.models.balanced.parameters import LocalSearch
from solver.models.balanced.problem import Problem

_PEERS = ("k-means-constrained", "METIS")
_METHODS = ("auto", *get_args(LocalSearch), *_PEERS)


class _Run(NamedTuple):
    objective: float
    mean_diameter: float
    imbalance: float
    extra_pieces: int
    feasible: bool
    seconds: float
    peak_mb: float
    trace: list[tuple[float, float]]


def side_by_side(setup: Setup) -> list[Table]:
    generated = [(family, generate(family, 1000, 20)) for family in get_args(Family)]
    cases = [
        Case(name, solver.read_instance(each.instance), each.parameters) for name, each in generated
    ]
    cases += setup.cases("balanced")
    runs = {
        name: isolated(_runs, name, cases, setup.seconds or 10, setup.seeds) for name in _METHODS
    }
    means = {
        name: np.array([[run[:7] for run in own] for own in runs[name]], float) for name in _METHODS
    }

    by_case = Table(["objective / mean diameter", *_METHODS])
    for k, case in enumerate(cases):
        cells = (means[name][k].mean(axis=0) for name in _METHODS)
        by_case.add(
            case.name,
            *(f"{cell[0]:.3f} / {cell[1]:.1f}{'*' * bool(cell[4] < 1)}" for cell in cells),
        )
    overall = Table(
        [
            "method",
            "objective",
            "mean diameter",
            "imbalance",
            "extra pieces",
            "inside limits",
            "seconds",
            "peak MB",
        ]
    )
    for name, own in means.items():
        ratios = own[..., :2].mean(axis=1) / means["auto"][..., :2].mean(axis=1)
        overall.add(
            name,
            *(f"{geometric_mean(column):.3f}x" for column in ratios.T),
            f"{own[..., 2].mean():.1%}",
            f"{own[..., 3].mean():.1f}",
            f"{own[..., 4].sum():.0f} of {own[..., 4].size}",
            f"{own[..., 5].mean():.1f}",
            f"{own[..., 6].max():.0f}",
        )
    _plot(setup, cases, runs)
    return [overall, by_case]


def head_start(setup: Setup) -> list[Table]:
    """How soon `auto` has what `grasp_tabu` has at the end of a long run."""
    seconds = setup.seconds or 60
    table = Table(
        [
            "case",
            f"grasp_tabu at {seconds:g} s",
            f"auto at {seconds / 10:g} s",
            "auto first inside limits, s",
            "auto level, s",
        ]
    )
    for case in _cities(setup):
        theirs = case.solve(method="grasp_tabu", time_limit_seconds=seconds).result
        ours = case.solve(time_limit_seconds=seconds / 10).result
        valid = [point for point in ours.trace if point.feasible]
        level = [point for point in valid if point.objective <= theirs.metrics.objective + 1e-6]
        table.add(
            case.name,
            f"{theirs.metrics.objective:.4f}{'*' * (not theirs.feasible)}",
            f"{ours.metrics.objective:.4f}",
            *(f"{points[0].seconds:.2f}" if points else "never" for points in (valid, level)),
        )
    return [table]


def routed_days(setup: Setup) -> list[Table]:
    table = Table(["case", "workload", "shortest day", "longest day", "off the mean"])
    for case in _cities(setup):
        for workload, seconds in (("farthest", 5), ("route", setup.seconds or 60)):
            routes = case.solve(workload=workload, time_limit_seconds=seconds).plan.routes
            days = np.array([route.minutes for route in routes])
            table.add(
                case.name,
                workload,
                f"{days.min():.0f}",
                f"{days.max():.0f}",
                f"{np.abs(days / days.mean() - 1).max():.1%}",
            )
    return [table]


def _cities(setup: Setup) -> list[Case]:
    return setup.cases("balanced") or [
        Case("city", solver.read_instance(demo_city()), {"districts": 14})
    ]


def _runs(method: str, cases: list[Case], seconds: float, seeds: int) -> list[list[_Run]]:
    if method not in _PEERS:
        solver.warm_up("balanced")
    return [[_run(method, case, seconds, seed) for seed in range(seeds)] for case in cases]


def _run(method: str, case: Case, seconds: float, seed: int) -> _Run:
    """Every method's plan is scored by the same evaluator."""
    asked = solver.BalancedParameters(**case.parameters)
    problem = Problem.of(City(case.instance, asked), asked)
    reset_peak()
    began, trace = time.monotonic(), []
    if method in _PEERS:
        labels = _peer(method, problem, seed)
    else:
        published = {} if method == "auto" else {"method": "grasp_tabu", "local_search": method}
        solution = case.solve(None, time_limit_seconds=seconds, seed=seed, **published)
        labels = solution.plan.labels[case.instance.stops.first_customer]
        trace = [
            (point.seconds, point.objective) for point in solution.result.trace if point.feasible
        ]
    took, figures = time.monotonic() - began, Figures.of_stops(problem, labels)
    return _Run(
        figures.objective,
        float(figures.diameter.mean()),
        float(figures.imbalance.max()),
        int(figures.pieces.sum()) - problem.districts,
        not any(figures.violations()),
        took,
        peak_mb(),
        trace,
    )


def _peer(name: str, problem: Problem, seed: int) -> Ints:
    if name == "METIS":
        return peers.metis(problem, seed)
    return peers.k_means(problem.city.travel.xy[1:], problem.districts, seed)[0]


def _plot(setup: Setup, cases: list[Case], runs: dict[str, list[list[_Run]]]) -> None:
    from matplotlib.figure import Figure

    figure = Figure((13, 2.7 * -(-len(cases) // 4) + 0.6), layout="constrained")
    for k, case in enumerate(cases):
        axes = figure.add_subplot(-(-len(cases) // 4), 4, k + 1, title=case.name, xscale="log")
        for colour, name in enumerate(_METHODS):
            run, style = (
                runs[name][k][0],
                {"color": f"C{colour}", "label": name if k == 0 else None},
            )
            if run.trace:
                axes.step(
                    *zip(*run.trace, (run.seconds, run.objective), strict=True),
                    where="post",
                    **style,
                )
            else:
                axes.plot(run.seconds, run.objective, "o" if run.feasible else "x", **style)
    figure.supxlabel("seconds (x: outside the limits)")
    figure.supylabel("objective")
    figure.legend(loc="outside upper center", ncols=len(_METHODS))
    figure.savefig(setup.out / "quality-over-time.png", dpi=80)
